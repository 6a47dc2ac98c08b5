"""Making calls: several at once, with timeouts and retries, and within the limits.

A round of calls ends when all of them have, and its results are in the order asked. So nothing depends on which call
returns first.
"""

from __future__ import annotations

import itertools
import time
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from planning_ksearch.errors import KSearchError, LimitReached
from planning_ksearch.estimators.answers import Units
from planning_ksearch.estimators.calling.call import Call
from planning_ksearch.estimators.calling.call_limit import CallLimit
from planning_ksearch.estimators.calling.supervisor import Overdue, Supervisor
from planning_ksearch.estimators.calling.watchdog import POLL_SECONDS, Abandoned
from planning_ksearch.estimators.layers import Layer

if TYPE_CHECKING:
    from concurrent.futures import Future


class Caller:
    def __init__(self, layers: Sequence[Layer], call_limit: CallLimit, supervisor: Supervisor) -> None:
        self._layers, self.call_limit, self._supervisor = layers, call_limit, supervisor

    def make(self, index: int, calls: Iterable[Call]) -> list[Units]:
        """The bounds for the questions of one layer's calls. If some fail, the first one's error is raised."""
        layer, supervisor = self._layers[index], self._supervisor
        try:
            if layer.concurrency > 1:
                return self._make_together(index, deque(calls))
            bounds = []
            for call in calls:
                supervisor.budget.check()
                bounds += supervisor.call(self._make, index, call) if layer.waits else self._make(index, call)
            return bounds
        except Abandoned as abandoned:
            raise LimitReached(*abandoned.args) from None

    def _make_together(self, index: int, waiting: deque[Call]) -> list[Units]:
        from concurrent.futures import FIRST_COMPLETED, wait

        concurrency, supervisor = self._layers[index].concurrency, self._supervisor
        started: list[Future[list[Units]]] = []
        running: set[Future[list[Units]]] = set()
        try:
            while running or waiting:
                supervisor.budget.check()
                while waiting and len(running) < concurrency:
                    started.append(supervisor.threads.submit(self._make, index, waiting.popleft()))
                    running.add(started[-1])
                ended, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
                if any(future.exception() for future in ended):
                    waiting.clear()
        except (LimitReached, KeyboardInterrupt) as stop:
            supervisor.stop(stop)
            with suppress(Abandoned):
                while wait(running, POLL_SECONDS).not_done:
                    supervisor.check()
            raise
        return [bounds for future in started for bounds in future.result()]

    def _make(self, index: int, call: Call) -> list[Units]:
        """Every attempt counts as a call. A wrong answer is no reason to try again."""
        layer, tuning = self._layers[index], self._supervisor.tuning
        for attempt in itertools.count(1):
            self.call_limit.charge(index, len(call.questions))
            try:
                replies = self._attempt(layer, call)
                break
            except (Abandoned, KeyboardInterrupt):
                raise
            except Overdue:
                if attempt > layer.retries:
                    raise call.failure(f"gave no answer within its timeout of {layer.timeout:g} s", attempt) from None
            except BaseException as error:
                if attempt > layer.retries or isinstance(error, SystemExit):
                    from planning_ksearch.estimators.user_code import describe

                    raise call.failure(f"raised {describe(error)}", attempt) from error
            pause = tuning.first_retry_pause * 2 ** min(attempt - 1, 16)
            self._supervisor.sleep(min(pause, tuning.longest_retry_pause), grace=False)
        return call.accept(replies)

    def _attempt(self, layer: Layer, call: Call) -> list[object]:
        if not layer.waits:
            return []
        supervisor, started = self._supervisor, time.monotonic()
        if layer.timeout is None:
            replies = call.invoke(supervisor)
        else:
            future = supervisor.threads.submit(call.invoke, supervisor, started + layer.timeout)
            try:
                replies = supervisor.wait(future, started + layer.timeout)
            except BaseException:
                future.add_done_callback(lambda late: _cache_late_answer(call, late))
                raise
        supervisor.longest_call = max(supervisor.longest_call, time.monotonic() - started)
        return replies


def _cache_late_answer(call: Call, late: Future[list[object]]) -> None:
    """An answer that came too late for the search still goes into the cache."""
    if late.exception() is None:
        with suppress(KSearchError):
            call.accept(late.result())
