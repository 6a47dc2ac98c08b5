"""A progress line on the terminal."""

from __future__ import annotations

import math
import os
import sys
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Self

from planning_ksearch.model.wording import counted, format_cost
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.machine import resident_bytes
from planning_ksearch.search.results import Results

_INTERVAL = 0.2
_ERASE = "\r\x1b[K"


def describe(results: Results[Any], found: str, seconds: float) -> str:
    """What matters most comes first, since a narrow terminal cuts the line short."""
    run, statistics = results._run, results.statistics
    goals = run.goals and run.goals()
    bound = goals.lower_bound if goals else run.lower_bound
    calls = statistics.details.get("calls")
    parts = (
        _bounds(bound, run.upper_bound),
        goals and f"{goals.answered:,} of {counted(goals.asked, 'goal')}",
        found,
        calls and f"{' + '.join(f'{number:,}' for number in calls)} calls",
        f"{statistics.states:,} states",
    )
    doing = ", ".join(filter(None, parts)) if statistics.states or any(calls or ()) else "preparing"
    return f"{seconds:.0f} s, {resident_bytes() >> 20:,} MB: {doing}"


def _bounds(lower: Number, upper: Number) -> str:
    """Once a proved plan is out, `lower` is about the plans after it, and `upper` says nothing more."""
    if lower == math.inf:
        return ""
    least = format_cost(Fraction(math.floor(lower * 1000), 1000))
    if lower < upper < math.inf:
        return f"{least} <= cost <= {format_cost(Fraction(math.ceil(upper * 1000), 1000))}"
    return f"cost >= {least}" if lower else ""


class ProgressLine:
    """A thread redraws the line. If results go to the same terminal, `stdout` erases the line before it writes them."""

    def __init__(self, text: Callable[[], str]) -> None:
        self._text = text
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
            line = self._text()[: _columns() - 1]  # a line that wraps cannot be erased
            with self._lock:
                if self._at_line_start:
                    print(_ERASE + line, end="", file=sys.stderr, flush=True)
                    self._shown = True


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
