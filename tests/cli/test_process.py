"""Limits, signals and pipes, on a real process."""

import json
import os
import resource
import signal
import subprocess
import sys

import pytest

from tests.search.topk.tasks import COURIER, switches

KSEARCH = [sys.executable, "-m", "planning_ksearch", "topk"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def endless(tmp_path):
    """A command that proves one plan at once and never gets to the second."""
    files = [tmp_path / "domain.pddl", tmp_path / "problem.pddl"]
    for file, text in zip(files, switches(40, shortcut=True), strict=True):
        file.write_text(text)
    return [*KSEARCH, *files, "-k", "2", "--heuristic", "blind", "--json"]


def outcome(code, out):
    result = json.loads(out)
    return code, result["status"], [plan["actions"] for plan in result["plans"]]


def test_time_limit(endless):
    done = subprocess.run([*endless, "--time-limit", "3"], **PIPES, timeout=60)
    assert outcome(done.returncode, done.stdout) == (23, "timeout", [["wish"]])
    assert 2 < json.loads(done.stdout)["lower_bound"] < 40


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_limit_bounds_the_peak(endless):
    report = "import sys; from planning_ksearch import cli; c = cli.run(sys.argv[1:]); "
    report += "sys.stderr.write(open('/proc/self/status').read()); sys.exit(c)"
    done = subprocess.run([sys.executable, "-c", report, *endless[3:], "--memory-limit", "150M"], **PIPES, timeout=60)
    assert outcome(done.returncode, done.stdout) == (22, "memout", [["wish"]])
    peak = int(done.stderr.split("VmHWM:")[1].split()[0]) / 1024
    assert 75 < peak < 160


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced address-space limit")
def test_the_system_refusing_memory_is_a_memout(endless):
    def confine():
        resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))

    done = subprocess.run(endless, **PIPES, timeout=60, preexec_fn=confine)
    assert outcome(done.returncode, done.stdout) == (22, "memout", [["wish"]])


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_keeps_the_plans_proved(endless, number, code):
    with subprocess.Popen([*endless, "--time-limit", "30"], **PIPES) as child:
        first = child.stdout.read(len('{"plans": [\n{"cost"'))
        child.send_signal(number)
        out = first + child.stdout.read()
    assert outcome(child.returncode, out) == (code, "interrupted", [["wish"]])


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen([*KSEARCH, COURIER / "p01.pddl", "-k", "100000000"], **PIPES) as child:
        child.stdout.readline()
        child.stdout.close()
        assert child.stderr.read() == ""
    assert child.returncode == 141


def test_output_does_not_depend_on_hash_order(tmp_path):
    files = [tmp_path / "domain.pddl", tmp_path / "problem.pddl"]
    for file, text in zip(files, switches(30), strict=True):
        file.write_text(text)
    runs = [
        subprocess.run([*KSEARCH, *files, "-k", "50"], **PIPES, env={**os.environ, "PYTHONHASHSEED": seed}, check=True)
        for seed in "12"
    ]
    assert runs[0].stdout == runs[1].stdout
    assert runs[0].stdout.count("; cost = 30") == 50
