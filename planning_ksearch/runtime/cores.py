"""The cores of one request. They change when work is done, never which work, so answers do not depend on them."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.machine import available_cores

# A search and whatever prepares its guidance. A third core would seldom find work.
_MOST_BY_DEFAULT = 2
_SECONDS_BETWEEN_CHECKS = 0.01


class Cores:
    def __init__(self, threads: int | None) -> None:
        self._threads = threads or _from_environment()
        self._busy = 1
        # Held while anything that threads wait for changes, and notified afterwards.
        self.changed = threading.Condition()
        # Called when a core is taken or given back.
        self.listeners: list[Callable[[], None]] = []
        # Of the helper processes, the one that may have a spare core.
        self.preferred_helper: object = None
        # Whether the request has started any thread or process.
        self.has_helpers = False
        self._jobs = weakref.WeakSet[BackgroundJob]()

    @cached_property
    def count(self) -> int:
        return self._threads or min(available_cores(), _MOST_BY_DEFAULT)

    @property
    def spare(self) -> bool:
        return self._busy < self.count

    def wait(self, ready: Callable[[], object], budget: Budget) -> None:
        """Give this thread's core to others until `ready()`."""
        with self._taking(-1):
            while True:
                with self.changed:
                    if self.changed.wait_for(ready, _SECONDS_BETWEEN_CHECKS):
                        return
                budget.check()

    def prefer(self, helper: object) -> None:
        self.preferred_helper = helper
        self._take(0)

    def close(self) -> None:
        """End all jobs. One that outlives the interpreter would abort it."""
        for job in list(self._jobs):
            job.cancel()

    @contextmanager
    def _taking(self, cores: int) -> Iterator[None]:
        self._take(cores)
        try:
            yield
        finally:
            self._take(-cores)

    def _take(self, cores: int) -> None:
        with self.changed:
            self._busy += cores
            for listener in self.listeners:
                listener()
            self.changed.notify_all()


class BackgroundJob:
    """Work whose result is needed later. If one of `cores` is spare it starts now, and otherwise in `finish`.

    `budget` must be one that only the job uses, since `cancel` ends it.
    """

    def __init__(self, function: Callable[[], None], budget: Budget, cores: Cores | None) -> None:
        self._function, self._budget, self._cores = function, budget, cores or Cores(1)
        self._outcome: BaseException | int | None = None  # a failure, or the work done
        self._thread = None
        if self._cores.spare:
            self._cores.has_helpers = True
            self._cores._take(1)
            try:
                (thread := threading.Thread(target=self._run, daemon=True)).start()
            except RuntimeError:  # a container may allow no further thread
                self._cores._take(-1)
            else:
                self._thread = thread
                self._cores._jobs.add(self)

    def finish(self) -> None:
        if self._thread is None:
            return self._function()
        self._cores.wait(lambda: self._outcome is not None, self._budget)
        self._thread.join()
        outcome, self._outcome = self._outcome, 0
        if isinstance(outcome, BaseException):
            raise outcome
        return _core.spend(outcome or 0)

    def cancel(self) -> None:
        self._budget.cancel()
        if self._thread not in (None, threading.current_thread()):
            self._thread.join()
        self._outcome = LimitReached("interrupted")

    def _run(self) -> None:
        try:
            self._function()
            self._outcome = _core.spent()
        except BaseException as failure:
            self._outcome = failure
        self._cores._take(-1)


def _from_environment() -> int | None:
    text = os.environ.get("KSEARCH_THREADS", "").strip()
    if text and not (text.isdecimal() and int(text)):
        raise OptionError(f"KSEARCH_THREADS must be a whole number of at least 1, not {text!r}")
    return int(text) if text else None
