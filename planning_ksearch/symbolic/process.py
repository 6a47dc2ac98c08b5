"""Starting, suspending and killing the worker process, and collecting its reports."""

from __future__ import annotations

import math
import os
from collections import deque

from planning_ksearch.runtime.children import Helper
from planning_ksearch.runtime.cores import Cores
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.machine import reservable_bytes
from planning_ksearch.symbolic.messages import Job, Report

_FUNCTION = "planning_ksearch.symbolic.worker:serve"


def _environment() -> dict[str, str]:
    # Diagrams are read at random, so huge pages save most TLB misses.
    defaults = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}
    if reservable_bytes() < math.inf:
        defaults["MALLOC_ARENA_MAX"] = "1"  # each further arena would reserve 64 MiB
    # A backtrace would push the cause of a failure out of the end of the error output.
    return defaults | dict(os.environ) | {"RUST_BACKTRACE": "0"}


class Worker:
    """It runs while its work is below what is permitted, a core is spare, and no other worker was asked since."""

    def __init__(self, job: Job, cores: Cores) -> None:
        self._permitted: float = 0
        # Whether it has ended within the work that was asked about.
        self.exhausted = False
        self._cores = cores
        self._reports = deque[Report]()
        self._work = 0
        self._ended = False
        self._helper = Helper(_FUNCTION, job, self._receive, environment=_environment())
        with cores.changed:
            cores.listeners.append(self._suspend_or_resume)
            self._suspend_or_resume()
        self._helper.start(self._end)

    @property
    def failure(self) -> str:
        """Why it ended, unless it was done, out of memory or stopped."""
        return self._helper.failure

    def permit(self, work: float) -> None:
        with self._cores.changed:
            self._permitted = max(self._permitted, work + 1)
            self._cores.prefer(self)

    def next_report(self, until: float, budget: Budget) -> Report | None:
        """The next report with bounds, or None if there is none within `until` work. Waits until that is known."""
        self._cores.wait(lambda: self._reports or self._work > until or self._ended, budget)
        self.exhausted = not self._reports and self._work <= until
        return self._reports.popleft() if self._reports and self._reports[0].work <= until else None

    def resident_bytes(self) -> int:
        return self._helper.resident_bytes()

    def stop(self) -> None:
        self._helper.stop()

    def _suspend_or_resume(self) -> None:
        may_run = self._cores.spare and self._cores.preferred_helper is self and self._work < self._permitted
        self._helper.suspend(not may_run)

    def _receive(self, report: Report) -> None:
        with self._cores.changed:
            if report.bounds:
                self._reports.append(report)
            self._work = max(self._work, report.work)
            self._suspend_or_resume()
            self._cores.changed.notify_all()

    def _end(self) -> None:
        with self._cores.changed:
            self._ended = True
            self._cores.listeners.remove(self._suspend_or_resume)
            self._cores.changed.notify_all()
