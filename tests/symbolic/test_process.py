"""The worker as a real process: it obeys the limits, and never outlives its search."""

import gc
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import psutil
import pytest

import planning_ksearch as ks
from planning_ksearch.runtime.cores import Cores
from planning_ksearch.symbolic import process
from tests.search.topk.tasks import COURIER
from tests.support.tunings import symbolic_share

pytestmark = pytest.mark.process
DOMAIN = """(define (domain tiles) (:predicates (at ?t ?p) (free ?p) (next ?p ?q))
  (:action slide :parameters (?t ?p ?q) :precondition (and (at ?t ?p) (free ?q) (next ?p ?q))
    :effect (and (at ?t ?q) (free ?p) (not (at ?t ?p)) (not (free ?q)))))"""


def tiles(side):
    """A sliding puzzle with its tiles in reverse order, which from side 5 on no search here can finish."""
    cells = range(side * side)
    links = [(a, b) for a in cells for b in cells if abs(a % side - b % side) + abs(a // side - b // side) == 1]
    objects = " ".join(f"t{i} p{i}" for i in cells)
    start = " ".join([*(f"(at t{i} p{len(cells) - i})" for i in cells[1:]), *(f"(next p{a} p{b})" for a, b in links)])
    goal = " ".join(f"(at t{i} p{i})" for i in cells[1:])
    return f"(define (problem p) (:domain tiles) (:objects {objects}) (:init (free p0) {start}) (:goal (and {goal})))"


def workers(parent=None):
    children = (parent or psutil.Process()).children()
    # Other tests may have left children that are gone, and those have no command line.
    return [child for child in children if "symbolic" in " ".join(child.as_dict(["cmdline"])["cmdline"] or ())]


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def test_one_thread_or_two_give_the_same_plans(hard, tune):
    tune(scheduler=symbolic_share(300))
    task = ks.load(COURIER / "p01.pddl")
    one, two = (ks.top_k(task, 300, threads=threads) for threads in (1, 2))
    assert list(one) == list(two)
    assert one.statistics.expanded == two.statistics.expanded
    assert one.statistics.details["heuristic"] == "symbolic"


@pytest.mark.parametrize("closed", [True, False], ids=["closed", "dropped"])
def test_nothing_runs_on_after_a_search(closed):
    threads = threading.active_count()
    # On a small task the worker might run out of states, and end by itself before we look.
    one_move = tiles(4).partition("(:goal")[0] + "(:goal (at t15 p0)))"
    plans = ks.top_k(ks.load(DOMAIN, one_move), algorithm="symbolic")
    assert next(plans).cost == 1
    assert len(workers()) == 1
    if closed:
        plans.close()
    else:
        del plans
        gc.collect()
    assert (workers(), threading.active_count()) == ([], threads)


@pytest.mark.parametrize(("limit", "status"), [({"time_limit": 1}, "timeout"), ({"memory_limit": "40M"}, "memout")])
def test_the_limits_hold_for_the_worker(limit, status):
    plans = ks.top_k(ks.load(DOMAIN, tiles(5)), 1, algorithm="symbolic", **limit)
    assert (list(plans), plans.status, workers()) == ([], status, [])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_to_the_command_ends_the_worker(tmp_path, number):
    (tmp_path / "domain.pddl").write_text(DOMAIN)
    (tmp_path / "p.pddl").write_text(tiles(5))
    words = [sys.executable, "-m", "planning_ksearch", "topk", tmp_path / "p.pddl", "--algorithm", "symbolic"]
    with psutil.Popen(words, stderr=subprocess.PIPE, text=True) as command:
        [worker] = eventually(lambda: workers(command))
        eventually(lambda: worker.num_threads() > 1)
        worker.suspend()
        command.send_signal(number)
        assert "Traceback" not in command.communicate()[1]
    eventually(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)


def test_auto_does_without_a_worker_that_fails(hard, monkeypatch, tmp_path):
    (tmp_path / "oxidd.py").write_text("import a_library_that_is_missing")
    monkeypatch.syspath_prepend(tmp_path)
    task = ks.load(COURIER / "p01.pddl")
    assert [plan.cost for plan in ks.top_k(task, 50)] == [plan.cost for plan in ks.top_k(task, 50, heuristic="blind")]
    with pytest.raises(ks.KSearchError, match=r"symbolic search failed.*a_library_that_is_missing"):
        next(ks.top_k(task, algorithm="symbolic"))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_the_search_fits_what_it_may_reserve_or_ends_as_memout(tmp_path, flag):
    def status(mebibytes):
        limited = ["sh", "-c", f'ulimit {flag} {mebibytes << 10}; exec "$@"', "sh", sys.executable]
        words = [*limited, "-m", "planning_ksearch", "topk", COURIER / "p01.pddl", "--algorithm", "symbolic", "--json"]
        return json.loads(subprocess.run(words, capture_output=True, env=environment).stdout)["status"]

    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert status(400) == "solved"
    # Now Rust is asked for a table that is larger than the limit, and aborts.
    (tmp_path / "sitecustomize.py").write_text(
        "from oxidd import bcdd; real = bcdd.BCDDManager; bcdd.BCDDManager = lambda *_: real(1 << 30, 1 << 10, 1)"
    )
    assert status(400) == "memout"


def test_workers_take_turns_on_the_spare_core(monkeypatch, tmp_path):
    (tmp_path / "oxidd.py").write_text("import time; time.sleep(60)")
    monkeypatch.syspath_prepend(tmp_path)
    cores, pair = Cores(2), {}
    with ExitStack() as stack:
        for _ in range(2):
            stack.callback((worker := process.Worker(None, cores)).stop)
            [pair[worker]] = eventually(lambda: set(workers()) - set(pair.values()))
        for asked in pair:
            asked.permit(1)
            eventually(lambda asked=asked: [w for w in pair if pair[w].status() != psutil.STATUS_STOPPED] == [asked])


def test_a_program_may_end_while_the_second_core_works():
    code = """
import planning_ksearch as ks
from planning_ksearch.runtime.cores import BackgroundJob

plans = ks.top_k(ks.Graph({"s": {"t": 1}, "t": {}}.get, "s", "t"), threads=2)
budget = plans._run.budget.cancellable()

def job():
    try:
        while True:
            budget.check()
    finally:
        print("ended")

errand = BackgroundJob(job, budget, plans._run.cores)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "ended\n"


def test_an_easy_task_loads_none_of_it():
    code = "import sys, planning_ksearch as ks; next(ks.top_k(ks.load(sys.argv[1]))); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, COURIER / "p01.pddl"], text=True).split()
    assert "planning_ksearch.search.topk.search" in modules
    assert not {"oxidd", "psutil", "planning_ksearch.symbolic.process"}.intersection(modules)
