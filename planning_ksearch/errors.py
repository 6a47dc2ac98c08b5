"""The errors that users see, each with its exit code, and the warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class KSearchError(Exception):
    """The base class of every error that this package raises on purpose.

    Attributes:
        exit_code: The code with which the command ends after this error.
    """

    exit_code = 1


class OptionError(KSearchError, ValueError):
    """An option, or a combination of options, that cannot be honoured."""

    exit_code = 2


class InputError(KSearchError, ValueError):
    """The input is malformed or cannot be read. A part of the place that is not known is None.

    Attributes:
        cause: What is wrong, without the place.
        file: The name of the file.
        line: The number of the line, counted from 1.
        column: The number of the column, counted from 1.
        excerpt: The text of that line.
    """

    exit_code = 31

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        excerpt: str | None = None,
    ) -> None:
        super().__init__(cause, file, line, column, excerpt)
        self.cause, self.file, self.line, self.column, self.excerpt = cause, file, line, column, excerpt

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        text = f"{place}: {self.cause}" if place else self.cause
        if self.excerpt is None:
            return text
        # Generated files have lines of megabytes: show the part around the column.
        start = max(0, (self.column or 1) - 81)
        shown = "".join(c if c.isprintable() else " " for c in self.excerpt[start : start + 160]).rstrip()
        caret = f"\n    {' ' * (self.column - 1 - start)}^" if self.column else ""
        return f"{text}\n    {shown}{caret}"


class UnsupportedError(InputError):
    """Valid input that lies outside classical planning."""

    exit_code = 34


class EstimatorError(KSearchError):
    """An estimator raised an exception, gave no answer in time, or returned impossible bounds.

    Attributes:
        action: The action or edge that it was asked about.
        layer: The number of its layer, counted from 1.
        best: The last `Iteration` before the error, or None.
    """

    def __init__(self, message: str, action: object = None, layer: int = 0) -> None:
        super().__init__(message)
        self.action, self.layer = action, layer
        self.best: Any = None


class LimitReached(KSearchError):
    """A limit or a signal ended work that has no partial result, such as reading a task.

    Attributes:
        status: `timeout`, `memout` or `interrupted`.
    """

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class KSearchWarning(UserWarning):
    """Something that does not stop the work, but may lie behind a surprising answer."""


_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def warn(message: str) -> None:
    """Tell the user in one line: through the command or the engine that is running, or else by Python's `warnings`."""
    if listener := _listener.get():
        listener(message)
        return
    # Python shows the warning at the user's own line, and once for that line.
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, KSearchWarning, stacklevel=level)


@contextmanager
def warnings_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Hand this thread's warnings to `listener`. Never yield a result inside it."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
