"""A progress line on the terminal."""

from __future__ import annotations

import sys
import threading
import time
from typing import Any, Self

from planning_ksearch.runtime.machine import resident_bytes
from planning_ksearch.search.results import Results

_INTERVAL = 0.2
_ERASE = "\r\x1b[K"


class ProgressLine:
    """Redrawn by a thread. Results pass through `stdout`, which erases the line first if they share its terminal."""

    def __init__(self, results: Results[Any], started: float) -> None:
        self._results = results
        self._started = started
        self.real_stdout = sys.stdout
        self.stdout: Any = self if sys.stdout.isatty() else sys.stdout
        self._lock = threading.Lock()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._redraw, daemon=True)
        self._shown = False
        self._at_line_start = True

    def __enter__(self) -> Self:
        sys.stdout = self.stdout
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()
        self._erase()
        sys.stdout = self.real_stdout

    def write(self, text: str) -> None:
        with self._lock:
            self._erase()
            self.real_stdout.write(text)
            self._at_line_start = text.endswith("\n")

    def flush(self) -> None:
        self.real_stdout.flush()

    def _erase(self) -> None:
        if self._shown:
            print(_ERASE, end="", file=sys.stderr, flush=True)
            self._shown = False

    def _redraw(self) -> None:
        while not self._done.wait(_INTERVAL):
            statistics = self._results.statistics
            doing = (
                f"{statistics.expanded:,} expanded, {statistics.states:,} states" if statistics.states else "preparing"
            )
            line = f"{time.monotonic() - self._started:.0f} s, {resident_bytes() >> 20:,} MB: {doing}"
            with self._lock:
                if self._at_line_start:
                    print(_ERASE + line, end="", file=sys.stderr, flush=True)
                    self._shown = True
