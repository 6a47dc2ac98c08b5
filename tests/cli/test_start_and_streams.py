"""Closed and full streams, Ctrl-C during imports, and enormous numbers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.topk.tasks import COURIER

TOPK = ["planning_ksearch", "topk", str(COURIER / "p01.pddl"), "--json"]
BENCH = ["pddl_benchmarks", "--help"]
# Sends Ctrl-C to itself when the module in its first argument is imported.
INTERRUPTED = """
import os, runpy, signal, sys
_, module, *sys.argv = sys.argv
sys.addaudithook(lambda event, args: event == "import" and args[0] == module and os.kill(os.getpid(), signal.SIGINT))
runpy.run_module(sys.argv[0], run_name="__main__")
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and signal masks")


def redirected(command, redirection):
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-m", *command]
    return subprocess.run(shell, capture_output=True, text=True, timeout=60, env=os.environ | {"PYTHONUNBUFFERED": ""})


@on_linux
@pytest.mark.process
@pytest.mark.parametrize("command", [TOPK, ["planning_ksearch", "--help"], BENCH])
@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
def test_output_that_cannot_be_written_is_an_error(command, redirection):
    done = redirected(command, redirection)
    assert done.returncode == 1
    assert "cannot write the output" in done.stderr and done.stderr.count("\n") == 1


@on_linux
@pytest.mark.process
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_messages_that_cannot_be_written_are_dropped(redirection):
    done = redirected(TOPK[:-1], redirection)
    assert done.returncode == 0 and done.stdout.splitlines()[-2].startswith("; cost = ")


@on_linux
@pytest.mark.process
@pytest.mark.parametrize(
    ("command", "module", "status"),
    [
        (TOPK, "planning_ksearch.cli", None),
        (TOPK, "argparse", "interrupted"),
        (TOPK, "planning_ksearch.cli.session", "interrupted"),
        (BENCH, "argparse", None),
    ],
)
def test_ctrl_c_during_imports(command, module, status):
    done = subprocess.run([sys.executable, "-c", INTERRUPTED, module, *command], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (130, b"")
    assert (json.loads(done.stdout)["status"] if done.stdout else None) == status


@pytest.mark.process
def test_the_entry_points_import_nothing_before_they_run():
    script = "import sys; before = set(sys.modules); import planning_ksearch.cli, pddl_benchmarks.cli; "
    # Without `site`, since the import hook of an editable install loads modules of its own.
    command = [sys.executable, "-S", "-c", script + "print(*set(sys.modules) - before)"]
    loaded = subprocess.check_output(command, text=True, cwd=Path(__file__).parents[2])
    assert {name.removesuffix(".cli") for name in loaded.split()} == {"planning_ksearch", "pddl_benchmarks"}


@pytest.mark.parametrize("option", ["k", "max_cost", "quality", "time_limit", "memory_limit", "threads"])
def test_enormous_numbers_in_python(option):
    graph = ks.Graph(lambda n: [(n + 1, 1), (n + 2, 2)] * (n < 2), 0, 2)
    for search in (ks.top_k, ks.diverse):
        assert [path.cost for path in search(graph, **{"k": 2, option: 10**5000})] == [2, 2]
        with pytest.raises(ks.OptionError, match="thousands of digits"):
            search(graph, **{"k": 2, option: -(10**5000)})


def test_an_enormous_memory_limit(capsys):
    assert cli.run([*TOPK[1:], "--memory-limit", "9" * 400 + "G"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "solved"


@pytest.mark.parametrize("option", ["timeout", "price", "concurrency", "retries"])
def test_enormous_numbers_in_an_estimator(option):
    estimator = ks.Estimator(lambda edge: 2, **{option: 10**400})
    *_, best = ks.estimate(ks.Graph(lambda n: [(n + 1, 1)], 0, 3), [estimator], workers=10**400)
    assert best.plan.cost == 6


def test_errors_about_numbers_too_long_to_print(tmp_path):
    long, graph = 10**5000, ks.Graph(lambda n: [(n + 1, 1)], 0, 3)
    (tmp_path / "m.map").write_text("type octile\nheight 1\nwidth 2\nmap\n..\n")
    for wrong in (
        lambda: ks.estimate(graph, [abs], max_calls=-long),
        lambda: ks.estimate(graph, [abs], resolution=long),
        lambda: ks.top_k(graph, loopless=long),
        lambda: ks.Graph(abs, 0, 3, resolution=long),
        lambda: ks.Graph(tmp_path / "m.map", (0, 0), (1, 0), diagonal_cost=long),
        lambda: list(ks.top_k(ks.Graph(lambda n: [(n + 1, long)], 0, 3), 1)),
    ):
        with pytest.raises(ks.KSearchError, match="thousands of digits"):
            wrong()
