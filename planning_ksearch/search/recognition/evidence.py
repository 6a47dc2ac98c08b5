"""What is proved about one goal's costs. Most of it follows from plans that other searches found.

The cheapest plan of all either explains the observations or does not, so it settles one of the two costs. A further
observation can only raise the cost with them and lower the cost without, so an earlier plan often settles the other.
"""

from __future__ import annotations

import enum
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from planning_ksearch.model.patterns import ActionPattern
from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.checks import Number


class Kind(enum.Enum):
    """The plans of a goal among which the cheapest is sought."""

    ANY = enum.auto()
    WITH = enum.auto()
    WITHOUT = enum.auto()


@dataclass
class Cost:
    """Bounds on a cost, which is infinite if there is no plan. `plan` attains `upper`."""

    lower: Number = 0
    upper: Number = math.inf
    plan: Plan | None = None

    @property
    def known(self) -> bool:
        return self.lower >= self.upper


class Evidence:
    def __init__(self, discard_cost: Fraction | None) -> None:
        self.costs = {kind: Cost() for kind in Kind}
        # The observations that the plan of `WITH` leaves out.
        self.discarded: tuple[int, ...] = ()
        self.discard_cost = discard_cost
        self._observations: Sequence[ActionPattern] = ()

    def observe(self, observations: Sequence[ActionPattern]) -> None:
        """They begin with those of the last call."""
        plans = [cost.plan for cost in self.costs.values() if cost.plan is not None]
        self._observations, self.discarded = observations, ()
        self.costs[Kind.WITH] = Cost(self.costs[Kind.WITH].lower)
        self.costs[Kind.WITHOUT] = Cost(self.costs[Kind.ANY].lower if observations else math.inf)
        for plan in dict.fromkeys(plans):
            self.add_plan(plan)

    def add_plan(self, plan: Plan) -> None:
        self._offer(Kind.ANY, plan.cost, plan)
        steps = [(name, arguments) for name, *arguments in (action.split(" ") for action in plan.actions)]
        if _explains(steps, self._observations):
            if self._offer(Kind.WITH, plan.cost, plan):
                self.discarded = ()
            return
        self._offer(Kind.WITHOUT, plan.cost, plan)
        if self.discard_cost is not None:
            discarded = _fewest_discards(steps, self._observations)
            if self._offer(Kind.WITH, plan.cost + self.discard_cost * len(discarded), plan):
                self.discarded = discarded

    def add_bound(self, kind: Kind, lower: Number) -> None:
        for cost in self.costs.values() if kind is Kind.ANY else [self.costs[kind]]:
            cost.lower = max(cost.lower, lower)

    def _offer(self, kind: Kind, upper: Number, plan: Plan) -> bool:
        cost = self.costs[kind]
        if better := upper < cost.upper:
            cost.upper, cost.plan = upper.numerator if isinstance(upper, Fraction) and upper % 1 == 0 else upper, plan
        return better


Steps = Sequence[tuple[str, Sequence[str]]]


def _explains(steps: Steps, observations: Sequence[ActionPattern]) -> bool:
    remaining = iter(steps)
    return all(any(observation.matches(*step) for step in remaining) for observation in observations)


def _fewest_discards(steps: Steps, observations: Sequence[ActionPattern]) -> tuple[int, ...]:
    """The observations outside a longest common subsequence."""
    # By the number of steps used, the most observations that they explain.
    kept: list[tuple[int, ...]] = [()] * (len(steps) + 1)
    for place, observation in enumerate(observations):
        before, kept = kept, [()]
        for used, step in enumerate(steps):
            matched = (*before[used], place) if observation.matches(*step) else ()
            kept.append(max(kept[used], before[used + 1], matched, key=len))
    return tuple(sorted(set(range(len(observations))).difference(kept[-1])))
