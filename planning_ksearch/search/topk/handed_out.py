"""What a top-k search has handed out, so that one which starts again can pass over it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Generic

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance, Result

# Beyond this, listing the plans again would cost more than most restarts gain, and their ties too much memory.
MOST_PLANS = 50_000


class HandedOut(Generic[Result]):
    """Plans come cheapest first, so all below one cost are out, and of that cost some: the ties."""

    def __init__(self, instance: Instance[Result], identity: Callable[[Result], Hashable]) -> None:
        self._instance, self._identity = instance, identity
        self._cost = self._count = 0
        self._ties: list[Result] | None = []
        self._old_cost, self._old_ties = 0, set[Hashable]()
        # How many of the plans that the present search has yet to find are out already.
        self.ahead = 0

    @property
    def known(self) -> bool:
        """Whether the search may start again now."""
        return self._ties is not None

    def restart(self, remember: bool) -> None:
        self._old_cost, self._old_ties = self._cost, set(map(self._identity, self._ties or ()))
        self.ahead = self._count
        if not remember:
            self._ties = None

    def complete(self, cost: int) -> None:
        """Every plan up to this cost is out."""
        if cost >= self._cost:
            self._cost, self._ties = cost + 1, []

    def missing(self, batch: _core.PathBatch) -> list[tuple[int, Result]]:
        """The batch's plans that are not out yet, each after its cost in units."""
        pairs = list(zip(batch.costs(), self._instance.results(batch), strict=True))
        if self.ahead:
            pairs = [pair for pair in pairs if not self._is_old(*pair)]
            # Where several paths print alike, an old plan may come more often than it did before.
            self.ahead = max(0, self.ahead - len(batch) + len(pairs))
        return pairs

    def add(self, pairs: list[tuple[int, Result]]) -> None:
        """These plans are out. Nothing that can fail may stand between this call and handing them to the user."""
        self._count += len(pairs)
        if self._ties is not None and pairs:
            if pairs[-1][0] > self._cost:
                self._cost, self._ties = pairs[-1][0], []
            self._ties += (result for cost, result in pairs if cost == self._cost)
            self._ties = self._ties if self._count <= MOST_PLANS else None

    def _is_old(self, cost: int, result: Result) -> bool:
        return cost < self._old_cost or (cost == self._old_cost and self._identity(result) in self._old_ties)
