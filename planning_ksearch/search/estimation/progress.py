"""The bounds on l* and the best plan, as every algorithm keeps and reports them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Generic

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.problem import Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.estimation.oracle import Oracle


@dataclass(frozen=True)
class Iteration(Generic[Result]):
    """The best plan so far, and `lower_bound` ≤ l* ≤ `upper_bound`. A bound that is not known is `math.inf`.

    The plan's true cost lies in `cost_interval`, whose lower end is `plan.cost`. Since the last iteration, `evaluated`
    successors promised a cheaper way to their state, and `pruned` of them were ruled out.
    """

    plan: Result
    lower_bound: Number
    upper_bound: Number
    cost_interval: tuple[Number, Number]
    evaluated: int
    pruned: int

    @property
    def optimal(self) -> bool:
        return self.lower_bound == self.upper_bound

    @property
    def suboptimality(self) -> Number:
        """The factor B: the plan truly costs at most B times as much as the cheapest plan."""
        most = self.cost_interval[1]
        if most == self.lower_bound:
            return 1
        return math.inf if most == math.inf or self.lower_bound == 0 else Fraction(most) / Fraction(self.lower_bound)


class Progress(Generic[Result]):
    """`lower` and `upper` are in the oracle's units."""

    def __init__(self, instance: Estimable[Result], oracle: Oracle, by_edge: bool) -> None:
        self.instance, self.oracle, self.budget = instance, oracle, instance.run.budget
        self.layers = len(oracle.layers)
        self.estimates = _core.estimation.Estimates(
            instance.space,
            self.layers,
            oracle.shared_layers,
            instance.shared_labels,
            by_edge,
            oracle.ask,
            oracle.tabled_layers,
        )
        self.lower, self.upper = 0, INFINITY
        self.evaluated = self.pruned = 0
        self.last: Iteration[Result] | None = None
        self._best: _core.estimation.Route | None = None

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    @property
    def status(self) -> str:
        if not self.closed:
            return "bounded"
        return "solved" if self.upper < INFINITY else "unsolvable"

    def prove(self, lower: int) -> None:
        """No plan but the best one so far has a tightest lower bound below this."""
        self.lower = max(self.lower, min(lower, self.upper))

    def refine(self, route: _core.estimation.Route) -> None:
        """Apply one more layer to the least estimated edges of a plan."""
        if self.upper == INFINITY:
            self._best = route  # better than none, should the calls run out
        if (depth := self.estimates.depth(route)) < self.layers:
            self.estimates.refine(route, depth, self.budget)
        if self.estimates.depth(route) == self.layers and (cost := self.estimates.bounds(route)[0]) < self.upper:
            self._best, self.upper = route, cost

    def complete(self, route: _core.estimation.Route) -> None:
        """BEAUTY-PS: apply all layers to a plan, which bounds l* from above."""
        for _ in range(self.layers):
            self.refine(route)

    def report(self) -> Iterator[Iteration[Result]]:
        """End an iteration. There is nothing to show before the first plan."""
        if iteration := self._snapshot():
            self.last, self.evaluated, self.pruned = iteration, 0, 0
            yield iteration

    def news(self) -> Iterator[Iteration[Result]]:
        """End an iteration if a bound has moved, or the plan is the first."""
        now = self.oracle.number(self.lower), self.oracle.number(self.upper)
        self._publish()
        if self.last is None or now != (self.last.lower_bound, self.last.upper_bound):
            yield from self.report()

    def _publish(self) -> None:
        details = self.instance.run.details
        self.oracle.count_repeats(self.estimates.applications)
        details.update(applications=self.estimates.applications, lower_bound=self.oracle.number(self.lower))

    def _snapshot(self) -> Iteration[Result] | None:
        self._publish()
        if self._best is None:
            return None
        number = self.oracle.number
        least, most = map(number, self.estimates.bounds(self._best))
        if least == math.inf:
            return None
        plan: Any = self.instance.results(self._best.batch())[0]
        bounds = number(self.lower), number(self.upper)
        return Iteration(replace(plan, cost=least), *bounds, (least, most), self.evaluated, self.pruned)
