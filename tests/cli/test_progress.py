"""The progress line, on a real terminal."""

import fcntl
import os
import pty
import re
import signal
import struct
import subprocess
import sys
import termios
from contextlib import suppress

import pytest

from tests.search.topk.tasks import COURIER, switches

ALL_ON = "(forall (?s) (on ?s))"


def watch(argv, until, columns=120):
    """Interrupts the command once a progress line matches. Returns those lines, the last one, and standard output."""
    master, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    command = [sys.executable, "-m", "planning_ksearch", *argv, "--time-limit", "30", "--memory-limit", "2G"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, text=True) as child:
        os.close(terminal)
        shown, seen = "", False
        with suppress(OSError):  # which is how Linux says that the other end has closed
            while chunk := os.read(master, 4096):
                shown += chunk.decode()
                if not seen and (seen := bool(re.search(until, shown))):
                    child.send_signal(signal.SIGINT)
        os.close(master)
        assert seen, shown
        *lines, last = shown.split("\r\x1b[K")
        return lines, last, child.stdout.read()


@pytest.fixture(autouse=True)
def endless(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    domain, problem = switches(40, shortcut=True)
    (tmp_path / "domain.pddl").write_text(domain)
    (tmp_path / "p.pddl").write_text(problem)
    (tmp_path / "plain.pddl").write_text(problem.replace("(magic)", ""))
    (tmp_path / "goals").write_text(f"(on s0)\n{ALL_ON}\n")
    (tmp_path / "seen").write_text("(flip s0)\n")


def test_plans_and_their_bound():
    _, last, _ = watch(["topk", "p.pddl", "-k", "2", "--heuristic", "blind"], r"MB: cost >= \d+, 1 plan, [\d,]+ states")
    assert re.match(r"interrupted: 1 plan, stopped by a signal, any plan not found costs at least \d+, ", last)


def test_both_bounds_close_in():
    town = COURIER.parents[1] / "examples/delivery/town.pddl"
    _, last, out = watch(["topk", str(town), "--anytime"], r"MB: \d+ <= cost <= \d+, ")
    assert re.match(r"interrupted: 1 plan, stopped by a signal, at most [\d.]+ times the optimum, since ", last)
    assert out.startswith("; plan 1\n(")


def test_goals():
    argv = ["goals", "plain.pddl", "--goals", "goals", "--heuristic", "blind"]
    *_, out = watch(argv, r"cost >= \d+, 1 of 2 goals, 1 plan, ")
    assert re.search(r"; goal 2 interrupted: .*\n; any plan not found costs at least \d+\n", out)


def test_recognition():
    watch(
        ["recognize", "plain.pddl", "--goals", "goals", "--observations", "seen", "--heuristic", "blind"], "of 2 goals"
    )


def test_estimator_calls():
    watch(["estimate", "plain.pddl", "--estimators", "paper", "--algorithm", "ei-ucs"], r"\d+ \+ \d+ \+ \d+ calls, ")


def test_a_narrow_terminal_does_not_wrap():
    lines, _, _ = watch(["topk", "p.pddl", "-k", "2", "--heuristic", "blind"], "cost >= ", columns=30)
    assert max(map(len, lines)) == 29
