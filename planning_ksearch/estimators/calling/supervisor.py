"""Running the user's code within the limits.

One rule says when such code is given up: a limit was reached, and the grace period after it is over. Code on a worker
thread is then left behind, and code on the caller's main thread is interrupted by the watchdog.
"""

from __future__ import annotations

import math
import time
from collections.abc import Awaitable, Callable, Generator, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from planning_ksearch.errors import LimitReached
from planning_ksearch.estimators.calling.threads import Threads
from planning_ksearch.estimators.calling.watchdog import POLL_SECONDS, Abandoned, Watchdog, can_interrupt
from planning_ksearch.runtime import limits
from planning_ksearch.runtime.tuning import EstimationTuning

if TYPE_CHECKING:
    from concurrent.futures import Future

Value = TypeVar("Value")


class Overdue(Exception):
    """A call outlasted its layer's timeout."""


class Supervisor:
    """The user's code stays on the caller's thread if it can, since its connections may belong to that thread.

    With a `worker`, the whole search moves to its thread and takes that code along. There, even code that
    catches every exception can be given up, and a call needs no switch of threads.
    """

    def __init__(self, budget: limits.Budget, tuning: EstimationTuning, worker: Threads | None = None) -> None:
        self.budget, self.tuning, self._use_worker = budget, tuning, worker is not None
        # The worker is apart from the threads for concurrent calls, so that it is always the same thread.
        self.threads, self._worker = Threads(), worker or Threads()
        self._watchdog = Watchdog(self.check, interrupts=worker is None)
        self.longest_call = 0.0
        self._awaited: set[Future[Any]] = set()
        # The status of the limit that was reached, and the time at which calls are given up.
        self._status: str | None = None
        self._give_up_at = math.inf

    def call(self, function: Callable[..., Value], *arguments: object) -> Value:
        """Run the user's code from the search's thread. Raises Abandoned."""
        if self.budget.deadline < math.inf and not (self._use_worker or can_interrupt()):
            return self.wait(self._worker.submit(function, *arguments))
        value = self._watchdog.guard(function, *arguments)
        if self._status is not None and time.monotonic() >= self._give_up_at:
            raise Abandoned(self._status)  # a search that was left behind must not go on
        return value

    def search(self, function: Callable[..., Value], *arguments: object) -> Value:
        """Run a part of the search, which may `call`. It is left behind only while it is inside such a call."""
        try:
            if not self._use_worker:
                return function(*arguments)
            future = self._worker.submit(function, *arguments)
            while not _ends_soon(future):
                self._watchdog.check_call()
            return future.result()
        except Abandoned as abandoned:
            raise LimitReached(*abandoned.args) from None

    def stream(self, items: Iterator[Value]) -> Generator[Value, None, Any]:
        """The items of a search and its return value, each fetched by `search`."""
        try:
            while True:
                yield self.search(next, items)
        except StopIteration as stop:
            return stop.value

    def wait(self, future: Future[Value], deadline: float = math.inf) -> Value:
        """The result of a call on another thread. Raises Overdue at the deadline."""
        while not _ends_soon(future, deadline):
            self.check(deadline)
        return future.result()

    def result_of(self, awaitable: Awaitable[Any], deadline: float = math.inf) -> Any:
        from planning_ksearch.estimators.calling import event_loop

        return event_loop.result_of(awaitable, lambda: self.check(deadline), self._awaited)

    def sleep(self, seconds: float, grace: bool) -> None:
        """Without `grace`, a limit ends the sleep at once."""
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            self.check()
            if self._status is not None and not grace:
                raise Abandoned(self._status)
            time.sleep(min(left, POLL_SECONDS))

    def check(self, deadline: float = math.inf) -> None:
        """Raise Abandoned if the calls under way must be given up, or Overdue at one call's deadline."""
        try:
            self.budget.check()
        except LimitReached as limit:
            self.stop(limit)
        if time.monotonic() >= self._give_up_at:
            raise Abandoned(self._status)
        if time.monotonic() >= deadline:
            raise Overdue

    def stop(self, cause: LimitReached | KeyboardInterrupt) -> None:
        """Begin the grace period. After a signal there is time for a call as slow as those so far."""
        if self._status is None:
            by_signal = isinstance(cause, KeyboardInterrupt) or limits.interrupted.is_set()
            grace = max(self.tuning.grace_at_signal, 2 * self.longest_call) if by_signal else self.tuning.grace_at_limit
            self._status, self._give_up_at = getattr(cause, "status", "interrupted"), time.monotonic() + grace

    def close(self) -> None:
        self._status, self._give_up_at = self._status or "interrupted", 0.0
        self._watchdog.close()
        self._worker.close()
        self.threads.close()


def _ends_soon(future: Future[Any], deadline: float = math.inf) -> bool:
    with suppress(TimeoutError):
        future.exception(min(POLL_SECONDS, deadline - time.monotonic()))
    return future.done()
