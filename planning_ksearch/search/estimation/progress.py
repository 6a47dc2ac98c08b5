"""The bounds on l* and the best plan, as every algorithm keeps and reports them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.estimators.oracle import Oracle
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.problem import Result
from planning_ksearch.model.wording import format_cost
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.tuning import EstimationTuning

if TYPE_CHECKING:
    from planning_ksearch._core.estimation import Route


@dataclass(frozen=True)
class Iteration(Generic[Result]):
    """One result of `estimate`: a plan, and what is known about l* so far.

    l* is the smallest tightest lower bound of any plan. A bound that is not known is `math.inf`.

    Attributes:
        plan: The best plan so far or, if several plans were asked for, the next of them.
        lower_bound: A lower bound on l*.
        upper_bound: An upper bound on l*.
        cost_interval: The range in which the plan's true cost lies. Its lower end is `plan.cost`.
        evaluated: How many successors have promised a cheaper way to their state since the last iteration.
        pruned: How many of those successors were ruled out.
    """

    plan: Result
    lower_bound: Number
    upper_bound: Number
    cost_interval: tuple[Number, Number]
    evaluated: int
    pruned: int

    def _repr_html_(self) -> str:
        least, most = self.cost_interval
        interval = f"{format_cost(least)} " + ("or more" if most == math.inf else f"to {format_cost(most)}")
        text = f"This plan truly costs {interval}. No plan costs less than {format_cost(self.lower_bound)}."
        return f"<p>{text}</p>{self.plan._repr_html_()}"  # type: ignore[attr-defined]

    @property
    def optimal(self) -> bool:
        """Whether the plan's tightest lower bound is proved to be l*."""
        return self.lower_bound == self.upper_bound == self.cost_interval[0]

    @property
    def suboptimality(self) -> Number:
        """The plan truly costs at most this many times as much as the cheapest plan."""
        most = self.cost_interval[1]
        if most == self.lower_bound:
            return 1
        return math.inf if most == math.inf or self.lower_bound == 0 else Fraction(most) / Fraction(self.lower_bound)


class Progress(Generic[Result]):
    """`lower` and `upper` are in the oracle's units. A plan that is proved to be within `factor` ends the search."""

    def __init__(
        self,
        instance: Estimable[Result],
        oracle: Oracle,
        by_edge: bool,
        factor: Fraction | None,
        tuning: EstimationTuning,
    ) -> None:
        self.instance, self.oracle, self.budget = instance, oracle, instance.run.budget
        self.layers, self.tuning = len(oracle.layers), tuning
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
        self.best: Route | None = None
        self.factor = factor
        # The plan with the smallest upper end, and the lower bound that would prove it to be within the factor.
        self._safest_plan: Route | None = None
        self._sufficient_bound = INFINITY
        self._reported: object = None

    @property
    def stopping_bound(self) -> int:
        """The lower bound that ends the search."""
        return min(self.upper, self._sufficient_bound)

    @property
    def closed(self) -> bool:
        return self.lower >= self.stopping_bound

    @property
    def status(self) -> str:
        if not self.closed:
            return "bounded"
        return "solved" if self.stopping_bound < INFINITY else "unsolvable"

    def stop_beyond(self, cost: int) -> None:
        """No plan above this cost is wanted."""
        self._sufficient_bound = cost + 1

    def prove(self, lower: int) -> None:
        """No plan but the best one so far has a tightest lower bound below this."""
        self.lower = max(self.lower, min(lower, self.upper))
        self.instance.run.lower_bound = self.oracle.number(self.lower)

    def ask(self, routes: Sequence[Route], layer: int, calls: int) -> None:
        """Apply a layer to the first of these plans' edges that need it."""
        self.estimates.refine(self.estimates.pending(routes, layer, calls), layer, self.budget)

    def update(self, route: Route) -> None:
        """Take in what is now known of a plan."""
        least, most = self.estimates.bounds(route)
        if self.upper == INFINITY:
            self.best = route  # better than none, should the calls run out
        if least < self.upper and self.estimates.depth(route) == self.layers:
            self.best, self.upper = route, least
        if self.factor is not None and most < INFINITY and math.ceil(most / self.factor) < self._sufficient_bound:
            self._safest_plan, self._sufficient_bound = route, math.ceil(most / self.factor)

    def refine(self, route: Route) -> None:
        """Apply one more layer to the least estimated edges of a plan, or to as many as prove the factor."""
        self.update(route)
        depth = self.estimates.depth(route)
        while self.estimates.depth(route) == depth < self.layers and not self._within_factor:
            self.ask([route], depth, route.length if self.factor is None else self.oracle.round_size(depth))
            self.update(route)

    def complete(self, route: Route) -> None:
        """BEAUTY-PS: apply all layers to a plan, which bounds l* from above."""
        for _ in range(self.layers):
            self.refine(route)

    def report(self) -> Iterator[Iteration[Result]]:
        """End an iteration. There is nothing to show before the first plan."""
        self.publish()
        route = self._answer()
        if route is not None and self.estimates.bounds(route)[0] < INFINITY:
            self.last, self._reported = self.describe(route), self._state()
            self.evaluated = self.pruned = 0
            yield self.last

    def report_if_changed(self) -> Iterator[Iteration[Result]]:
        """End an iteration if a bound has moved, or the plan is the first or is proved to be within the factor."""
        self.publish()
        if self._state() != self._reported:
            yield from self.report()

    def publish(self) -> None:
        applications = self.estimates.applications
        self.oracle.count_repeats(applications)
        self.instance.run.details.update(applications=applications, lower_bound=self.oracle.number(self.lower))

    def describe(self, route: Route) -> Iteration[Result]:
        number, (least, most) = self.oracle.number, self.estimates.bounds(route)
        plan: Any = self.instance.results(route.batch())[0]
        bounds = number(self.lower), number(min(self.upper, most) if self._within_factor else self.upper)
        interval = number(least), number(most)
        return Iteration(replace(plan, cost=interval[0]), *bounds, interval, self.evaluated, self.pruned)

    @property
    def _within_factor(self) -> bool:
        return self._safest_plan is not None and self.lower >= self._sufficient_bound

    def _answer(self) -> Route | None:
        return self._safest_plan if self._within_factor else self.best

    def _state(self) -> object:
        return self.lower, self.upper, self._within_factor
