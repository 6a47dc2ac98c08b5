"""Binary decision diagrams, from the library OxiDD, and a clock that counts the work done on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar

from oxidd.bcdd import BCDDFunction, BCDDManager

Diagram: TypeAlias = BCDDFunction
Item = TypeVar("Item")

# This includes the node's share of the hash tables.
_BYTES_PER_NODE = 32
_LEAST_NODES, _MOST_NODES = 1024, 1 << 30
# A larger cache is no faster. It may take a tenth of the memory.
_MOST_CACHE_ENTRIES, _BYTES_PER_CACHE_ENTRY = 1 << 22, 20
# Making a node takes about this many nanoseconds, including the look-ups that make no new node.
_WORK_PER_NODE = 700
# The Python code between two calls of `end_operation` takes about this many nanoseconds.
_WORK_PER_OPERATION = 10_000
# Collecting garbage empties the cache, so it waits until this many nodes have been made.
_LEAST_GARBAGE = 2_000_000
# When the node table is this full, OxiDD collects in a thread of its own, so that the work would depend on timing.
_FULL = 0.95
# However full the table is, this part of it is filled between two collections.
_LEAST_GARBAGE_SHARE = 1 / 32


class Diagrams:
    """They fit into `memory` bytes, of which `reserved` are needed for other things."""

    def __init__(self, memory: int, reserved: int = 0) -> None:
        cache = min(1 << (memory // (20 * _BYTES_PER_CACHE_ENTRY)).bit_length(), _MOST_CACHE_ENTRIES)
        nodes = (memory - reserved - cache * _BYTES_PER_CACHE_ENTRY) // _BYTES_PER_NODE
        self._capacity = min(max(nodes, _LEAST_NODES), _MOST_NODES)
        self.manager = BCDDManager(self._capacity, cache, 1)
        self.true, self.false = self.manager.true(), self.manager.false()
        self._collected = self._operations = self._collections = 0
        self._plan_collection()

    def work(self) -> int:
        """The work so far. It depends only on the operations, never on timing, and also rises while one runs."""
        nodes_made = self._collected + self.manager.num_inner_nodes()
        return nodes_made * _WORK_PER_NODE + self._operations * _WORK_PER_OPERATION

    def end_operation(self) -> None:
        """Count an operation, and collect garbage if it is time to."""
        self._operations += 1
        if self.manager.num_inner_nodes() >= self._collect_at or self.manager.gc_count() != self._collections:
            self.collect()

    def collect(self) -> None:
        if self.manager.gc_count() != self._collections:
            # One operation has filled the table, and OxiDD has collected. The nodes that it freed were work too.
            self._collected += max(0, int(_FULL * self._capacity) - self.manager.num_inner_nodes())
        self._collected += self.manager.gc()
        self._collections = self.manager.gc_count()
        self._plan_collection()

    def _plan_collection(self) -> None:
        """Collect before half of the free nodes are used, which leaves the other half for the operation under way."""
        alive = self.manager.num_inner_nodes()
        affordable = max((_FULL * self._capacity - alive) / 2, _LEAST_GARBAGE_SHARE * self._capacity)
        self._collect_at = alive + min(max(_LEAST_GARBAGE, alive // 2), affordable)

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
