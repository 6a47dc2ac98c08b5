"""Configs on the command line."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.estimation import tokens

LINE = {"e0": (0, 1), "e1": (1, 2)}
FIRST, SECOND = "move t0 e0 v0 v1", "move t0 e1 v1 v2"


@pytest.fixture
def command(tmp_path):
    (tmp_path / "d.pddl").write_text(tokens.DOMAIN)
    (tmp_path / "p.pddl").write_text(tokens.problem_text(LINE, [2]))
    return ["estimate", str(tmp_path / "d.pddl"), str(tmp_path / "p.pddl"), "--estimators"]


def test_a_users_own_estimators_module(command, tmp_path):
    (tmp_path / "estimators.py").write_text("def dear(action):\n    print('asking')\n    return 2.5, 3")
    (tmp_path / "c.toml").write_text('[[layer]]\nlower = 1\n[[layer]]\nfunction = "estimators:dear"')
    environment = {**os.environ, "PYTHONPATH": str(Path(ks.__file__).parents[1])}
    arguments = [sys.executable, "-m", "planning_ksearch", *command, "c.toml", "--json", "--cache", "cache"]
    for calls in ([2, 2], [0, 0]):
        output = json.loads(subprocess.check_output(arguments, cwd=tmp_path, env=environment))
        assert (output["lower_bound"], output["cost_interval"], output["suboptimality"]) == (5, [5, 6], 1.2)
        assert output["plans"] == [{"cost": 5, "actions": [FIRST, SECOND]}]
        assert output["statistics"]["calls"] == calls


def test_text_plan_files_and_plot(command, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    extra = ["--algorithm", "a-beauty", "--plan-file", str(tmp_path / "plan"), "--plot", str(tmp_path / "b.svg")]
    assert cli.run([*command, "paper", *extra]) == 0
    out, plan = capsys.readouterr().out, f"({FIRST})\n({SECOND})\n; cost = 8\n"
    assert out == f"; iteration 1: 4 <= l* <= 8\n{plan}\n; iteration 2: l* = 8\n"
    assert (tmp_path / "plan.1").read_text() == f"{plan.rstrip()} (general cost)\n"
    assert "l* = 8" in (tmp_path / "b.svg").read_text()


def test_json_after_a_spent_budget_and_after_a_fault(command, tmp_path, capsys):
    assert cli.run([*command, "paper", "--max-calls", "inf,inf,1", "--json"]) == 25
    output = json.loads(capsys.readouterr().out)
    assert (output["status"], output["upper_bound"], len(output["plans"])) == ("budget", None, 1)
    (tmp_path / "c.toml").write_text("[[layer]]\nlower = 1\nupper = 2\n[[layer]]\nlower = 3")
    assert cli.run([*command, str(tmp_path / "c.toml"), "--json"]) == 1
    output = json.loads(capsys.readouterr().out)
    assert (output["status"], output["lower_bound"], len(output["plans"])) == ("error", 2, 1)
    assert "layer 2" in output["error"]


def test_the_worked_example_prints_what_the_docs_say(capsys, monkeypatch):
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    docs = (Path(__file__).parents[3] / "docs" / "estimators.md").read_text("utf-8")
    code, output = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", docs, re.S).groups()
    exec(code, {})
    assert capsys.readouterr().out == output


def test_a_killed_run_keeps_its_estimates(command, tmp_path):
    (tmp_path / "dying.py").write_text(
        "import os\ndef cost(action):\n    if 'e1' in action.arguments and os.getenv('DIE'):\n        os._exit(9)\n"
        "    return 3"
    )
    (tmp_path / "c.toml").write_text('[[layer]]\nlower = 1\n[[layer]]\nfunction = "dying:cost"')
    environment = {**os.environ, "PYTHONPATH": str(Path(ks.__file__).parents[1])}
    arguments = [sys.executable, "-m", "planning_ksearch", *command, "c.toml", "--json", "--cache", "cache"]
    assert subprocess.run(arguments, cwd=tmp_path, env={**environment, "DIE": "1"}, capture_output=True).returncode == 9
    statistics = json.loads(subprocess.check_output(arguments, cwd=tmp_path, env=environment))["statistics"]
    assert (statistics["calls"], statistics["cached"]) == ([0, 1], [2, 1])


@pytest.mark.parametrize("algorithm", ["auto", "a-beauty", "ei-ucs"])
@pytest.mark.parametrize("first", ["true", "false"])
def test_repeated_table_answers_count_as_calls(algorithm, first, tmp_path):
    layers = (("1", first), ("2", "true"), ("3", "true"))
    (tmp_path / "c.toml").write_text("".join(f"[[layer]]\nlower = {f}\nstate_dependent = {s}\n" for f, s in layers))
    folder = Path(__file__).parents[3] / "pddl_benchmarks/domains/courier"
    task = ks.load(folder / "domain.pddl", folder / "p01.pddl")
    # A budget, however large, has every call go through Python.
    runs = [ks.estimate(task, tmp_path / "c.toml", algorithm=algorithm, max_calls=most) for most in (None, 10**9)]
    assert list(runs[0]) == list(runs[1])
    assert runs[0].statistics.details == runs[1].statistics.details
    assert runs[0].statistics.details["calls"][1] > 0
