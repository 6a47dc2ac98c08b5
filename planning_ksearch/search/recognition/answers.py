"""The result of a recognition, as users receive it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from planning_ksearch.model.display import Displayed
from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.recognition.evidence import Cost, CostKind, Evidence
from planning_ksearch.search.recognition.posterior import Posterior
from planning_ksearch.search.results import Statistics


class Bounds(NamedTuple):
    """The least and the most that each value can be. An infinite cost means that there is no plan."""

    cost_with: tuple[Number, Number]
    cost_without: tuple[Number, Number]
    probability: tuple[float, float]
    rank: tuple[int, int]


@dataclass(frozen=True)
class Hypothesis:
    """One candidate goal. A cost is None if there is no such plan. A value is also None if a limit stopped the
    search before it was known. `bounds` then gives its range.

    `plan` explains all the observations except those whose indices are in `discarded`.
    """

    goal: Any
    cost_with: Number | None
    cost_without: Number | None
    probability: float | None
    rank: int | None
    plan: Plan | None
    discarded: tuple[int, ...]
    bounds: Bounds

    @classmethod
    def of(cls, goal: Any, evidence: Evidence, posterior: Posterior) -> Hypothesis:
        costs = evidence.costs[CostKind.WITH], evidence.costs[CostKind.WITHOUT]
        explaining, other = (cost.upper if cost.known and cost.upper < math.inf else None for cost in costs)
        (low, high), (first, last) = posterior.probability, posterior.rank
        bounds = Bounds(_interval(costs[0]), _interval(costs[1]), posterior.probability, posterior.rank)
        probability, rank = low if low == high else None, first if first == last else None
        return cls(goal, explaining, other, probability, rank, costs[0].plan, evidence.discarded, bounds)


@dataclass(frozen=True)
class Recognition(Displayed):
    """The result of `recognize`. Iterating over it gives its `goals`.

    Each of the `goals` has the attributes `goal`, `probability`, `rank`, `cost_with` and `cost_without`. A cost is None
    if there is no such plan. A value is also None if a limit came before it was known, and the goal's `bounds` then
    give its range. The goal's `plan` explains all observations except those whose indices are in `discarded`.

    Attributes:
        status: `solved`, `unsolvable` if no goal can explain the observations, or the status of a limit.
        goals: What is known about each goal, in the order in which they were given.
        best: The indices of the likeliest goals. After a limit, those of all goals that may still be the likeliest.
        true_goal: The index of the true goal, if one was given and it is among the candidates.
        observations: The observed actions as text.
        statistics: The effort of the search.
        reason: Why the status is `unsolvable`, or else None.
    """

    status: str
    goals: tuple[Hypothesis, ...]
    best: tuple[int, ...]
    true_goal: int | None
    observations: tuple[str, ...]
    statistics: Statistics
    reason: str | None = None

    def __iter__(self) -> Iterator[Hypothesis]:
        return iter(self.goals)


def _interval(cost: Cost) -> tuple[Number, Number]:
    return min(cost.lower, cost.upper), cost.upper
