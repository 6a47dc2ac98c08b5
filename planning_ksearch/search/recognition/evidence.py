"""What is proved about one goal's costs. Most of it follows from plans that other searches found.

The cheapest plan of all either explains the observations or does not, so it settles one of the two costs. A further
observation can only raise the cost with them and lower the cost without, so an earlier plan often settles the other.
"""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass
from fractions import Fraction

from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.approximation import Approximation
from planning_ksearch.search.recognition.matching import Matcher


class CostKind(enum.IntEnum):
    """Which plans a cost refers to: any plan, those that explain the observations, or those that do not."""

    ANY = enum.auto()
    WITH = enum.auto()
    WITHOUT = enum.auto()


@dataclass(slots=True)
class Cost:
    """Bounds on a cost, which is infinite if there is no plan. `upper` is the cost of `plan`."""

    lower: Number = 0
    upper: Number = math.inf
    plan: Plan | None = None
    # Whether a search that need not be exact has done all that was asked of it.
    accepted: bool = False

    @property
    def known(self) -> bool:
        return self.lower >= self.upper


class Evidence:
    """The three costs of one goal. At first there are no observations, so every plan explains them."""

    __slots__ = ("_earlier_plans", "costs", "discard_cost", "discarded")

    def __init__(self, discard_cost: Fraction | None) -> None:
        self.costs = {CostKind.ANY: Cost(), CostKind.WITH: Cost(), CostKind.WITHOUT: Cost(math.inf)}
        # These are the observations that the plan of `WITH` leaves out.
        self.discarded: tuple[int, ...] = ()
        self.discard_cost = discard_cost
        self._earlier_plans: tuple[Plan, ...] = ()

    def observe(self) -> None:
        """Forget the bounds that a further observation may break. `review_plans` restores those that hold."""
        cheapest, explaining, other = self.costs.values()
        if cheapest.plan is not None:
            plans = (cheapest.plan, explaining.plan, other.plan, *self._earlier_plans)
            self._earlier_plans = tuple(dict.fromkeys(plan for plan in plans if plan is not None))
        explaining.upper = other.upper = math.inf
        explaining.plan = other.plan = None
        explaining.accepted = other.accepted = False
        other.lower, self.discarded = cheapest.lower, ()

    def review_plans(self, matcher: Matcher) -> None:
        while self._earlier_plans:
            self.add_plan(self._earlier_plans[0], matcher)
            self._earlier_plans = self._earlier_plans[1:]

    def add_plan(self, plan: Plan, matcher: Matcher) -> None:
        self._improve_upper_bound(CostKind.ANY, plan.cost, plan)
        if matcher.explains(plan):
            if self._improve_upper_bound(CostKind.WITH, plan.cost, plan):
                self.discarded = ()
            return
        self._improve_upper_bound(CostKind.WITHOUT, plan.cost, plan)
        if self.discard_cost is not None:
            discarded = matcher.fewest_discards(plan)
            if self._improve_upper_bound(CostKind.WITH, plan.cost + self.discard_cost * len(discarded), plan):
                self.discarded = discarded

    def add_bound(self, kind: CostKind, lower: Number) -> None:
        for cost in self.costs.values() if kind is CostKind.ANY else [self.costs[kind]]:
            cost.lower = max(cost.lower, lower)
        cheapest, explaining, other = self.costs.values()
        cheapest.lower = max(cheapest.lower, min(explaining.lower, other.lower))

    def is_settled(self, kind: CostKind, wanted: Approximation) -> bool:
        """Whether this cost needs no more search."""
        cost = self.costs[kind]
        if cost.known or cost.accepted:
            return True
        # Any plan explains the observations if it discards enough of them, so such a plan says little.
        if cost.plan is None or (wanted.quick and kind is CostKind.WITH and self.discarded):
            return False
        return wanted.is_good_enough(cost.upper, cost.lower)

    def is_answered(self, wanted: Approximation) -> bool:
        return self.is_settled(CostKind.WITH, wanted) and self.is_settled(CostKind.WITHOUT, wanted)

    def _improve_upper_bound(self, kind: CostKind, upper: Number, plan: Plan) -> bool:
        cost = self.costs[kind]
        if better := upper < cost.upper:
            cost.upper, cost.plan = upper.numerator if isinstance(upper, Fraction) and upper % 1 == 0 else upper, plan
        return better
