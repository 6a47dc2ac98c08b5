"""Where jobs run: in local processes, or on a Dask cluster. Both yield each job with its row or its exception."""

from __future__ import annotations

import asyncio
import itertools
import logging
import multiprocessing
import os
import queue
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any

from pddl_benchmarks.sweeps.jobs import Job
from pddl_benchmarks.sweeps.runner import run_job
from pddl_benchmarks.sweeps.store import Row
from planning_ksearch.errors import KSearchError, OptionError

Results = Generator[tuple[Job, Row | BaseException], None, None]
CONNECT_SECONDS = 10
ANSWER_SECONDS = 60  # a scheduler that is silent for this long counts as lost
REMINDER_SECONDS = 300


def _follow_parent() -> None:
    """Make a worker end with the sweep, even one that is killed. Its monitor then ends the planner."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _reaping_our_own_children() -> Iterator[None]:
    """Restore the default handling of SIGCHLD.

    If something else reaps a worker, multiprocessing thinks that it is still alive, and may signal a reused id.
    """
    previous = signal.getsignal(signal.SIGCHLD)
    if previous in (signal.SIG_DFL, None) or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGCHLD, previous)


def run_locally(jobs: list[Job], workers: int) -> Results:
    others = set(multiprocessing.active_children())
    waiting, running = iter(jobs), dict[futures.Future[Row], Job]()
    context = multiprocessing.get_context("spawn")
    with _reaping_our_own_children(), futures.ProcessPoolExecutor(workers, context, _follow_parent) as pool:
        try:
            while True:
                running |= {pool.submit(run_job, j): j for j in itertools.islice(waiting, 2 * workers - len(running))}
                if not running:
                    return
                for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                    yield running.pop(future), future.exception() or future.result()
        except futures.BrokenExecutor:
            raise KSearchError("a worker process was killed; the same command resumes the sweep") from None
        finally:
            if running:
                for worker in set(multiprocessing.active_children()) - others:
                    worker.kill()


def run_on_cluster(jobs: list[Job], address: str, say: Callable[[str], None]) -> Results:
    """Dask hands a lost worker's jobs to another. Only this process writes results, so none can be doubled."""
    try:
        import distributed
    except ImportError:
        raise OptionError("--cluster needs Dask: pip install 'dask[distributed]'") from None
    for name in ("distributed", "distributed.client"):  # they log tracebacks for what we report ourselves
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(f"no Dask scheduler at {address}: {error}") from None
    try:
        yield from _run_through(client, jobs, address, say)
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _run_through(client: Any, jobs: list[Job], address: str, say: Callable[[str], None]) -> Results:
    def ask(request: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        # Dask has many ways to fail once the connection is gone.
        with suppress(Exception, asyncio.CancelledError):
            if client.status == "running":
                return request(*arguments, **options)
        raise KSearchError(f"lost the scheduler at {address}; the same command resumes the sweep")

    def count_threads() -> int:
        return sum(client.sync(client.scheduler.ncores, callback_timeout=ANSWER_SECONDS).values())

    waiting, running, finished = deque(jobs), dict[Any, Job](), queue.SimpleQueue[Any]()
    reminder = 0.0
    while waiting or running:
        if threads := ask(count_threads):
            reminder = 0.0
        elif time.monotonic() >= reminder:
            reminder = time.monotonic() + REMINDER_SECONDS
            left = len(waiting) + len(running)
            say(f"no workers at {address}; waiting for one, with {left} runs to make. Ctrl-C keeps the finished runs")
        # Jobs carry their files, so only a window of them is sent ahead. It grows as workers join.
        while waiting and len(running) < 16 + 2 * threads:
            job = waiting.popleft()
            future = ask(client.submit, run_job, job.packed(), pure=False)
            running[future] = job
            future.add_done_callback(finished.put)
        try:
            future = finished.get(timeout=1)
        except queue.Empty:
            continue
        try:
            result = future.result()
        except (Exception, asyncio.CancelledError) as error:
            ask(count_threads)  # the fault may not be the run's
            result = error
        yield running.pop(future), result
