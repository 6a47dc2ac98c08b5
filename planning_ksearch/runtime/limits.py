"""Time and memory limits. Every long loop, in Python or in the core, calls `Budget.check`."""

from __future__ import annotations

import copy
import math
import mmap
import threading
import time
from collections.abc import Iterable, Iterator
from typing import TypedDict, TypeVar

from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.checks import optional
from planning_ksearch.runtime.options import Option, Options
from planning_ksearch.runtime.quantities import parse_seconds, parse_size, seconds

# Set by the command line's signal handler, so that work stops between two results and not inside one.
interrupted = threading.Event()

_SECONDS_BETWEEN_MEMORY_CHECKS = 0.005
_GRACE_SECONDS = 0.2
_GRACE_BYTES = 4 << 20

Item = TypeVar("Item")


class Limits(TypedDict):
    time_limit: float | None
    memory_limit: int | None


class Budget:
    """The limits of one request, counted from its creation.

    Memory is the growth of the process's resident memory, less what searches in other threads have taken.
    """

    def __init__(self, time_limit: float | str | None = None, memory_limit: int | str | None = None) -> None:
        self.deadline = math.inf if time_limit is None else time.monotonic() + seconds("the time limit", time_limit)
        self.memory_limit = None if memory_limit is None else parse_size(memory_limit)
        self._baseline = 0 if memory_limit is None else _own_bytes()
        self._next_memory_check = self._not_before = 0.0

    def check(self, extra_bytes: int = 0) -> None:
        """Raise LimitReached if the work must stop. `extra_bytes` are about to be taken, or held by a child process."""
        now = time.monotonic()
        if interrupted.is_set() and now >= self._not_before:
            raise LimitReached("interrupted")
        if now >= self.deadline and now >= self._not_before:
            raise LimitReached("timeout")
        if self.memory_limit is not None and (extra_bytes or now >= self._next_memory_check):
            self._next_memory_check = now + _SECONDS_BETWEEN_MEMORY_CHECKS
            if _own_bytes() - self._baseline + extra_bytes > self.memory_limit:
                raise LimitReached("memout")

    def watch(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with a check before each."""
        for item in items:
            self.check()
            yield item

    def left(self) -> Limits:
        """What remains, as the arguments of a further request."""
        size = self.memory_limit
        return {
            "time_limit": None if self.deadline == math.inf else max(0.0, self.deadline - time.monotonic()),
            "memory_limit": None if size is None else max(0, size + self._baseline - _own_bytes()),
        }

    def lenient(self) -> Budget:
        """These limits, except that a moment's work always fits. For handing out what is known at a limit."""
        twin = copy.copy(self)
        twin._not_before = time.monotonic() + _GRACE_SECONDS
        if self.memory_limit is not None:
            twin.memory_limit = max(self.memory_limit, _own_bytes() - self._baseline) + _GRACE_BYTES
        return twin


class Limited(Options):
    time_limit = Option(
        None,
        optional(seconds),
        "wall clock, for the whole run: seconds, or 30m or 2h",
        metavar="TIME",
        parse=parse_seconds,
    )
    memory_limit = Option(
        None,
        optional(lambda what, size: parse_size(size)),
        "resident memory, such as 500M or 4G",
        metavar="SIZE",
        parse=parse_size,
    )


def resident_bytes() -> int:
    try:
        with open("/proc/self/statm", "rb") as file:
            return int(file.read().split()[1]) * mmap.PAGESIZE
    except OSError:
        import psutil

        return int(psutil.Process().memory_info().rss)


def _own_bytes() -> int:
    from planning_ksearch import _core

    return resident_bytes() - _core.bytes_of_other_threads()
