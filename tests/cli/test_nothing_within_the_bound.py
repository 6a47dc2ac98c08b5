"""What the commands say if `--max-cost` is below the optimum."""

import json
import re
from fractions import Fraction

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.topk.tasks import COURIER
from tests.support.adl import Interpreter, random_task

TASK = str(COURIER / "p01.pddl")
COMMANDS = [
    ["topk"],
    ["topk", "--quick"],
    ["topk", "--loopless"],
    ["count"],
    ["sample", "-n", "2"],
    ["diverse", "-k", "2"],
]


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_the_status_line_bounds_the_best_plan(command, capsys):
    assert cli.run([*command, TASK, "--max-cost", "12"]) == 0
    assert re.match(
        "(solved|exhausted): (0 plans, )?the best plan, if there is one, costs at least 13,", capsys.readouterr().err
    )
    assert cli.run([*command, TASK, "--max-cost", "13"]) == 0
    assert "if there is one" not in capsys.readouterr().err


def test_the_json_and_the_results_still_have_no_lower_bound(capsys):
    assert cli.run(["topk", TASK, "--max-cost", "12", "--json"]) == 0
    assert json.loads(capsys.readouterr().out).keys() == {"plans", "status", "statistics"}
    plans = ks.top_k(ks.load(TASK), max_cost=12)
    assert (list(plans), plans.status, plans.lower_bound) == ([], "solved", None)


def test_paths_and_goals(tmp_path, capsys):
    (roads := tmp_path / "roads.csv").write_text("a,b,2.5\nb,c,2\n")
    assert cli.run(["paths", str(roads), "--source", "a", "--target", "c", "--max-cost", "4"]) == 0
    assert "the best path, if there is one, costs at least 4.5" in capsys.readouterr().err
    (goals := tmp_path / "goals").write_text("(at books market)\n(at fish depot)\n")
    assert cli.run(["goals", TASK, "--goals", str(goals), "--max-cost", "4"]) == 0
    out = capsys.readouterr().out
    assert out.count("; nothing") == 1 and "(at fish depot)\n; nothing that costs at most 4 reaches it" in out


def test_the_bound_is_true_on_random_tasks(tmp_path, capsys):
    checked = 0
    for seed in range(100):
        if not (optimum := Interpreter(*(texts := random_task(seed, zero_costs=False))).optimal_cost()):
            continue
        (task := tmp_path / "task.pddl").write_text("\n".join(texts))
        assert cli.run([*COMMANDS[seed % len(COMMANDS)], str(task), "--max-cost", str(float(optimum / 4))]) == 0
        [(relation, bound)] = re.findall(r"costs (at least|more than) ([\d.]+),", capsys.readouterr().err)
        assert optimum / 4 <= Fraction(bound) <= optimum and (relation == "at least" or Fraction(bound) < optimum)
        checked += 1
    assert checked > 10


def test_a_bound_of_thousands_of_digits_is_printed_with_an_exponent(tmp_path, capsys):
    (goals := tmp_path / "goals").write_text("(at books market)\n")
    assert cli.run(["goals", TASK, "--goals", str(goals), "--max-cost", "1e-9999"]) == 0
    assert "nothing that costs at most 1e-9999 reaches it" in capsys.readouterr().out
    assert cli.run(["explain", TASK, "--conflicts", "--max-cost", "2.5e9999"]) == 0
    assert "One plan of cost at most 2.5e+9999 reaches both goals" in capsys.readouterr().out


def test_an_explanation_bounds_the_best_plan_too():
    task = ks.load(TASK)
    text = str(ks.explain(task, max_cost=12))
    assert text.startswith("There is no plan of cost at most 12: the best plan, if there is one, costs at least 13.")
    text = str(ks.explain(task, why="drive depot school", max_cost=13))
    assert "no plan of cost at most 13. No plan without it costs less than 14." in text
    text = str(ks.explain(task, why="drive depot school", max_cost=12))
    assert text.endswith("there is no plan of cost at most 12. No plan costs less than 13.")
    assert "with it there is no plan.\n" in str(ks.explain(task, why_not="drive depot harbour", max_cost=13))
