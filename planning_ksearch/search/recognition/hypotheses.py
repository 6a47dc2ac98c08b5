"""What a recognition says about each candidate goal, as values and as text."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from planning_ksearch.model.plan import Plan
from planning_ksearch.model.wording import counted, format_cost
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.approximation import suboptimality, worst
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

    With `quick`, `suboptimality` or `anytime`, the values follow from the plans that were found, and a cost is also
    None if no plan was found. `proved` says whether all the values that are given are exact. Both costs are at most
    `suboptimality` times the true ones. That factor is None if none is proved, and without those options.
    """

    goal: Any
    cost_with: Number | None
    cost_without: Number | None
    probability: float | None
    rank: int | None
    plan: Plan | None
    discarded: tuple[int, ...]
    bounds: Bounds
    proved: bool = True
    suboptimality: Number | None = None

    @classmethod
    def of(cls, goal: Any, evidence: Evidence, posterior: Posterior) -> Hypothesis:
        costs = evidence.costs[CostKind.WITH], evidence.costs[CostKind.WITHOUT]
        explaining, other = (cost.upper if cost.known and cost.upper < math.inf else None for cost in costs)
        (low, high), (first, last) = posterior.probability, posterior.rank
        bounds = Bounds(_interval(costs[0]), _interval(costs[1]), posterior.probability, posterior.rank)
        probability, rank = low if low == high else None, first if first == last else None
        return cls(goal, explaining, other, probability, rank, costs[0].plan, evidence.discarded, bounds)

    @classmethod
    def as_found(cls, goal: Any, evidence: Evidence, posterior: Posterior, found: Posterior | None) -> Hypothesis:
        """`found` follows from the costs of the plans found. It is None if they give no goal a probability."""
        known = cls.of(goal, evidence, posterior)
        costs = known.bounds.cost_with, known.bounds.cost_without
        explaining, other = (upper if upper < math.inf else None for _, upper in costs)
        factors = [None if lower < upper == math.inf else suboptimality(upper, lower) for lower, upper in costs]
        proved = all(low == high for low, high in known.bounds)
        known = replace(known, cost_with=explaining, cost_without=other, proved=proved, suboptimality=worst(factors))
        return known if found is None else replace(known, probability=found.probability[0], rank=found.rank[0])


def ranked(goals: Sequence[Hypothesis]) -> list[tuple[int, Hypothesis]]:
    """Each goal after its index, likeliest first."""

    def place(goal: Hypothesis) -> tuple[tuple[int, int], float]:
        return goal.bounds.rank if goal.rank is None else (goal.rank, goal.rank), -goal.bounds.probability[1]

    return sorted(enumerate(goals), key=lambda goal: place(goal[1]))


def verdict(goals: Sequence[Hypothesis], best: Sequence[int]) -> str:
    if not best:
        explained = any(goal.plan is not None for goal in goals)
        return f"no goal {'with a prior above 0 ' * explained}can explain the observations"
    named = f"goal{'s' * (len(best) > 1)} {', '.join(str(goal + 1) for goal in best[:_MAX_GOALS_NAMED])}"
    named = counted(len(best), "goal") if len(best) > _MAX_GOALS_NAMED else named
    named += f" of {len(goals):,}"
    if all(goals[goal].bounds.rank == (1, 1) for goal in best):
        return f"{named} {'is' if len(best) == 1 else 'are'} the likeliest"
    if all(goals[goal].rank == 1 for goal in best):
        return f"{named} seem{'s' * (len(best) == 1)} the likeliest (not proved)"
    return f"{named} may be the likeliest"


def cells(index: int, goal: Hypothesis, true_goal: int | None) -> tuple[str, ...]:
    """A goal's row in a table: its rank, its probability, its costs with and without the observations, and its name."""
    bounds, notes = goal.bounds, ["true goal"] * (index == true_goal)
    if goal.discarded:
        notes.append(f"discards {', '.join(str(i + 1) for i in goal.discarded)}")
    name = f"{index + 1}: {goal.goal}{''.join(f'  <- {note}' for note in notes)}"
    costs = _cost(goal.cost_with, *bounds.cost_with), _cost(goal.cost_without, *bounds.cost_without)
    return _value(goal.rank, bounds.rank, str), probability_text(goal), *costs, name


def probability_text(goal: Hypothesis) -> str:
    return _value(goal.probability, goal.bounds.probability, "{:.3f}".format)


def _cost(cost: Number | None, lower: Number, upper: Number) -> str:
    if upper == math.inf:
        return "none" if lower == math.inf else f">={format_cost(lower)}"
    return _value(cost, (lower, upper), format_cost)


def _value(value: Any, ends: tuple[Any, Any], text: Callable[[Any], str]) -> str:
    """A value that is not proved is marked, and followed by its range."""
    possible = _range(ends, text)
    return possible if value is None or possible == text(value) else f"~{text(value)} ({possible})"


def _range(ends: tuple[Any, Any], text: Callable[[Any], str]) -> str:
    return "-".join(dict.fromkeys(map(text, ends)))


def _interval(cost: Cost) -> tuple[Number, Number]:
    return min(cost.lower, cost.upper), cost.upper
