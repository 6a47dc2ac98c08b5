"""Binary decision diagrams, from the library OxiDD, and a clock that counts the work done on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar

from oxidd.bcdd import BCDDFunction, BCDDManager

from planning_ksearch.runtime.machine import address_space

Diagram: TypeAlias = BCDDFunction
Item = TypeVar("Item")

# A node with its share of the tables that find it.
_BYTES_PER_NODE = 28
_MOST_NODES = 1 << 30
# A larger cache is no faster. It may take a tenth of the memory.
_MOST_CACHE_ENTRIES, _BYTES_PER_CACHE_ENTRY = 1 << 22, 20
# Making a node takes about this many nanoseconds, with the look-ups that lead to none.
_WORK_PER_NODE = 700
# And so many go into the Python between two calls of `tidy`.
_WORK_PER_TIDY = 10_000
# Collecting garbage empties the cache, so it waits for this much.
_LEAST_GARBAGE = 2_000_000


class Diagrams:
    def __init__(self, memory: int) -> None:
        memory = int(min(memory, address_space() / 2))
        cache = min(1 << (memory // (20 * _BYTES_PER_CACHE_ENTRY)).bit_length(), _MOST_CACHE_ENTRIES)
        self.manager = BCDDManager(min(max(memory // _BYTES_PER_NODE, 1024), _MOST_NODES), cache, 1)
        self.true, self.false = self.manager.true(), self.manager.false()
        self._collected = self._tidied = 0
        self._collect_at = _LEAST_GARBAGE

    def work(self) -> int:
        """It depends on the operations alone, and rises while one of them runs."""
        return (self._collected + self.manager.num_inner_nodes()) * _WORK_PER_NODE + self._tidied * _WORK_PER_TIDY

    def tidy(self) -> None:
        self._tidied += 1
        if self.manager.num_inner_nodes() >= self._collect_at:
            self.collect()

    def collect(self) -> None:
        self._collected += self.manager.gc()
        alive = self.manager.num_inner_nodes()
        self._collect_at = alive + max(_LEAST_GARBAGE, alive // 2)

    def all(self, parts: Iterable[Diagram]) -> Diagram:
        return next(iter(merge(parts, Diagram.__and__)), self.true)

    def any(self, parts: Iterable[Diagram]) -> Diagram:
        return next(iter(merge(parts, Diagram.__or__)), self.false)


def merge(items: Iterable[Item], join: Callable[[Item, Item], Item | None]) -> list[Item]:
    """Join neighbours round by round, which keeps the operands small. Where `join` gives None, the two stay apart."""
    joinable, apart = list(items), list[Item]()
    while len(joinable) > 1:
        joined = []
        for first, second in zip(joinable[::2], joinable[1::2], strict=False):
            if (both := join(first, second)) is None:
                apart += first, second
            else:
                joined.append(both)
        joinable = joined + joinable[len(joinable) // 2 * 2 :]
    return apart + joinable
