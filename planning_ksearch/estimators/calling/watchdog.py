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

# The watchdogs whose threads are running.
_watching: set[Watchdog] = set()


class Abandoned(BaseException):
    """Raised inside a call that is given up, with the status. It is no `Exception`, so that retries miss it."""


def can_interrupt() -> bool:
    return threading.current_thread() is threading.main_thread() and _unused_signal() is not None


class Watchdog:
    """`check` raises Abandoned once the call that is under way must end."""

    def __init__(self, check: Callable[[], object], interrupts: bool) -> None:
        self._check, self._interrupts = check, interrupts
        self._thread: threading.Thread | None = None
        self._closed, self._caller = False, 0
        # These stand for the call that is under way, and for the one that must end, with the status of the limit.
        self.call: object = None
        self.overdue: tuple[object, str] | None = None

    def guard(self, function: Callable[..., Value], *arguments: object) -> Value:
        """Call the function. On any thread but the main one, nothing interrupts it."""
        # A fork ends the thread.
        if self._interrupts and (self._thread is None or not self._thread.is_alive()) and can_interrupt():
            self._thread = threading.Thread(target=self._watch, name="ksearch watchdog", daemon=True)
            with suppress(RuntimeError):  # a container may allow no further thread
                self._thread.start()
        try:
            self._caller, self.call = threading.get_ident(), object()
            return function(*arguments)
        finally:
            self.call = None

    def close(self) -> None:
        self._closed = True

    def check_call(self) -> None:
        """Raise Abandoned if a call is under way that must end. At other times the search checks its limits itself."""
        if (call := self.call) is not None:
            try:
                self._check()
            except Abandoned as abandoned:
                if self.call is call:
                    self.overdue = call, abandoned.args[0]
                    raise

    def _watch(self) -> None:
        _watching.add(self)
        while self.call is not None or not self._closed:
            time.sleep(POLL_SECONDS)
            try:
                if self._caller == threading.main_thread().ident:
                    self.check_call()
            except Abandoned:
                signal.pthread_kill(threading.main_thread().ident or 0, _unused_signal() or 0)
        _watching.discard(self)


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
    for watchdog in list(_watching):
        if watchdog.overdue and watchdog.overdue[0] is watchdog.call:
            raise Abandoned(watchdog.overdue[1])
