"""Where jobs run: in local processes, or on a Dask cluster. Both yield each job with its row or its exception."""

from __future__ import annotations

import itertools
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator
from concurrent import futures

from pddl_benchmarks.sweeps.jobs import Job
from pddl_benchmarks.sweeps.runner import run_job
from pddl_benchmarks.sweeps.store import Row
from planning_ksearch.errors import KSearchError, OptionError

Results = Generator[tuple[Job, Row | BaseException], None, None]
CONNECT_SECONDS = 10


def _follow_parent() -> None:
    """Make a worker end with the sweep, even one that is killed. Its monitor then ends the planner."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def run_locally(jobs: list[Job], workers: int) -> Results:
    others = set(multiprocessing.active_children())
    waiting, running = iter(jobs), dict[futures.Future[Row], Job]()
    with futures.ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent) as pool:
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


def run_on_cluster(jobs: list[Job], address: str) -> Results:
    """Dask hands a lost worker's jobs to another. Only this process writes results, so none can be doubled."""
    try:
        import distributed
    except ImportError:
        raise OptionError("--cluster needs Dask: pip install 'planning-ksearch[cluster]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks for what we report ourselves
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(f"no Dask scheduler at {address}: {error}") from None
    with client:
        waiting, running, finished = iter(jobs), dict[object, Job](), distributed.as_completed(loop=client.loop)
        while True:
            if client.status != "running":
                raise KSearchError(f"lost the scheduler at {address}; the same command resumes the sweep")
            # Jobs carry their files, so only a window of them is sent ahead. It grows as workers join.
            window = 16 + 2 * sum(client.nthreads().values())
            for job in itertools.islice(waiting, max(0, window - len(running))):
                future = client.submit(run_job, job.packed(), pure=False)
                running[future.key] = job
                finished.add(future)
            if not running:
                return
            future = next(finished)
            try:
                result = future.result()
            except Exception as error:
                result = error
            yield running.pop(future.key), result
