"""The searching process's end of the worker: it starts, suspends and kills it, and collects its reports."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections import deque
from contextlib import suppress

import psutil

from planning_ksearch.runtime.cores import Cores
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.machine import resident_bytes
from planning_ksearch.symbolic.messages import OUT_OF_MEMORY, Job, Report

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from planning_ksearch.symbolic.worker import main; main()"
_ENVIRONMENT = {
    # Diagrams are read at random, so huge pages save most TLB misses.
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
}


class Worker:
    """It runs while its work is below what is permitted, a core is spare, and no other worker was asked since."""

    def __init__(self, job: Job, cores: Cores) -> None:
        self._permitted: float = 0
        # Why it ended, unless it was done, out of memory or stopped.
        self.failure = ""
        # Whether it has ended within the work that was asked about.
        self.exhausted = False
        self._cores = cores
        self._reports = deque[Report]()
        self._work = 0
        self._process: psutil.Popen | None = None
        self._running, self._stopped, self._ended = True, False, False
        cores.listeners.append(self._regulate)
        self._thread = threading.Thread(target=self._attend, args=[job], daemon=True)
        self._thread.start()

    def permit(self, work: float) -> None:
        with self._cores.changed:
            self._permitted = max(self._permitted, work + 1)
            self._cores.favour(self)

    def next_report(self, until: float, budget: Budget) -> Report | None:
        """The next one with news, if it comes within this much work. Waits until that is known."""
        self._cores.wait(lambda: self._reports or self._work > until or self._ended, budget)
        self.exhausted = not self._reports and self._work <= until
        return self._reports.popleft() if self._reports and self._reports[0].work <= until else None

    def resident_bytes(self) -> int:
        return 0 if self._process is None or self._ended else resident_bytes(self._process.pid)

    def stop(self) -> None:
        with self._cores.changed:
            self._stopped = True
            self._regulate()
        if self._thread is not threading.current_thread():
            self._thread.join()

    def _regulate(self) -> None:
        if self._process is None or self._ended:
            return
        may_run = self._cores.spare and self._cores.favourite is self and self._work < self._permitted
        with suppress(psutil.Error, OSError):
            if self._stopped:
                self._process.kill()
            elif self._running != may_run:
                self._running = may_run
                self._process.resume() if may_run else self._process.suspend()

    def _attend(self, job: Job) -> None:
        try:
            self._talk(job)
        except OSError as error:
            self.failure = str(error)
        finally:
            with self._cores.changed:
                self._ended = True
                self._cores.listeners.remove(self._regulate)
                self._cores.changed.notify_all()

    def _talk(self, job: Job) -> None:
        with (
            tempfile.TemporaryFile() as errors,
            psutil.Popen(
                [sys.executable, "-c", _BOOT, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=_ENVIRONMENT | os.environ,
                # Ctrl-C is for the parent. And when that dies, a group of our own is woken and hung up on.
                process_group=None if sys.platform == "win32" else 0,
            ) as process,
        ):
            self._process = process
            with suppress(OSError, EOFError, pickle.UnpicklingError):  # it has ended
                self._receive(Report(0))
                with process.stdin:
                    pickle.dump(job, process.stdin)
                while True:
                    self._receive(pickle.load(process.stdout))
            process.stdout.close()  # which ends one that wrote something other than reports
            with self._cores.changed, suppress(psutil.Error):
                self._process = None
                process.resume()
            if (code := process.wait()) not in (0, OUT_OF_MEMORY) and not self._stopped:
                errors.seek(0)
                self.failure = errors.read().decode(errors="replace").strip().rpartition("\n")[2] or f"exit code {code}"

    def _receive(self, report: Report) -> None:
        with self._cores.changed:
            if report.bounds:
                self._reports.append(report)
            self._work = max(self._work, report.work)
            self._regulate()
            self._cores.changed.notify_all()
