"""Interrupting a call that hangs on the main thread.

Only a signal ends a blocking call there. So a thread watches the limits, and sends a signal whose handler raises.
"""

from __future__ import annotations

import functools
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

Value = TypeVar("Value")

# How often a thread that waits looks at the limits.
POLL_SECONDS = 0.02

# The calls that are to be interrupted, each with its watchdog and the status of the limit.
_overdue: dict[Watchdog, tuple[object, str]] = {}


class Abandoned(BaseException):
    """Raised inside a call that is given up, with the status. It is no `Exception`, so that retries miss it."""


def can_interrupt() -> bool:
    return threading.current_thread() is threading.main_thread() and _unused_signal() is not None


class Watchdog:
    """`check` raises Abandoned once the call that is under way must end."""

    def __init__(self, check: Callable[[], object]) -> None:
        self._check = check
        self._thread: threading.Thread | None = None
        self._closed = False
        self.call: object = None

    def guard(self, function: Callable[..., Value], *arguments: object) -> Value:
        """Call the function. On any thread but the main one, nothing interrupts it."""
        if not can_interrupt():
            return function(*arguments)
        if self._thread is None or not self._thread.is_alive():  # a fork leaves it behind
            self._thread = threading.Thread(target=self._watch, name="ksearch watchdog", daemon=True)
            with suppress(RuntimeError):  # a container may allow no further thread
                self._thread.start()
        try:
            self.call = object()
            return function(*arguments)
        finally:
            self.call = None

    def close(self) -> None:
        self._closed = True

    def _watch(self) -> None:
        while (call := self.call) is not None or not self._closed:
            time.sleep(POLL_SECONDS)
            try:
                if call is not None and call is self.call:
                    self._check()
            except Abandoned as abandoned:
                _overdue[self] = call, abandoned.args[0]
                signal.pthread_kill(threading.main_thread().ident or 0, _unused_signal() or 0)
        _overdue.pop(self, None)


@functools.cache
def _unused_signal() -> int | None:
    """A signal that nothing else in the process uses, now with our handler. First call it on the main thread."""
    names = ("SIGRTMIN", "SIGUSR2", "SIGUSR1") if hasattr(signal, "pthread_kill") else ()
    for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _interrupt)
            return int(number)
    return None


def _interrupt(number: int, frame: object) -> None:
    for watchdog, (call, status) in list(_overdue.items()):
        if watchdog.call is call:
            raise Abandoned(status)
