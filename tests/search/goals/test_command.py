"""`ksearch goals` as a user runs it."""

import json
from pathlib import Path

import pytest

import pddl_benchmarks
from planning_ksearch import cli

COURIER = Path(pddl_benchmarks.__file__).parent / "domains" / "courier"
GOALS = """; far, near, at the start, impossible, and near again
(and (at books school)
     (at fish market))
(in-van books)
(van-at depot)  ; a comment
(van-at depot), (van-at school)
(in-van books)
"""


@pytest.fixture
def ksearch(tmp_path, capsys):
    def run(goals, *flags, problem=COURIER / "p01.pddl", encoding="utf-8"):
        (tmp_path / "goals.txt").write_text(goals, encoding=encoding)
        files = [str(COURIER / "domain.pddl"), str(problem), "--goals", str(tmp_path / "goals.txt")]
        code = cli.run(["goals", *files, *flags])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in flags else out, err

    return run


def costs(result):
    return [[plan["cost"] for plan in goal["plans"]] for goal in result["goals"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_is_in_the_files_order(ksearch, encoding):
    code, result, _ = ksearch(GOALS, "--json", encoding=encoding)
    assert (code, result["status"], costs(result)) == (0, "solved", [[13], [1], [0], [], [1]])
    assert result["goals"][0]["goal"] == "(and (at books school) (at fish market))"
    assert result["goals"][3]["status"] == "unsolvable"


def test_text_is_in_the_order_of_proof(ksearch):
    _, out, err = ksearch(GOALS, "--algorithm", "dijkstra")
    assert "; goal 2 solved: (in-van books)\n(pick-up books depot)\n; cost = 1\n" in out
    assert out.index("; goal 3") < out.index("; goal 2") < out.index("; goal 1")
    assert "4 of 5 goals reached" in err


def test_a_template_and_hypotheses(ksearch, tmp_path):
    template = tmp_path / "template.pddl"
    template.write_text((COURIER / "p01.pddl").read_text().replace("(at books school)", "<HYPOTHESIS>"))
    _, result, _ = ksearch("(AT BOOKS SCHOOL),(VAN-AT MARKET)\n(AT BOOKS DEPOT)\n", "--json", problem=template)
    assert costs(result) == [[13], [10]]


def test_plan_files_replace_those_of_an_earlier_run(ksearch, tmp_path):
    ksearch(GOALS, "-k", "3", "--plan-file", str(tmp_path / "plan"))
    ksearch("(= depot school)\n(in-van books)", "-k", "2", "--plan-file", str(tmp_path / "plan"))
    assert sorted(path.name for path in tmp_path.glob("plan*")) == ["plan.2.1", "plan.2.2"]
    assert (tmp_path / "plan.2.1").read_text() == "(pick-up books depot)\n; cost = 1 (general cost)\n"


def test_unsolvable_only_if_no_goal_has_a_plan(ksearch):
    code, result, _ = ksearch("(van-at depot), (van-at school)\n(road depot harbour)", "--json")
    assert (code, result["status"]) == (11, "unsolvable")


def test_a_bad_goal_is_reported_with_its_line(ksearch):
    code, _, err = ksearch("(in-van books)\n\n(in-van boots)\n")
    assert code == 31
    assert "goals.txt:3" in err
    assert "boots" in err


@pytest.mark.parametrize(
    "flags", ["--aggregate max --update lazy", "--aggregate sum", "--aggregate mean --heuristic lmcut"]
)
def test_unsafe_combinations_are_refused(ksearch, flags):
    code, result, err = ksearch(GOALS, "--json", *flags.split())
    assert (code, result["status"]) == (2, "error")
    assert "suboptimal" in err
