"""The worker process. It reads a job, and writes reports until it is done or killed.

An operation on diagrams can take minutes and cannot be cancelled. Only a process can be stopped at any moment.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress

from oxidd.util import DDMemoryError

from planning_ksearch.symbolic.bidirectional import Bidirectional
from planning_ksearch.symbolic.diagrams import Diagrams
from planning_ksearch.symbolic.messages import OUT_OF_MEMORY, Job, Report

_SECONDS_BETWEEN_REPORTS = 0.01
_PR_SET_PDEATHSIG = 1
_sending = threading.Lock()


def main() -> None:
    if sys.platform == "linux":
        with suppress(ImportError, OSError):
            import ctypes

            # A suspended process could not notice that its parent is gone.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    job: Job = pickle.load(sys.stdin.buffer)
    diagrams = Diagrams(job.memory)
    threading.Thread(target=_tell_the_time, args=[diagrams], daemon=True).start()
    try:
        search = Bidirectional(job.task, diagrams)
        bounds: tuple[float, ...] = ()
        for window in search.run():
            if window is not None or bounds != search.bounds():
                _send(Report(diagrams.work(), bounds := search.bounds(), window))
            diagrams.tidy()
    except (DDMemoryError, MemoryError):
        os._exit(OUT_OF_MEMORY)
    os._exit(0)


def _tell_the_time(diagrams: Diagrams) -> None:
    while True:
        time.sleep(_SECONDS_BETWEEN_REPORTS)
        _send(Report(diagrams.work()))


def _send(report: Report) -> None:
    try:
        with _sending:
            pickle.dump(report, sys.stdout.buffer)
            sys.stdout.buffer.flush()
    except OSError:
        os._exit(1)
