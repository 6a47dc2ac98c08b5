"""Orders of abstractions, and the choice of those that make a search fastest."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from planning_ksearch import _core
from planning_ksearch._core import abstractions
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import HeuristicTuning


class Order(NamedTuple):
    """A cost partitioning, and the abstractions that have received costs in it."""

    partition: abstractions.Partition
    members: list[abstractions.Abstraction]


class LookupPrice:
    """What the work of looking up abstract states is worth, as the rise in the estimates that makes up for it."""

    def __init__(self, projector: abstractions.Projector, tuning: HeuristicTuning) -> None:
        self._projector, self._tuning = projector, tuning
        self.usual_estimate = math.inf  # until a round has found one

    @functools.cached_property
    def _cheapest_and_median(self) -> tuple[int, int]:
        positive = sorted(filter(None, self._projector.costs)) or [1]
        return positive[0], positive[len(positive) // 2]

    @property
    def step(self) -> float:
        """A typical action cost. It is less than the median if a usual estimate is only a few of those."""
        cheapest, median = self._cheapest_and_median
        return max(cheapest, min(median, self.usual_estimate / self._tuning.least_steps_in_estimate))

    def of(self, work: float) -> float:
        tuning = self._tuning
        return work and self.step * math.log(1 + work / tuning.work_per_state, tuning.growth_per_step)


class Ranking:
    """Compares orders by their estimates of the samples that none of them finds to be a dead end.

    `lookups` has the work of a look-up for each abstraction that is not a dense projection. Orders share that work.
    """

    def __init__(
        self,
        orders: Sequence[Order],
        samples: abstractions.Samples,
        lookups: Mapping[abstractions.Abstraction, float],
        price: LookupPrice,
        budget: Budget,
    ) -> None:
        self._orders, self._lookups, self._price, self._budget = orders, lookups, price, budget
        columns = zip(*(order.partition.estimates(samples, budget) for order in orders), strict=True)
        alive = [column for column in columns if max(column) < _core.INFINITY]
        self._rows = list(zip(*alive, strict=True)) or [(0,)] * len(orders)
        self._looked_up = [{member for member in order.members if member in lookups} for order in orders]

    def choose(self, sizes: Mapping[int, int], room: int, most: int) -> list[int]:
        """Greedily, those of the orders in `sizes` that add most to the maximum, less the price of their look-ups."""
        rows, count = self._rows, len(self._rows[0])
        best, chosen, paid = [0] * count, list[int](), set[abstractions.Abstraction]()
        # A gain can only fall as others are chosen, so an old one is an upper bound.
        gains = dict.fromkeys(sizes, math.inf)
        while gains and len(chosen) < most and room > 0:
            before = self._price_of(paid)
            prices = {i: self._price_of(paid | self._looked_up[i]) - before if self._looked_up[i] else 0 for i in gains}
            while True:
                self._budget.check()
                top = max(gains, key=lambda i: gains[i] - prices[i])
                raised = list(map(max, best, rows[top]))
                gain = (sum(raised) - sum(best)) / count
                if gain >= gains[top]:
                    break
                gains[top] = gain
            if chosen and gain <= prices[top]:
                break
            best, room = raised, room - sizes[top]
            chosen.append(top)
            paid |= self._looked_up[top]
            del gains[top]
        return chosen

    def advantage(self, chosen: Sequence[int], members: set[abstractions.Abstraction]) -> float | None:
        """By how many steps the chosen orders beat all orders without these members. None if they use none of them."""
        others = [i for i, order in enumerate(self._orders) if members.isdisjoint(order.members)]
        paid = set[abstractions.Abstraction]().union(*(self._looked_up[i] for i in chosen))
        if members.isdisjoint(paid):
            return None
        price = self._price_of(paid) - self._price_of(paid - members)
        if not others:
            return math.inf
        return (self.mean_maximum(chosen) - self.mean_maximum(others) - price) / self._price.step

    def mean_maximum(self, indices: Sequence[int]) -> float:
        return sum(map(max, zip(*(self._rows[i] for i in indices), strict=True))) / len(self._rows[0])

    def _price_of(self, looked_up: Iterable[abstractions.Abstraction]) -> float:
        # A set's order differs from run to run, and this sum does not depend on it.
        return self._price.of(math.fsum(map(self._lookups.__getitem__, looked_up)))
