"""Ending the command from another thread, when an estimator will not give the main thread back.

It may catch every exception, or sit in compiled code, where Python runs no signal handler.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import redirect_stdout

from planning_ksearch.cli.session import Session
from planning_ksearch.runtime import limits
from planning_ksearch.search.estimation.watchdog import Watchdog


class LastResort:
    """`finish` reports a status and returns the exit code. Nothing happens unless the session owns the process."""

    def __init__(self, session: Session) -> None:
        self.finish: Callable[[str], int] = session.finish
        self._stdout, self._signal = sys.stdout, 0
        if getattr(signal.getsignal(signal.SIGTERM), "__self__", None) is session and os.name == "posix":
            reader, writer = os.pipe()
            os.set_blocking(writer, False)
            signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
            threading.Thread(target=self._listen, args=(reader,), name="ksearch signals", daemon=True).start()
            Watchdog.last_resort = self._end

    def _listen(self, reader: int) -> None:
        while (number := os.read(reader, 1)[0]) not in (signal.SIGINT, signal.SIGTERM):
            pass
        self._signal = number
        limits.interrupted.set()

    def _end(self, status: str) -> None:
        code = 1
        try:
            with redirect_stdout(self._stdout):
                code = self.finish(status)
                self._stdout.flush()
        finally:
            os._exit(128 + self._signal if self._signal else code)
