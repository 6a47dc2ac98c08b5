"""Time and memory limits. Every long loop, in Python or in the core, calls `Budget.check`."""

from __future__ import annotations

import copy
import math
import threading
import time
import weakref
from collections.abc import Iterable, Iterator
from typing import Protocol, Self, TypedDict, TypeVar

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.checks import optional
from planning_ksearch.runtime.machine import available_bytes, resident_bytes
from planning_ksearch.runtime.options import Option, Options
from planning_ksearch.runtime.quantities import parse_seconds, parse_size, seconds

# Set by the command line's signal handler, so that work stops between two results and not inside one.
interrupted = threading.Event()

_SECONDS_BETWEEN_MEMORY_CHECKS = 0.005
# Asking the machine is slow, so the next time is when memory could be short, filling at this many bytes a second.
_SECONDS_BETWEEN_MACHINE_CHECKS, _FASTEST_FILLING = 0.05, 4 << 30
# Left to the machine: more than a search takes between two checks, and enough to hand out what it has found.
_RESERVE = 96 << 20
_GRACE_SECONDS = 0.2
_GRACE_BYTES = 4 << 20

Item = TypeVar("Item")


class Limits(TypedDict):
    time_limit: float | None
    memory_limit: int | None


class HelperProcess(Protocol):
    """Another process that works for the request."""

    def resident_bytes(self) -> int: ...
    def make_room(self) -> bool:
        """End it, unless it has the better claim to the memory."""


class Budget:
    """The limits of one request, counted from its creation.

    Memory is the growth of the process's resident memory, less the tables of other requests, and with
    what its helper processes hold. Whatever the limit, it ends with what the machine or the container has available.
    """

    def __init__(self, time_limit: float | str | None = None, memory_limit: int | str | None = None) -> None:
        self.deadline = math.inf if time_limit is None else time.monotonic() + seconds("the time limit", time_limit)
        self.memory_limit = None if memory_limit is None else parse_size(memory_limit)
        # The core charges it for what it builds under this budget, in whichever thread.
        self.account = _core.MemoryAccount()
        self._baseline = 0 if memory_limit is None else self._own_bytes()
        self._next_memory_check = self._not_before = 0.0
        self._next_machine_check = time.monotonic() + _SECONDS_BETWEEN_MACHINE_CHECKS
        self._reserve = _RESERVE
        # These are empty until a cancellation. They are lists so that copies of this budget can share them.
        self._request_cancelled = self._cancelled = list[bool]()
        self.helpers = weakref.WeakSet[HelperProcess]()

    def check(self, extra_bytes: int = 0) -> None:
        """Raise LimitReached if the work must stop. `extra_bytes` are about to be taken, or held by a child process."""
        now = time.monotonic()
        if self._cancelled or self._request_cancelled or (interrupted.is_set() and now >= self._not_before):
            raise LimitReached("interrupted")
        if now >= self.deadline and now >= self._not_before:
            raise LimitReached("timeout")
        while self._overdrawn(extra_bytes, now):
            if not any(helper.make_room() for helper in list(self.helpers)):
                raise LimitReached("memout")

    def _overdrawn(self, extra_bytes: int, now: float) -> bool:
        if self.memory_limit is not None and (extra_bytes or now >= self._next_memory_check):
            self._next_memory_check = now + _SECONDS_BETWEEN_MEMORY_CHECKS
            if self._used() + extra_bytes > self.memory_limit:
                return True
        if now < self._next_machine_check and extra_bytes < self._reserve // 8:
            return False
        available = available_bytes() - extra_bytes
        self._next_machine_check = now + max(_SECONDS_BETWEEN_MACHINE_CHECKS, min(available / _FASTEST_FILLING, 1))
        return available < self._reserve

    def _used(self) -> int:
        return self._own_bytes() - self._baseline + sum(helper.resident_bytes() for helper in list(self.helpers))

    def _own_bytes(self) -> int:
        return resident_bytes() - self.account.bytes_of_others

    @property
    def memory(self) -> int:
        """The most that the request could hold."""
        available = max(0, available_bytes() + resident_bytes() - self._reserve)
        return available if self.memory_limit is None else min(available, self.memory_limit)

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
            "memory_limit": None if size is None else max(0, size - self._used()),
        }

    def with_grace(self) -> Budget:
        """These limits, except that a moment's work always fits. For handing out what is known at a limit."""
        twin = copy.copy(self)
        twin._not_before = time.monotonic() + _GRACE_SECONDS
        if self.memory_limit is not None:
            twin.memory_limit = max(self.memory_limit, self._used()) + _GRACE_BYTES
        twin._reserve = _RESERVE // 3
        return twin

    def set_aside(self, seconds: float, size: int) -> None:
        """Lower the limits by what it will take to hand out the answer."""
        self.deadline -= seconds
        if self.memory_limit is not None:
            self.memory_limit = max(0, self.memory_limit - size)

    def cancellable(self) -> Budget:
        """These limits, for work that `cancel` ends without ending the request."""
        twin = copy.copy(self)
        twin._cancelled = []
        return twin

    def cancel(self) -> None:
        """Make every later check fail with the status `interrupted`. Any thread may call this."""
        self._cancelled.append(True)


class CatchMemout:
    """Catches running out of memory. After the block, nothing holds what the failed work had built."""

    happened = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        self.happened = isinstance(error, MemoryError) or (isinstance(error, LimitReached) and error.status == "memout")
        return self.happened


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
        "resident memory, such as 500M or 4G (default: what is available)",
        metavar="SIZE",
        parse=parse_size,
    )
