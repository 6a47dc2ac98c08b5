"""Breaking into a call that hangs on the main thread, once the time is up or the process is told to stop.

Only a signal ends a blocking call there, so a thread watches the limits and sends one whose handler raises.
"""

from __future__ import annotations

import functools
import itertools
import math
import signal
import threading
import time
from collections.abc import Callable
from typing import ClassVar, TypeVar

from planning_ksearch.runtime import limits

Value = TypeVar("Value")

# The seconds between two looks at the limits while waiting.
NAP = 0.02
_TRIES = 15

# Those whose limit has passed, with its status.
_barking: dict[Watchdog, str] = {}


class Abandoned(BaseException):
    """Raised inside the estimator, with the status. It is no `Exception`, so that its own retries miss it."""


def can_break_in() -> bool:
    return threading.current_thread() is threading.main_thread() and _spare_signal() is not None


class Watchdog:
    """`grace(status)` is the seconds that a call may go on after a limit."""

    # Ends the process with a status, from the watching thread, if breaking in has failed. The command sets it.
    last_resort: ClassVar[Callable[[str], None] | None] = None

    def __init__(self, budget: limits.Budget, grace: Callable[[str], float]) -> None:
        self._budget, self._grace = budget, grace
        # Without a handler of the command's, Ctrl-C and SIGTERM break in by themselves.
        self._needed = budget.deadline < math.inf or callable(signal.getsignal(signal.SIGTERM))
        self._thread: threading.Thread | None = None
        self._closed = threading.Event()
        self.calling = False

    def guard(self, function: Callable[..., Value], *arguments: object) -> Value:
        if not (self._needed and can_break_in()):
            return function(*arguments)
        if self._thread is None:
            self._thread = threading.Thread(target=self._watch, name="ksearch watchdog", daemon=True)
            self._thread.start()
        try:
            self.calling = True
            return function(*arguments)
        finally:
            self.calling = False

    def close(self) -> None:
        self._closed.set()

    def _watch(self) -> None:
        while not limits.interrupted.is_set() and time.monotonic() < self._budget.deadline:
            if self._closed.wait(NAP):
                return
        status = "interrupted" if limits.interrupted.is_set() else "timeout"
        self._closed.wait(self._grace(status))
        _barking[self] = status
        # Again and again, since the estimator may catch everything.
        for tries in itertools.count():
            if not self.calling or self._closed.is_set():
                break
            if tries == _TRIES and Watchdog.last_resort is not None:
                Watchdog.last_resort(status)
            signal.pthread_kill(threading.main_thread().ident or 0, _spare_signal() or 0)
            self._closed.wait(NAP)
        del _barking[self]


@functools.cache
def _spare_signal() -> int | None:
    """A signal that nothing else in the process uses, now with our handler. First call it on the main thread."""
    names = ("SIGRTMIN", "SIGUSR2", "SIGUSR1") if hasattr(signal, "pthread_kill") else ()
    for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _break_in)
            return int(number)
    return None


def _break_in(number: int, frame: object) -> None:
    for watchdog, status in list(_barking.items()):
        if watchdog.calling:
            raise Abandoned(status)
