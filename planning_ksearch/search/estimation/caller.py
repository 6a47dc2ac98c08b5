"""Making calls: several at once, with timeouts and retries, and within the limits.

A round of calls ends when all of them have, and its results are in the order asked. So nothing depends on which call
returns first. One call at a time is made on the search's own thread, where the estimator's connections were opened.
"""

from __future__ import annotations

import itertools
import math
import threading
import time
from collections import deque
from collections.abc import Awaitable, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from planning_ksearch.errors import KSearchError, LimitReached
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.estimation.allowance import Allowance
from planning_ksearch.search.estimation.answers import Units
from planning_ksearch.search.estimation.call import Call
from planning_ksearch.search.estimation.layers import Layer
from planning_ksearch.search.estimation.threads import Threads
from planning_ksearch.search.estimation.watchdog import NAP, Abandoned, Watchdog, can_break_in

if TYPE_CHECKING:
    from concurrent.futures import Future

# The seconds before the first retry. They double with each further one.
_FIRST_BACK_OFF, _LONGEST_BACK_OFF = 0.1, 30.0
# The seconds that calls under way get to finish, since they are paid for.
_GRACE_AT_A_LIMIT, _GRACE_AT_A_SIGNAL = 0.5, 1.0


class _Overdue(Exception):
    """A call outlasted its layer's timeout."""


class Caller:
    def __init__(self, layers: Sequence[Layer], allowance: Allowance, budget: Budget) -> None:
        self._layers, self.allowance, self._budget = layers, allowance, budget
        self._watchdog = Watchdog(budget, self._grace)
        self._stopped = threading.Event()
        self._threads = Threads()
        self._longest_call = 0.0
        self._awaited: set[Future[Any]] = set()

    def close(self) -> None:
        self._stopped.set()
        self._watchdog.close()
        self._threads.close()

    def make(self, index: int, calls: Iterable[Call]) -> list[Units]:
        """The bounds for the questions of one layer's calls. If some fail, the first one's error is raised."""
        layer = self._layers[index]
        if layer.waits and (layer.concurrency > 1 or (self._budget.deadline < math.inf and not can_break_in())):
            return self._make_together(index, deque(calls))
        bounds = []
        for call in calls:
            self._budget.check()
            bounds += self._make(index, call)
        return bounds

    def _make_together(self, index: int, waiting: deque[Call]) -> list[Units]:
        from concurrent.futures import FIRST_COMPLETED, wait

        concurrency = self._layers[index].concurrency
        started: list[Future[list[Units]]] = []
        running: set[Future[list[Units]]] = set()
        try:
            while running or waiting:
                self._budget.check()
                while waiting and len(running) < concurrency:
                    started.append(self._threads.submit(self._make, index, waiting.popleft()))
                    running.add(started[-1])
                ended, running = wait(running, NAP, FIRST_COMPLETED)
                if any(future.exception() for future in ended):
                    waiting.clear()
        except BaseException as stop:
            self._stopped.set()
            wait(running, self._grace(stop.status if isinstance(stop, LimitReached) else "interrupted"))
            raise
        return [bounds for future in started for bounds in future.result()]

    def _make(self, index: int, call: Call) -> list[Units]:
        """Every attempt counts as a call. A wrong answer is no reason to try again."""
        layer = self._layers[index]
        for attempt in itertools.count(1):
            self.allowance.pay(index, len(call.questions))
            try:
                replies = self._attempt(layer, call)
                break
            except _Overdue:
                if attempt > layer.retries:
                    raise call.failure(f"gave no answer within its timeout of {layer.timeout:g} s", attempt) from None
            except Abandoned as abandoned:
                raise LimitReached(*abandoned.args) from None
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                if attempt > layer.retries or isinstance(error, SystemExit):
                    from planning_ksearch.estimator_configs.user_code import describe

                    raise call.failure(f"raised {describe(error)}", attempt) from error
            self._back_off(attempt)
        return call.accept(replies)

    def _attempt(self, layer: Layer, call: Call) -> list[object]:
        if not layer.waits:
            return []
        started = time.monotonic()
        if layer.timeout is None:
            replies = self._watchdog.guard(call.invoke, self._await)
        else:
            replies = self._watchdog.guard(self._invoke_within, call, layer.timeout)
        self._longest_call = max(self._longest_call, time.monotonic() - started)
        return replies

    def _invoke_within(self, call: Call, timeout: float) -> list[object]:
        from concurrent.futures import wait

        deadline = time.monotonic() + timeout
        future = self._threads.submit(call.invoke, lambda awaitable: self._await(awaitable, deadline))
        try:
            wait([future], min(timeout, threading.TIMEOUT_MAX))
        finally:
            if overdue := not future.done():
                future.add_done_callback(lambda late: _keep(call, late))
        if overdue or (future.exception() and time.monotonic() >= deadline):
            raise _Overdue
        return future.result()

    def _await(self, awaitable: Awaitable[Any], deadline: float = math.inf) -> Any:
        from planning_ksearch.search.estimation.event_loop import result_of

        def check() -> None:
            if self._stopped.is_set() or time.monotonic() >= deadline:
                raise Abandoned("interrupted")

        return result_of(awaitable, check, self._awaited)

    def _back_off(self, attempt: int) -> None:
        until = time.monotonic() + min(_FIRST_BACK_OFF * 2 ** min(attempt - 1, 16), _LONGEST_BACK_OFF)
        while (left := until - time.monotonic()) > 0:
            if self._stopped.wait(min(left, NAP)):
                raise LimitReached("interrupted")
            self._budget.check()

    def _grace(self, status: str) -> float:
        """After a signal there is time for a call as slow as those so far, since a second signal ends the wait."""
        return max(_GRACE_AT_A_SIGNAL, 2 * self._longest_call) if status == "interrupted" else _GRACE_AT_A_LIMIT


def _keep(call: Call, late: Future[list[object]]) -> None:
    """An answer that came too late for the search still goes into the cache."""
    if late.exception() is None:
        with suppress(KSearchError):
            call.accept(late.result())
