"""A recognition as a ranked table, and as JSON."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from planning_ksearch.output.json import counted, finite, plan_json
from planning_ksearch.output.text import format_cost, plan_text
from planning_ksearch.runtime.checks import Number

if TYPE_CHECKING:
    from planning_ksearch.search.recognition.answers import Hypothesis, Recognition

_BAR_WIDTH = 20
_MAX_GOALS_NAMED = 8


def report(result: Recognition) -> str:
    """The table, and the plan of the likeliest goal."""
    order = ranked(result)
    rows = [("rank", "probability", "", "with", "without", "goal"), *(row(result, *goal) for goal in order)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([*map(str.rjust, cells[:-1], widths), cells[-1]]) for cells in rows]
    if result.status not in ("solved", "unsolvable"):
        certain = sorted({goal.rank for goal in result.goals if goal.rank is not None})
        ranks = f"Certain ranks: {', '.join(map(str, certain))}." if certain else "No rank is certain."
        lines += ["", f"A range holds all values that are still possible. {ranks}"]
    first, goal = order[0]
    if first in result.best and goal.plan is not None:
        lines += ["", f"; goal {first + 1} explains the observations by this plan"]
        lines += [f"; without observation {i + 1}, ({result.observations[i]})" for i in goal.discarded]
        lines += [plan_text(goal.plan).rstrip("\n")]
    return "\n".join(lines) + "\n"


def ranked(result: Recognition) -> list[tuple[int, Hypothesis]]:
    return sorted(enumerate(result.goals), key=lambda goal: (goal[1].bounds.rank, -goal[1].bounds.probability[1]))


def verdict(result: Recognition) -> str:
    if not result.best:
        explained = any(goal.plan is not None for goal in result.goals)
        return f"no goal {'with a prior above 0 ' * explained}can explain the observations"
    certain = all(result.goals[goal].rank == 1 for goal in result.best)
    verb = "may be" if not certain else "is" if len(result.best) == 1 else "are"
    return f"{_goal_numbers(result.best)} of {len(result.goals):,} {verb} the likeliest"


def update_text(result: Recognition) -> str:
    probability = f", at {_range(result.goals[result.best[0]].bounds.probability, _probability)}" if result.best else ""
    return f"observation {len(result.observations)}, ({result.observations[-1]}): {verdict(result)}{probability}"


def update_json(result: Recognition) -> dict[str, object]:
    return {
        "observation": result.observations[-1],
        "observed": len(result.observations),
        "probabilities": [goal.probability for goal in result.goals],
        "best": result.best,
    }


def goals_json(result: Recognition) -> Iterator[dict[str, object]]:
    return (_goal_json(goal, result.status not in ("solved", "unsolvable")) for goal in result.goals)


def other_fields(result: Recognition) -> dict[str, object]:
    return {"best": result.best, "true_goal": result.true_goal, "observations": result.observations}


def _goal_json(goal: Hypothesis, limited: bool) -> dict[str, object]:
    row = {name: getattr(goal, name) for name in ("goal", "cost_with", "cost_without", "probability", "rank")}
    row |= {"plan": goal.plan and plan_json(goal.plan), "discarded": goal.discarded}
    bounds = {name: list(map(finite, ends)) for name, ends in goal.bounds._asdict().items()}
    return row | {"bounds": bounds} if limited else row


def row(result: Recognition, index: int, goal: Hypothesis) -> tuple[str, ...]:
    bounds = goal.bounds
    low, high = (round(_BAR_WIDTH * end) for end in bounds.probability)
    full, shaded = "█░" if "utf" in (sys.stdout.encoding or "").lower() else "#."
    notes = ["true goal"] * (index == result.true_goal)
    if goal.discarded:
        notes.append(f"discards {', '.join(str(i + 1) for i in goal.discarded)}")
    return (
        _range(bounds.rank, str),
        _range(bounds.probability, _probability),
        (full * low + shaded * (high - low)).ljust(_BAR_WIDTH),
        _cost(*bounds.cost_with),
        _cost(*bounds.cost_without),
        f"{index + 1}: {goal.goal}{''.join(f'  <- {note}' for note in notes)}",
    )


def _cost(lower: Number, upper: Number) -> str:
    if upper == math.inf:
        return "none" if lower == math.inf else f">={format_cost(lower)}"
    return _range((lower, upper), format_cost)


def _probability(value: float) -> str:
    return f"{value:.3f}"


def _range(ends: tuple[Any, Any], text: Any) -> str:
    return "-".join(dict.fromkeys(map(text, ends)))


def _goal_numbers(goals: tuple[int, ...]) -> str:
    if len(goals) > _MAX_GOALS_NAMED:
        return counted(len(goals), "goal")
    return f"goal{'s' * (len(goals) > 1)} {', '.join(str(goal + 1) for goal in goals)}"
