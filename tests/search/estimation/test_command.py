"""Estimators on the command line."""

import json
import os
import re
import signal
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


def test_a_module_is_called_on_the_thread_that_imported_it(command, tmp_path, capsys):
    (tmp_path / "connected.py").write_text(
        "import sqlite3\ndb = sqlite3.connect(':memory:')\n"
        "def quick(action): return 1\ndef stored(action): return db.execute('SELECT 3').fetchone()[0]"
    )
    layers = '[[layer]]\nfunction = "connected:quick"\nconcurrency = 4\n[[layer]]\nfunction = "connected:stored"'
    (tmp_path / "c.toml").write_text(layers)
    assert cli.run([*command, str(tmp_path / "c.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lower_bound"] == 6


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


def start(arguments, folder, program=("-m", "planning_ksearch")):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (folder, Path(ks.__file__).parents[1])))}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, *program, *arguments], cwd=folder, env=environment, **streams)


@pytest.mark.process
@pytest.mark.parametrize(("number", "workers"), [(signal.SIGTERM, "1"), (signal.SIGINT, "2")])
def test_a_signal_ends_a_hanging_estimator_and_loses_nothing(number, workers, command, tmp_path):
    (tmp_path / "hanging.py").write_text(
        "import os, time\ndef cost(action):\n    if 'e1' in action.arguments and os.path.exists('hang'):\n"
        "        print('hanging', flush=True)\n        time.sleep(600)\n    return 3"
    )
    (tmp_path / "c.toml").write_text('[[layer]]\nlower = 1\n[[layer]]\nfunction = "hanging:cost"')
    (tmp_path / "hang").touch()
    arguments = [*command, "c.toml", "--json", "--cache", "cache", "--workers", workers]
    with start(arguments, tmp_path) as process:
        try:
            assert process.stderr.readline() == "hanging\n"
            process.send_signal(number)
            output = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    assert (process.returncode, output["status"], len(output["plans"])) == (128 + number, "interrupted", 1)
    (tmp_path / "hang").unlink()
    assert json.loads(start(arguments, tmp_path).communicate()[0])["statistics"]["calls"] == [0, 1]


SWALLOW = "while True:\n        try: time.sleep(600)\n        except BaseException: pass"
COMPILED = "hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"


@pytest.mark.process
@pytest.mark.parametrize(("hang", "on_import"), [(SWALLOW, False), (COMPILED, False), ("time.sleep(600)", True)])
def test_a_signal_ends_even_what_cannot_be_broken_into(hang, on_import, command, tmp_path):
    code = f"import hashlib, time\ndef cost(action):\n    print('hanging', flush=True)\n    {hang}\n"
    (tmp_path / "stubborn.py").write_text(code + "cost(None)" * on_import)
    (tmp_path / "c.toml").write_text('[[layer]]\nlower = 1\n[[layer]]\nfunction = "stubborn:cost"')
    with start([*command, "c.toml", "--json"], tmp_path) as process:
        try:
            assert process.stderr.readline() == "hanging\n"
            process.terminate()
            output = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    assert (process.returncode, output["status"]) == (143, "interrupted")


@pytest.mark.process
def test_another_package_may_own_the_name_estimators(command, tmp_path):
    (tmp_path / "estimators").mkdir()
    (tmp_path / "estimators" / "__init__.py").write_text("def dear(action):\n    return 3")
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs" / "c.toml").write_text('[[layer]]\nfunction = "estimators:dear"')
    script = (
        "import importlib.machinery, pkgutil, sys, pddl_benchmarks, planning_ksearch.cli as cli\n"
        # An editable install would otherwise put our package before the other one.
        "sys.meta_path.insert(0, importlib.machinery.PathFinder); import estimators; del sys.meta_path[0]\n"
        "for module in pkgutil.walk_packages(pddl_benchmarks.__path__, 'pddl_benchmarks.'):\n"
        "    if module.name.startswith('pddl_benchmarks.sweeps'): importlib.import_module(module.name)\n"
        "assert 'load' not in vars(estimators)\n"
        "sys.exit(cli.run([*sys.argv[1:], 'paper']) or cli.run([*sys.argv[1:], 'configs/c.toml']))"
    )
    process = start(command, tmp_path, ("-c", script))
    out, err = process.communicate()
    assert process.returncode == 0, err
    assert "l* = 8" in out and "l* = 6" in out


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import json\ndef cost(action):\n    return json.loads('')", r"raised JSONDecodeError: .*failing3.py:3\)"),
        ("\nraise KeyError('token')", r"c.toml:2: .* KeyError: 'token' \(at .*failing2.py:2\)"),
    ],
)
def test_an_exception_shows_the_users_file_and_line(code, message, command, tmp_path, capsys):
    name = f"failing{len(code.splitlines())}"
    (tmp_path / f"{name}.py").write_text(code)
    (tmp_path / "c.toml").write_text(f'[[layer]]\nfunction = "{name}:cost"')
    assert cli.run([*command, str(tmp_path / "c.toml")]) != 0
    assert re.search(message, capsys.readouterr().err)


@pytest.mark.parametrize(
    ("table", "interval"), [("action,lower,upper\nmove,1,2", [2, 4]), ("Action;Cost\nmove;1,5", [3, 3])]
)
def test_a_table_is_a_layer(table, interval, command, tmp_path, capsys):
    (tmp_path / "costs.CSV").write_text(table)
    assert cli.run([*command, str(tmp_path / "costs.CSV"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost_interval"] == interval


def test_the_best_plans_are_printed_with_their_intervals(command, tmp_path, capsys):
    (tmp_path / "p.pddl").write_text(tokens.problem_text({**LINE, "e2": (0, 2)}, [2]))
    (tmp_path / "t.csv").write_text("action,lower,upper\nmove,2,3\nmove t0 e2 v0 v2,5,")
    command = [*command, str(tmp_path / "t.csv"), "-k", "3"]
    assert cli.run([*command, "--json", "--plan-file", str(tmp_path / "plan")]) == 0
    output = json.loads(capsys.readouterr().out)
    assert [(plan["cost"], plan["cost_interval"]) for plan in output["plans"]] == [(4, [4, 6]), (5, [5, None])]
    assert (output["status"], output["lower_bound"]) == ("exhausted", 4)
    assert "e2" in (tmp_path / "plan.2").read_text()
    assert cli.run(command) == 0
    out, err = capsys.readouterr()
    assert out.endswith("; plan 2\n; the plan costs 5 or more\n(move t0 e2 v0 v2)\n; cost = 5\n\n")
    assert err.startswith("exhausted: 2 plans, l* = 4, 3 calls")


def test_a_graph_file(tmp_path, capsys):
    (tmp_path / "roads.csv").write_text("from,to,km\na,b,1\nb,c,1\na,c,3")
    (tmp_path / "c.toml").write_text('[[layer]]\nlower = 1\n[[layer]]\nlower = 1\n[layer.actions]\n"a b" = [4, 5]')
    command = ["estimate", str(tmp_path / "roads.csv"), "--estimators", str(tmp_path / "c.toml"), "--weight", "km"]
    assert cli.run([*command, "--source", "a", "--target", "c", "-k", "2", "--json"]) == 0
    plans = json.loads(capsys.readouterr().out)["plans"]
    assert [(plan["cost"], plan["vertices"]) for plan in plans] == [(3, ["a", "c"]), (5, ["a", "b", "c"])]
    assert cli.run(command) == 2


@pytest.mark.process
def test_the_users_code_has_the_main_thread(command, tmp_path):
    (tmp_path / "alarmed.py").write_text(
        "import signal, sqlite3\nsignal.signal(signal.SIGINT, print)\nbase = sqlite3.connect(':memory:')\n"
        "def cost(action):\n    signal.signal(signal.SIGINT, print)\n    return base.execute('select 3').fetchone()[0]"
    )
    (tmp_path / "c.toml").write_text('[[layer]]\nfunction = "alarmed:cost"')
    output = json.loads(start([*command, "c.toml", "--json"], tmp_path).communicate()[0])
    assert (output["status"], output["lower_bound"]) == ("solved", 6)


@pytest.mark.process
def test_a_signal_to_an_estimators_fork_does_not_stop_the_search(command, tmp_path):
    (tmp_path / "forking.py").write_text(
        "import os, signal, time\ndef cost(action):\n    if not os.fork():\n"
        "        signal.raise_signal(signal.SIGTERM)\n        os._exit(0)\n    os.wait(), time.sleep(.05)\n    return 3"
    )
    (tmp_path / "c.toml").write_text('[[layer]]\nfunction = "forking:cost"')
    output = json.loads(start([*command, "c.toml", "--json"], tmp_path).communicate()[0])
    assert (output["status"], output["lower_bound"]) == ("solved", 6)
