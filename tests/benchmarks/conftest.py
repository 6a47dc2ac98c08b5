import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import pddl_benchmarks
from pddl_benchmarks.cli import main
from pddl_benchmarks.sweeps.store import open_store
from pddl_benchmarks.tasks import generate


@pytest.fixture
def bench(capsys):
    """Run ksearch-bench in this process. Returns its exit code, standard output and standard error."""

    def run(*args):
        code = main([str(arg) for arg in args])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def spawn(tmp_path):
    """Start `python ARGS` in the background. Whatever is left is killed when the test ends."""
    started = []
    (tmp_path / "tmp").mkdir()
    environment = {**os.environ, "TMPDIR": str(tmp_path / "tmp")}
    environment["PYTHONPATH"] = str(Path(pddl_benchmarks.__file__).parents[1])

    def start(*args, cwd=tmp_path, **options):
        command = [sys.executable, *map(str, args)]
        # A shell's background job ignores Ctrl-C, and so would its children.
        options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        started.append(subprocess.Popen(command, env=environment, cwd=cwd, stdout=subprocess.DEVNULL, **options))
        return started[-1]

    yield start
    for process in reversed(started):
        process.kill()
        process.wait()


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 90
        while not (value := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return value

    return wait


@pytest.fixture
def couriers(tmp_path):
    """Makes a folder of small tasks."""

    def make(count):
        for seed in range(count):
            generate.write("courier", 2, seed, tmp_path / "courier", goals=2)
        return tmp_path / "courier"

    return make


@pytest.fixture
def made():
    """The finished rows of a results file."""

    def rows(file):
        if not file.exists():
            return []
        with open_store(file, create=True) as store:
            return [row for row in store.rows() if row["status"] != "pending"]

    return rows
