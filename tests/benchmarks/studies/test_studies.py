import pytest

# The disjunction rules out stubborn sets, which would leave the other techniques nothing to do.
DOMAIN = """(define (domain lamps) (:predicates (on ?l) (tested ?l))
  (:action switch :parameters (?l) :effect (on ?l))
  (:action test :parameters (?l) :precondition (or (on ?l) (tested ?l))
    :effect (and (tested ?l) (not (on ?l)))))"""
LAMPS = [f"l{i}" for i in range(8)]
GOAL = " ".join(f"(on {lamp}) (tested {lamp})" for lamp in LAMPS)
PROBLEM = f"(define (problem p) (:domain lamps) (:objects {' '.join(LAMPS)}) (:init) (:goal (and {GOAL})))"


def test_a_technique_is_really_off_in_the_child(bench, tmp_path):
    (tmp_path / "domain.pddl").write_text(DOMAIN)
    (tmp_path / "p.pddl").write_text(PROBLEM)
    code, out, _ = bench("study", "ablation", tmp_path, "-k", 3)
    rows = {cells[0]: cells[1:] for line in out.splitlines() if (cells := line.strip("| ").split(" | "))}
    assert code == 0
    assert rows["all on"] == ["1", "1", "1.00", "1.00"]
    assert [rows[f"no {name}"][0] for name in ("H2", "SYMMETRIES", "PATTERNS", "LMCUT")] == ["1"] * 4
    assert {rows[f"no {name}"][3] for name in ("SYMMETRIES", "PATTERNS")} != {"1.00"}


def test_no_tasks(bench):
    code, _, err = bench("study", "ablation")
    assert code == 2 and "folder of PDDL tasks" in err


@pytest.mark.parametrize(("study", "flag"), [("ablation", "--jobs"), ("graph_goals", "--instances")])
def test_a_count_of_zero_is_refused(bench, capsys, study, flag):
    with pytest.raises(SystemExit):
        bench("study", study, flag, 0)
    assert "a whole number from 1" in capsys.readouterr().err
