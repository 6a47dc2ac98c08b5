"""The event loop on which `async` estimators run.

It has a thread of its own, since the search blocks the caller's loop. All searches share it, so that a client which
belongs to a loop can serve several of them. Nothing that an estimator does to it may harm a later call: a loop that
was stopped runs again, and one that is blocked is replaced.
"""

from __future__ import annotations

import asyncio
import math
import os
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from planning_ksearch.estimators.calling.threads import Threads
from planning_ksearch.estimators.calling.watchdog import POLL_SECONDS

_SECONDS_UNTIL_BLOCKED = 0.5


class _Executor(Threads, ThreadPoolExecutor):  # type: ignore[misc]
    """For `asyncio.to_thread`. In the usual executor, calls that hang would use up its threads and prevent the exit."""

    def shutdown(self, *arguments: object, **keywords: object) -> None:
        pass


class _Loop:
    def __init__(self) -> None:
        self.loop = asyncio.new_event_loop()
        self.loop.set_default_executor(_Executor())
        self._unanswered_since = math.inf
        # The outcome of the last call that was given up while it ran.
        self.abandoned: Future[Any] | None = None
        threading.Thread(target=self._run, name="ksearch event loop", daemon=True).start()

    def is_blocked(self) -> bool:
        """Whether it has not answered an earlier call of this method for too long."""
        if self._unanswered_since == math.inf:
            self._unanswered_since = time.monotonic()
            self.loop.call_soon_threadsafe(setattr, self, "_unanswered_since", math.inf)
        ignores_cancellation = self.abandoned is not None and self.abandoned.running()
        return time.monotonic() - self._unanswered_since > (
            POLL_SECONDS if ignores_cancellation else _SECONDS_UNTIL_BLOCKED
        )

    def _run(self) -> None:
        while not self.loop.is_closed():
            with suppress(SystemExit, KeyboardInterrupt):  # the task that raised it hands it to whoever awaits it
                self.loop.run_forever()


_loop: _Loop | None = None
_loop_lock = threading.Lock()


def _shared_loop(blocked: _Loop | None = None) -> _Loop:
    global _loop
    with _loop_lock:
        if _loop is None or _loop is blocked:
            _loop = _Loop()
        return _loop


def _after_fork() -> None:
    """The child has no thread that runs the parent's loop."""
    global _loop, _loop_lock
    _loop, _loop_lock = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def result_of(awaitable: Awaitable[Any], check: Callable[[], object], under_way: set[Future[Any]]) -> Any:
    """Wait for the result. If `check` raises meanwhile, the awaitable is cancelled.

    `under_way` has the calls that this search is waiting for. While one of them runs, it may be what blocks the loop,
    and the others wait for their turn.
    """
    outcome: Future[Any] = Future()
    shared = _shared_loop()
    task = asyncio.run_coroutine_threadsafe(_settle(outcome, awaitable), shared.loop)
    under_way.add(outcome)
    try:
        while not wait([outcome], POLL_SECONDS).done:
            check()
            blocked = shared.is_blocked() and not any(each.running() for each in list(under_way))
            # Another estimator may keep the call from beginning, by blocking the loop or by cancelling all its tasks.
            if (blocked or task.cancelled()) and outcome.cancel():
                _shared_loop(shared if blocked else None)
                return result_of(awaitable, check, under_way)
    finally:
        under_way.discard(outcome)
        if not outcome.done():
            if not outcome.cancel():
                shared.abandoned = outcome
            task.cancel()
    return outcome.result()


async def _settle(outcome: Future[Any], awaitable: Awaitable[Any]) -> None:
    if outcome.set_running_or_notify_cancel():
        try:
            outcome.set_result(await awaitable)
        except KeyboardInterrupt as error:  # on this thread it is not the user's Ctrl-C, so only this search ends
            outcome.set_exception(RuntimeError(repr(error)).with_traceback(error.__traceback__))
        except BaseException as error:
            outcome.set_exception(error)
