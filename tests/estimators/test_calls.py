"""Calls in flight: workers, async functions, timeouts, retries, limits and signals."""

import asyncio
import itertools
import os
import signal
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import tuned
from tests.search.estimation import tokens
from tests.search.estimation.worlds import World

STEPS = 12
LINE = tokens.task({f"e{i}": (i, i + 1) for i in range(STEPS)}, [STEPS])
# Only a test that fails waits this long.
PATIENCE = 30


@pytest.fixture(autouse=True)
def _short_pauses():
    with tuned(estimation={"first_retry_pause": 0.001, "grace_at_limit": 0.01, "grace_at_signal": PATIENCE}):
        yield


@pytest.fixture
def never():
    event = threading.Event()
    yield event
    event.set()


def step(action):
    return int(action.arguments[1][1:])


def run(function, options=None, **keywords):
    return ks.estimate(LINE, [lambda action: 1, ks.Estimator(function, identity="dear", **keywords)], **options or {})


def stored(cache):
    """The last layer's answers, which in these tests are all 2."""
    with closing(sqlite3.connect(cache)) as db:
        return db.execute("SELECT count(*) FROM estimates WHERE lower = '2'").fetchone()[0]


@settings(derandomize=True, database=None, deadline=None, max_examples=20)
@given(st.integers(0, 10**9))
def test_answers_are_the_same_under_shuffled_delays(seed):
    def answer(delays):
        def sleeping(function):
            return lambda *arguments: time.sleep(delays.random() / 1000) or function(*arguments)

        def awaiting(function):
            async def estimator(*arguments):
                await asyncio.sleep(delays.random() / 1000)
                return function(*arguments)

            return estimator

        world = World(seed)
        options = world.rng.choice([{}, {"k": 5}, {"suboptimality": 1.3}, {"algorithm": "a-beauty"}, {"max_calls": 9}])
        results = ks.estimate(world.problem, world.layers(delays.choice([sleeping, awaiting])), workers=4, **options)
        found = list(results)
        assert sum(results.statistics.details["calls"]) == world.calls.total() <= options.get("max_calls", 10**6)
        if found and not options.keys() & {"suboptimality", "max_calls"}:
            assert found[-1].lower_bound == min(world.cheapest(1, world.tightest), default=found[-1].lower_bound)
        return found, results.status, results.statistics.details

    assert answer(Random(1)) == answer(Random(2)) == answer(Random(5))


@pytest.mark.parametrize(
    ("workers", "concurrency", "batch", "expected"),
    [(None, None, None, 1), (4, None, None, 4), (None, 3, None, 3), (6, 2, None, 2), (2, 6, None, 2), (3, None, 2, 3)],
)
def test_calls_in_flight(workers, concurrency, batch, expected):
    barrier, flying, peaks = threading.Barrier(expected), [], []

    def meet(asked):
        flying.append(asked)
        barrier.wait(PATIENCE)
        peaks.append(len(flying))
        flying.remove(asked)
        return [2] * len(asked) if batch else 2

    *_, best = run(meet, {"workers": workers}, concurrency=concurrency, batch=batch)
    assert (best.plan.cost, max(peaks)) == (2 * STEPS, expected)


@pytest.mark.parametrize("algorithm", ["auto", "ei-ucs", "beauty"])
def test_the_edges_of_a_vertex_are_asked_together(algorithm):
    barrier = threading.Barrier(4)
    graph = ks.Graph(lambda n: [] if n else [(head, 1) for head in range(1, 5)], 0, 4)
    *_, best = ks.estimate(graph, [lambda edge: 0 * barrier.wait(PATIENCE) + 2], workers=4, algorithm=algorithm)
    assert best.plan.cost == 2


def test_idle_workers_take_the_rivals_of_the_best_plan():
    barrier = threading.Barrier(4)
    task = tokens.task({f"e{i}": (0, 1) for i in range(4)}, [1])
    *_, best = ks.estimate(task, [lambda a: 1, lambda a: 0 * barrier.wait(PATIENCE) + 9 - step(a)], workers=4)
    assert best.plan.cost == 6


@pytest.mark.parametrize("workers", [None, STEPS])
def test_async_functions_inside_a_running_loop(workers):
    barrier = asyncio.Barrier(workers or 1)

    async def cost(action):
        await asyncio.wait_for(barrier.wait(), PATIENCE)
        return 2

    async def notebook():
        return [list(run(cost, {"workers": workers}))[-1].plan.cost for _ in range(2)]

    assert asyncio.run(notebook()) == [2 * STEPS] * 2


def test_one_call_at_a_time_stays_on_the_callers_thread():
    with closing(sqlite3.connect(":memory:")) as db:
        *_, best = run(lambda action: db.execute("SELECT 2").fetchone()[0], {"time_limit": PATIENCE}, retries=1)
    assert best.plan.cost == 2 * STEPS


def flaky(failures):
    attempts = [itertools.count(1) for _ in range(STEPS)]

    def cost(action):
        if next(attempts[step(action)]) <= failures:
            raise ConnectionError("busy")
        return 2

    return cost


@pytest.mark.parametrize("workers", [None, 5])
def test_retries_count_as_calls(workers):
    results = run(flaky(2), {"workers": workers}, retries=2)
    assert (list(results)[-1].plan.cost, results.statistics.details["calls"][1]) == (2 * STEPS, 3 * STEPS)
    results = run(flaky(2), {"workers": workers, "max_calls": [None, 20]}, retries=2)
    list(results)
    assert (results.status, results.statistics.details["calls"][1]) == ("budget", 20)
    with pytest.raises(
        ks.EstimatorError, match=r"e0 .* ConnectionError: busy \(at .*test_calls.py:\d+\), .* 2 attempts"
    ):
        list(run(flaky(2), {"workers": workers}, retries=1))


def test_a_call_that_times_out_is_made_again(never):
    attempts = itertools.count()
    results = run(lambda action: never.wait() if next(attempts) == 0 else 2, timeout=0.3, retries=5)
    assert list(results)[-1].plan.cost == 2 * STEPS
    with pytest.raises(ks.EstimatorError, match=r"no answer within its timeout of 0\.01 s"):
        list(run(lambda action: never.wait(), timeout=0.01))


def test_a_coroutine_that_times_out_is_cancelled():
    cancelled = threading.Event()

    async def hang(action):
        try:
            await asyncio.Event().wait()
        finally:
            cancelled.set()

    with pytest.raises(ks.EstimatorError, match="no answer within"):
        list(run(hang, timeout=0.2))
    assert cancelled.wait(PATIENCE)


def test_an_answer_that_comes_after_the_search_is_cached(never, tmp_path):
    with pytest.raises(ks.EstimatorError, match="no answer within"):
        list(run(lambda action: 2 * never.wait(), {"cache": tmp_path / "cache"}, timeout=0.01))
    never.set()
    for thread in threading.enumerate():
        if thread.name == "ksearch estimator":
            thread.join(PATIENCE)
    assert stored(tmp_path / "cache") == 1


def test_a_failure_waits_for_the_other_answers_and_names_the_first_fault(tmp_path):
    barrier = threading.Barrier(STEPS)

    def cost(action):
        barrier.wait(PATIENCE)
        time.sleep(0 if step(action) == 7 else 0.05)
        return 1 / 0 if step(action) in (3, 7) else 2

    with pytest.raises(ks.EstimatorError, match="e3"):
        list(run(cost, {"workers": STEPS, "cache": tmp_path / "cache"}))
    assert stored(tmp_path / "cache") == STEPS - 2


@pytest.mark.parametrize("way", ["main thread", "other thread", "workers", "async", "catching"])
def test_the_time_limit_ends_a_call_that_hangs(way, never):
    async def hang(action):
        await asyncio.Event().wait()

    def catching(action):
        while not never.is_set():
            try:
                never.wait()
            except Exception:
                continue

    function = {"async": hang, "catching": catching}.get(way, lambda action: never.wait())
    results = run(function, {"time_limit": 0.2, "workers": 3 if way == "workers" else None})
    with ThreadPoolExecutor() as pool:
        pool.submit(list, results).result() if way == "other thread" else list(results)
    assert results.status == "timeout"


def test_ctrl_c_waits_for_the_answers_under_way(tmp_path):
    barrier = threading.Barrier(4)

    def cost(action):
        if barrier.wait(PATIENCE) == 0:
            os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.2)
        return 2

    results = run(cost, {"workers": 4, "cache": tmp_path / "cache"})
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            list(results)
    finally:
        signal.signal(signal.SIGINT, before)
    assert stored(tmp_path / "cache") == results.statistics.details["calls"][1] >= 4


@pytest.mark.parametrize("keywords", [{"concurrency": 0}, {"timeout": 0}, {"timeout": "x"}, {"retries": -1}])
def test_wrong_keywords_are_refused(keywords):
    with pytest.raises(ks.OptionError):
        ks.Estimator(len, **keywords)
