"""Child processes inside a host that ignores SIGCHLD, forks, closes its descriptors or prints at start-up."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import planning_ksearch as ks
from planning_ksearch.output import graphviz
from planning_ksearch.runtime.children import Helper, Program
from planning_ksearch.runtime.limits import Budget
from tests.search.topk.tasks import COURIER

pytestmark = [pytest.mark.process, pytest.mark.skipif(os.name != "posix", reason="uses signals and forks")]
NO_LIMITS = {"time_limit": None, "memory_limit": None}
SERVICE = """
def serve(code, send):
    import os
    send("first")
    exec(code)
    send("last")
"""


@pytest.fixture(params=[signal.SIG_DFL, signal.SIG_IGN], ids=["SIGCHLD at its default", "SIGCHLD ignored"])
def any_sigchld(request):
    previous = signal.signal(signal.SIGCHLD, request.param)
    yield
    signal.signal(signal.SIGCHLD, previous)


@pytest.fixture
def messages_of(tmp_path, monkeypatch):
    """Runs some code in a helper, between two messages."""
    (tmp_path / "service.py").write_text(SERVICE)
    monkeypatch.syspath_prepend(tmp_path)

    def run(code):
        Helper("service:serve", code, (messages := []).append).run(Budget(60).check, "it failed")
        return messages

    return run


def host(code):
    """The exit code of a program that has `sort`, which sorts lines in a child process."""
    start = """
import os, signal, sys, threading, time
from planning_ksearch.runtime.children import Program

def sort(lines, command="sort", meanwhile=lambda size: None):
    program = Program(["sh", "-c", command], lines, bool)
    program.run(meanwhile, "it failed")
    return program.output
"""
    return subprocess.run([sys.executable, "-c", start + code], cwd=Path(ks.__file__).parents[1], timeout=60).returncode


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("os._exit(0)", "it failed: it ended before its output was complete"),
        ("os.kill(os.getpid(), 9)", "memout|ended before"),
        ("raise MemoryError", "memout"),
        ("os.write(2, b'memory allocation of 8 bytes failed\\nnote: run with'); os._exit(134)", "memout"),
        ("1 / 0", "it failed: ZeroDivisionError: division by zero"),
    ],
)
def test_a_helper_that_dies_has_not_finished(any_sigchld, messages_of, code, words):
    with pytest.raises(ks.KSearchError, match=words):
        messages_of(code)


def test_what_a_helper_prints_is_no_message(any_sigchld, messages_of, tmp_path, monkeypatch):
    noise = "import os; print('Loading', end=''); os.write(1, b'\\xff' * 99_999); os.write(2, b'MemoryError' * 9_999)"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert messages_of(noise + " " * 200_000) == ["first", "last"]
    with pytest.raises(ks.KSearchError, match=r"exit code 3|ended before"):
        messages_of("os._exit(3)")


@pytest.mark.parametrize(
    ("image_format", "start", "end"),
    [("svg", b"<?xml ?><svg>", b"</svg>\n"), ("png", b"\x89PNG", b"IEND\xaeB`\x82"), ("pdf", b"%PDF-1.7", b"%%EOF\n")],
)
def test_only_a_whole_picture_replaces_the_old_one(any_sigchld, tmp_path, monkeypatch, image_format, start, end):
    (tmp_path / "dot").write_text(f"#!/bin/sh\ncat > /dev/null; echo Welcome; cat '{tmp_path}/drawn'")
    (tmp_path / "dot").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    (picture := tmp_path / f"plans.{image_format}").write_text("old")
    (tmp_path / "drawn").write_bytes(start)
    with pytest.raises(ks.KSearchError, match="cannot draw"):
        graphviz.save(NO_LIMITS, "digraph {}", str(picture))
    assert picture.read_text() == "old"
    (tmp_path / "drawn").write_bytes(start + end)
    assert graphviz.save(NO_LIMITS, "digraph {}", str(picture)) is None
    assert picture.read_bytes() == start + end


def test_a_limit_also_ends_what_a_program_has_started():
    def sleepers():
        below = psutil.Process().children(recursive=True)
        return [child for child in below if child.as_dict(["cmdline"])["cmdline"] == ["sleep", "600"]]

    def check(size):
        if found.extend(sleepers()) or found:
            raise ks.LimitReached("timeout")

    found = []
    with pytest.raises(ks.LimitReached):
        Program(["sh", "-c", "sleep 600; true"], b"", bool).run(check, "it failed")
    deadline = time.monotonic() + 30
    while found[0].is_running() and found[0].as_dict(["status"])["status"] != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline


def test_a_child_that_reads_nothing_does_not_end_the_host():
    code = "signal.signal(signal.SIGPIPE, signal.SIG_DFL); assert sort(bytes(1 << 20), 'echo no') == b'no\\n'"
    assert host(code) == 0


def test_the_hosts_closed_descriptors_stay_closed():
    code = """
def still_closed(size):
    if size and any(os.path.exists(f"/dev/fd/{number}") for number in (1, 2)):
        os._exit(3)

os.closerange(0, 3)
os._exit(sort(b"b\\na\\n", "sleep 0.1; sort", still_closed) != b"a\\nb\\n")
"""
    assert host(code) == 0


def test_a_fork_of_the_host_neither_holds_up_nor_ends_a_child():
    code = """
reader, writer = os.pipe()
program = Program(["sh", "-c", "sleep 0.3; wc -c"], bytes(1 << 20), bool)
program.start((ended := threading.Event()).set)
while not program.resident_bytes():
    time.sleep(0.001)
if os.fork() == 0:
    program.stop()
    os.close(writer)
    os._exit(len(os.read(reader, 1)))  # it lives as long as the host does
assert ended.wait(30) and int(program.output) == 1 << 20
"""
    assert host(code) == 0


def test_a_worker_outlives_the_thread_that_asked_for_it():
    task = ks.load(COURIER / "p01.pddl")
    plans = ks.top_k(task, 200, algorithm="symbolic", threads=1)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(next, plans).result()
    assert [plan.cost for plan in (first, *plans)] == [plan.cost for plan in ks.top_k(task, 200)]
