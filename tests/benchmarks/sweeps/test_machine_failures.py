"""A failure of the machine is no result, and a host's habits change none."""

import signal
import subprocess
import sys

import pytest

from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.sweeps.runner import run_ksearch

pytestmark = pytest.mark.process


def with_small_files(size, *args):
    """Run ksearch-bench where no file can grow beyond `size` bytes."""
    code = f"import resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
    code += "; from pddl_benchmarks.cli import main; sys.exit(main(sys.argv[1:]))"
    return subprocess.run([sys.executable, "-B", "-c", code, *map(str, args)], capture_output=True, text=True)


def test_a_run_without_room_for_its_plans_stays_to_be_made(tmp_path, bench, couriers, made):
    args = "run", couriers(1), "--config", "topk -k 2000", "--out", tmp_path / "r.db"
    ended = with_small_files(150_000, *args)
    assert (ended.returncode, made(tmp_path / "r.db")) == (1, [])
    assert "File too large" in ended.stderr and "the same command" in ended.stderr
    assert bench(*args)[0] == 0
    assert [row["status"] for row in made(tmp_path / "r.db")] == ["solved"]


def test_a_results_file_without_room_is_named(tmp_path, couriers):
    ended = with_small_files(9_000, "run", couriers(1), "--config", "inspect", "--out", tmp_path / "r.db")
    assert ended.returncode == 1 and f"is full at {tmp_path / 'r.db'}" in ended.stderr


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("raise OSError(28, 'No space left on device')", "No space left"),
        ("import os, shutil; shutil.rmtree(os.getcwd())", "No such file"),
    ],
)
def test_a_planner_is_not_blamed_for_its_disk(tmp_path, code, words):
    with pytest.raises(OSError, match=words):
        Scratch(tmp_path, Limits()).python("-c", code)


@pytest.mark.parametrize(
    ("output", "status"),
    [
        ('Loading {settings} {"status": "up"}{"status": "solved"}', "solved"),
        ('{"status": "up"} {"goals": [{"status": "solved"}', "crash"),
        ("", "crash"),
    ],
)
def test_only_a_whole_answer_counts(tmp_path, output, status):
    launch = "-c", f"print({output!r})"
    assert run_ksearch(("topk",), [], Scratch(tmp_path, Limits()), launch=launch).status == status


def test_exit_codes_survive_a_host_that_ignores_children_and_forks(tmp_path):
    code = f"""
import os, pathlib, signal, sys
from pddl_benchmarks.planners.process import Limits, Scratch

signal.signal(signal.SIGCHLD, signal.SIG_IGN)
scratch = Scratch(pathlib.Path({str(tmp_path)!r}), Limits())
print(scratch.run("/bin/sh", "-c", "exit 3").exit_code, flush=True)
reader, writer = os.pipe()
if os.fork() == 0:
    print(scratch.run("/bin/sh", "-c", "exit 4").exit_code, flush=True)
    sys.exit()
os.close(writer)
os.read(reader, 1)
print(scratch.run("/bin/sh", "-c", "exit 5").exit_code)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60).split() == ["3", "4", "5"]


def test_a_sweep_runs_where_sigchld_is_ignored(tmp_path, bench, couriers, made):
    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        code = bench("run", couriers(1), "--config", "topk --using drive", "--out", tmp_path / "r.db")[0]
        assert signal.getsignal(signal.SIGCHLD) is signal.SIG_IGN
    finally:
        signal.signal(signal.SIGCHLD, previous)
    assert (code, [row["status"] for row in made(tmp_path / "r.db")]) == (0, ["solved"])
