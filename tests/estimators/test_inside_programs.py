"""Estimators inside other programs: locked caches, broken event loops, cancellations, forks and exits."""

import asyncio
import multiprocessing
import os
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import tuned
from tests.search.estimation import tokens

LINE = tokens.task({f"e{i}": (i, i + 1) for i in range(3)}, [3])
# Only a test that fails waits this long.
PATIENCE = 20


@pytest.fixture(autouse=True)
def _short_pauses():
    with tuned(estimation={"first_retry_pause": 0.001, "grace_at_limit": 0.01}):
        yield


@pytest.fixture
def never():
    yield (event := threading.Event())
    event.set()


def solve(function, identity="x", timeout=None, retries=0, **options):
    """The status, the cost and the calls."""
    layer = ks.Estimator(function, identity=identity, timeout=timeout, retries=retries)
    results = ks.estimate(LINE, [layer], **{"time_limit": PATIENCE, **options})
    costs = [each.plan.cost for each in results]
    return results.status, costs[-1] if costs else None, results.statistics.details["calls"][0]


def two(action):
    return 2


async def healthy(action):
    return await asyncio.to_thread(two, action)


@pytest.mark.parametrize("workers", [None, 3])
@pytest.mark.parametrize("moment", ["creating", "opening", "writing"])
def test_a_locked_cache_keeps_the_time_limit(moment, workers, tmp_path):
    cache = tmp_path / "cache"
    if moment != "creating":
        solve(two, "other", cache=cache)
    with closing(sqlite3.connect(cache)) as db:
        if moment == "opening":
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
        db.execute("BEGIN IMMEDIATE")
        assert solve(two, cache=cache, time_limit=0.1, workers=workers)[0] == "timeout"
    assert solve(two, cache=cache)[:2] == ("solved", 6)


def test_a_cache_is_read_while_another_program_writes_and_written_once_it_is_done(tmp_path):
    solve(two, cache=tmp_path / "cache")
    with closing(sqlite3.connect(tmp_path / "cache", check_same_thread=False)) as db:
        db.execute("BEGIN IMMEDIATE")
        assert solve(two, cache=tmp_path / "cache") == ("solved", 6, 0)
        (timer := threading.Timer(0.1, db.rollback)).start()
        assert [solve(two, "new", cache=tmp_path / "cache")[2] for _ in range(2)] == [3, 0]
        timer.join()


def fill(barrier, folder, name):
    for turn in range(10):
        barrier.wait(PATIENCE)
        assert solve(two, name, cache=folder / str(turn)) == ("solved", 6, 3)


@pytest.mark.parametrize("way", ["threads", pytest.param("processes", marks=pytest.mark.process)])
def test_runs_may_open_a_new_cache_at_once(way, tmp_path):
    context = multiprocessing.get_context("fork")
    barrier, kind = context.Barrier(3), threading.Thread if way == "threads" else context.Process
    runs = [kind(target=fill, args=(barrier, tmp_path, name)) for name in "abc"]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    assert {solve(two, name, cache=tmp_path / str(turn))[2] for name in "abc" for turn in range(10)} == {0}


async def throw(error):
    raise error


async def cancel_everything():
    for task in asyncio.all_tasks():
        task.cancel()
    await asyncio.sleep(0)


async def stop_the_loop():
    asyncio.get_running_loop().stop()
    await throw(ValueError())


FAILURES = {
    "exit": lambda: throw(SystemExit(1)),
    "exit in a task": lambda: asyncio.gather(throw(SystemExit(1))),
    "interrupt": lambda: throw(KeyboardInterrupt()),
    "interrupt in a task": lambda: asyncio.gather(throw(KeyboardInterrupt())),
    "cancelled": cancel_everything,
    "stopped": stop_the_loop,
}


@pytest.mark.parametrize("workers", [None, 3])
@pytest.mark.parametrize("failure", FAILURES)
def test_a_failed_async_estimator_spoils_no_later_one(failure, workers):
    async def failing(action):
        await FAILURES[failure]()

    with pytest.raises(ks.EstimatorError, match="raised"):
        solve(failing, workers=workers)
    assert solve(healthy) == ("solved", 6, 3)


@pytest.mark.parametrize("blocks", ["the loop", "its threads"])
def test_a_hanging_async_estimator_spoils_no_later_one(blocks, never):
    async def hanging(action):
        if blocks == "the loop":
            never.wait()
        await asyncio.gather(*(asyncio.to_thread(never.wait) for _ in range(40)))

    assert solve(hanging, time_limit=0.2)[0] == "timeout"
    assert solve(healthy) == ("solved", 6, 3)


def test_a_retry_gets_past_the_attempt_that_blocks_the_loop(never):
    attempts = iter(range(99))

    async def cost(action):
        return never.wait() if next(attempts) == 0 else 2

    assert solve(cost, timeout=0.3, retries=5)[:2] == ("solved", 6)


def test_searches_share_a_loop_even_if_their_calls_block_it_for_a_while(never):
    loops = []

    async def cost(action):
        loops.append(asyncio.get_running_loop())
        never.wait(0.7 if len(loops) == 1 else 0)
        return 2

    assert [solve(cost, workers=3)[1] for _ in range(2)] == [6, 6]
    assert len(set(loops)) == 1


@pytest.mark.parametrize("way", ["main thread", "workers", "timeout", "async", "cache"])
def test_closing_from_another_thread_ends_every_wait(way, never, tmp_path):
    def cost(action):
        pool.submit(results.close).result()
        if way == "cache":
            db.execute("BEGIN IMMEDIATE")
            return 2
        return asyncio.Event().wait() if way == "async" else never.wait()

    layer = ks.Estimator(cost, identity="x", timeout=1000 if way == "timeout" else None)
    results = ks.estimate(LINE, [layer], workers=2 if way == "workers" else None, cache=tmp_path / "cache")
    with closing(sqlite3.connect(tmp_path / "cache")) as db, ThreadPoolExecutor(3) as pool:
        found = pool.submit(list, results).result(PATIENCE) if way == "async" else list(results)
    assert (found, results.status) == ([], "closed")


@pytest.mark.process
def test_a_forked_child_has_its_own_loop_threads_and_connection(tmp_path):
    cache, context = tmp_path / "cache", multiprocessing.get_context("fork")
    parent_is_done = context.Event()

    def in_child():
        assert not [file for file in psutil.Process().open_files() if file.path.startswith(str(cache))]
        assert solve(healthy, "child", cache=cache, workers=2) == ("solved", 6, 3)
        assert parent_is_done.wait(PATIENCE)
        assert solve(two, "later", cache=cache) == ("solved", 6, 3)

    layers = [ks.Estimator(lambda action: 1, identity="first"), ks.Estimator(healthy, identity="parent")]
    results = ks.estimate(LINE, layers, cache=cache, workers=2, algorithm="a-beauty")
    next(results)
    (child := context.Process(target=in_child, daemon=True)).start()
    assert list(results)[-1].plan.cost == 6
    parent_is_done.set()
    child.join(PATIENCE)
    assert child.exitcode == 0
    assert [solve(two, name, cache=cache)[2] for name in ("parent", "child", "later")] == [0, 0, 0]


EXITING = """
import asyncio, threading, planning_ksearch as ks
called = threading.Semaphore(0)
async def hanging(edge):
    called.release()
    await asyncio.to_thread(threading.Event().wait)
def busy(edge):
    called.release()
    return 1
graph = ks.Graph(lambda n: [(n + 1, 1), (n + 2, 1)], 0, -1)
for function in hanging, busy:
    results = ks.estimate(graph, [function], workers=2)
    threading.Thread(target=list, args=[results], daemon=True).start()
    called.acquire(), called.acquire()
"""


@pytest.mark.process
def test_a_program_may_exit_while_estimators_run():
    environment = {**os.environ, "PYTHONPATH": str(Path(ks.__file__).parents[1])}
    done = subprocess.run([sys.executable, "-c", EXITING], env=environment, capture_output=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (0, b"")
