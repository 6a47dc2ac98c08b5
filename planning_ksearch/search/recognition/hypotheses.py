"""What a recognition says about each candidate goal, as values and as text."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from planning_ksearch.model.plan import Plan
from planning_ksearch.model.wording import counted, format_cost
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.recognition.evidence import Cost, CostKind, Evidence
from planning_ksearch.search.recognition.posterior import Posterior

_MAX_GOALS_NAMED = 8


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


def ranked(goals: Sequence[Hypothesis]) -> list[tuple[int, Hypothesis]]:
    """Each goal after its index, likeliest first."""
    return sorted(enumerate(goals), key=lambda goal: (goal[1].bounds.rank, -goal[1].bounds.probability[1]))


def verdict(goals: Sequence[Hypothesis], best: Sequence[int]) -> str:
    if not best:
        explained = any(goal.plan is not None for goal in goals)
        return f"no goal {'with a prior above 0 ' * explained}can explain the observations"
    named = f"goal{'s' * (len(best) > 1)} {', '.join(str(goal + 1) for goal in best[:_MAX_GOALS_NAMED])}"
    named = counted(len(best), "goal") if len(best) > _MAX_GOALS_NAMED else named
    certain = all(goals[goal].rank == 1 for goal in best)
    verb = "may be" if not certain else "is" if len(best) == 1 else "are"
    return f"{named} of {len(goals):,} {verb} the likeliest"


def cells(index: int, goal: Hypothesis, true_goal: int | None) -> tuple[str, ...]:
    """A goal's row in a table: its rank, its probability, its costs with and without the observations, and its name."""
    bounds, notes = goal.bounds, ["true goal"] * (index == true_goal)
    if goal.discarded:
        notes.append(f"discards {', '.join(str(i + 1) for i in goal.discarded)}")
    name = f"{index + 1}: {goal.goal}{''.join(f'  <- {note}' for note in notes)}"
    return _range(bounds.rank, str), probability_text(goal), _cost(*bounds.cost_with), _cost(*bounds.cost_without), name


def probability_text(goal: Hypothesis) -> str:
    return _range(goal.bounds.probability, "{:.3f}".format)


def _cost(lower: Number, upper: Number) -> str:
    if upper == math.inf:
        return "none" if lower == math.inf else f">={format_cost(lower)}"
    return _range((lower, upper), format_cost)


def _range(ends: tuple[Any, Any], text: Callable[[Any], str]) -> str:
    return "-".join(dict.fromkeys(map(text, ends)))


def _interval(cost: Cost) -> tuple[Number, Number]:
    return min(cost.lower, cost.upper), cost.upper
