"""The worker process. It reads a job, and writes reports until it is done or killed.

An operation on diagrams can take minutes and cannot be cancelled. Only a process can be stopped at any moment.
"""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from planning_ksearch.runtime.machine import reservable_bytes, resident_bytes
from planning_ksearch.symbolic.bidirectional import Bidirectional
from planning_ksearch.symbolic.diagrams import Diagrams
from planning_ksearch.symbolic.messages import Job, Report

_SECONDS_BETWEEN_REPORTS = 0.01
# Under `ulimit -v` or `-d`, the diagrams get this part of what can be reserved. The rest is for a stack, for Python and
# for hash tables while they double. The search survives a full node table, but Rust aborts when an allocation fails.
_DIAGRAMS_SHARE = 0.6
# OxiDD would reserve 1 GiB for its thread's stack, however little memory there is.
_STACK_SHARE, _LEAST_STACK_BYTES, _MOST_STACK_BYTES = 1 / 16, 4 << 20, 1 << 30


def serve(job: Job, send: Callable[[Report], None]) -> None:
    memory = int(min(job.memory, _DIAGRAMS_SHARE * reservable_bytes()))
    stack = min(max(int(_STACK_SHARE * memory), _LEAST_STACK_BYTES), _MOST_STACK_BYTES)
    os.environ["OXIDD_STACK_SIZE"] = str(stack)
    diagrams = Diagrams(memory, reserved=max(0, memory + resident_bytes() - job.memory))
    threading.Thread(target=_report_work, args=[diagrams, send], daemon=True).start()
    search = Bidirectional(job.task, diagrams, job.tuning)
    bounds: tuple[float, ...] = ()
    for table in search.run():
        if table is not None or bounds != search.bounds():
            send(Report(diagrams.work(), bounds := search.bounds(), table))
        diagrams.end_operation()


def _report_work(diagrams: Diagrams, send: Callable[[Report], None]) -> None:
    """Tell the parent how much work is done, also in the middle of a long operation."""
    while True:
        time.sleep(_SECONDS_BETWEEN_REPORTS)
        with suppress(MemoryError):
            send(Report(diagrams.work()))
