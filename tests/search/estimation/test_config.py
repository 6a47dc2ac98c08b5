"""Configs, tables and the command line."""

import json
import os
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.estimation import tokens

LINE = {"e0": (0, 1), "e1": (1, 2)}
FIRST, SECOND = "move t0 e0 v0 v1", "move t0 e1 v1 v2"
TABLE = '[[layer]]\ntable = "t.csv"\n'


def interval(folder, config, table="", encoding="utf-8", **options):
    (folder / "c.toml").write_text(config, encoding)
    (folder / "t.csv").write_text(table, encoding)
    *_, best = ks.estimate(tokens.task(LINE, [2]), folder / "c.toml", **options)
    return best.cost_interval


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ("[[layer]]\nlower = 1.5\nupper = 4", (3, 8)),
        (
            "Version = 1\n[[Layer]]\nLOWER = 1,5 # a half\nState-Dependent = True\n[[layer]]\nlower=1\nupper='4,0'",
            (3, 8),
        ),
        (
            f'[[layer]]\nlower = 1\n[layer.actions]\nmove = {{lower = 2, upper = 3}}\n"({FIRST.upper()})" = [5, 6]',
            (7, 9),
        ),
        ('preset = "paper"\nseed = 1\n[[layer]]\nslack = 2\n[[layer]]\n[[layer]]\nslack = 1.1', (10, 11)),
    ],
)
def test_configs(config, expected, tmp_path):
    assert interval(tmp_path, config) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "table",
    [
        f"action,lower,upper\n{FIRST},1.5,1200\n{SECOND},1.125,2\n",
        f"Coût\r\n\r\nACTION;Lower bound;Upper bound;note\r\n({FIRST.upper()});1,5;1.200;\r\n;;;\r\nmove;1,125;2;x\r\n",
        f'sep=\t\nupper\tlower\taction\n"1,200.0"\t15e-1\t{FIRST}\n2\t1.125\tmove(t0, e1, v1, v2)',
    ],
)
def test_tables_in_ordinary_forms(table, encoding, tmp_path):
    assert interval(tmp_path, TABLE, table, encoding) == (Fraction("2.625"), 1202)


@pytest.mark.parametrize(
    ("config", "table", "message"),
    [
        ("", "", r"no \[\[layer\]\]"),
        ("version = 2\nnovel = 1", "", r"c.toml:1: the config has version 2"),
        (
            "[[layer]]\nlower = 1\n[[layer]]\nlowr = 2",
            "",
            r"c.toml:4: layer 2: unknown key .*mean .lower.",
        ),
        ("[[layer]]\nlower = 3\nupper = 2", "", r"c.toml:2: layer 1: upper \(2\) is below"),
        ("[[layer]]\nlower = -1", "", "at least 0"),
        ("[[layer]]\nlower = nan", "", "not a number"),
        ("[[layer]]\nlower = ", "", "not valid TOML"),
        ("[layer]\nlower = 1", "", "double brackets"),
        ("seed = 1\n[[layer]]\nlower = 1", "", "no effect"),
        ('[[layer]]\nfunction = "absent_module:f"', "", "c.toml:2: layer 1: cannot import absent_module"),
        ("[[layer]]\nlower = 1\n[layer.actions]\nmoev = [1, 2]", "", "c.toml:4: .* no action 'moev'"),
        ('[[layer]]\ntable = "u.csv"', "", "u.csv does not exist"),
        (TABLE, "move,1,2", "expected a header"),
        (TABLE, "action,lower,uper\nmove,1,2", "did you mean 'upper'"),
        (TABLE, "action,lower,upper\n\nmove,1,5,2,5", "t.csv:3: the row has more cells"),
        (TABLE, "action,lower\nmove,cheap", "t.csv:2: .*'cheap' is not a number"),
        (TABLE, "action;lower\nmove;1.234", 't.csv:2: .* decimal = ","'),
        (TABLE, "action,lower\nmove,1\nMOVE,2", "t.csv:3: .* on line 2"),
        (TABLE, "action,lower\nmove t0 e0 v0 v9,1", "t.csv:2: .* no object 'v9'"),
    ],
)
def test_faults_are_named(config, table, message, tmp_path):
    with pytest.raises(ks.InputError, match=message):
        interval(tmp_path, config, table)


def test_an_edited_table_is_not_answered_from_the_cache(tmp_path):
    costs = [interval(tmp_path, TABLE, f"action,lower\nmove,{n}", cache=tmp_path / "cache")[0] for n in (1, 2)]
    assert costs == [2, 4]


def test_configs_in_two_folders_may_name_the_same_module(tmp_path):
    for n in (1, 2):
        (folder := tmp_path / str(n)).mkdir()
        (folder / "same_name.py").write_text(f"def cost(action):\n    return {n}")
        assert interval(folder, '[[layer]]\nfunction = "same_name:cost"')[0] == 2 * n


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
    assert (tmp_path / "plan.1").read_text() == plan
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
