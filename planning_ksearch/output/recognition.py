"""A recognition as a ranked table, and as JSON."""

from __future__ import annotations

import sys
from collections.abc import Iterator

from planning_ksearch.model.plan import plan_text
from planning_ksearch.output.json import finite, plan_json
from planning_ksearch.search.recognition.answers import Recognition
from planning_ksearch.search.recognition.hypotheses import Hypothesis, cells, probability_text, ranked, verdict

_BAR_WIDTH = 20


def report(result: Recognition) -> str:
    """The table, and the plan of the likeliest goal."""
    order = ranked(result.goals)
    rows: list[tuple[str, ...]] = [("rank", "probability", "", "with", "without", "goal")]
    rows += [_row(index, goal, result.true_goal) for index, goal in order]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in rows]
    if not result.proved:
        lines += ["", "A value marked ~ is not proved, and follows from the plans that were found."]
    if result.status not in ("solved", "unsolvable") or not result.proved:
        certain = sorted({goal.bounds.rank[0] for goal in result.goals if len(set(goal.bounds.rank)) == 1})
        ranks = f"Certain ranks: {', '.join(map(str, certain))}." if certain else "No rank is certain."
        lines += [""] * result.proved + [f"A range holds all values that are still possible. {ranks}"]
    first, goal = order[0]
    if first in result.best and goal.plan is not None:
        lines += ["", f"; goal {first + 1} explains the observations by this plan"]
        lines += [f"; without observation {i + 1}, ({result.observations[i]})" for i in goal.discarded]
        lines += [plan_text(goal.plan).rstrip("\n")]
    return "\n".join(lines) + "\n"


def update_text(result: Recognition) -> str:
    probability = f", at {probability_text(result.goals[result.best[0]])}" if result.best else ""
    observation = f"observation {len(result.observations)}, ({result.observations[-1]})"
    return f"{observation}: {verdict(result.goals, result.best)}{probability}"


def update_json(result: Recognition) -> dict[str, object]:
    return {
        "observation": result.observations[-1],
        "observed": len(result.observations),
        "probabilities": [goal.probability for goal in result.goals],
        "best": result.best,
    } | _proof_json(result)


def goals_json(result: Recognition) -> Iterator[dict[str, object]]:
    is_approximate = result.lower_bound is not None
    has_bounds = is_approximate or result.status not in ("solved", "unsolvable")
    return (_goal_json(goal, has_bounds) | (_quality_json(goal) if is_approximate else {}) for goal in result.goals)


def other_fields(result: Recognition) -> dict[str, object]:
    fields = {"best": result.best, "true_goal": result.true_goal, "observations": result.observations}
    return fields | _proof_json(result)


def _proof_json(result: Recognition) -> dict[str, object]:
    return {} if result.lower_bound is None else {"lower_bound": finite(result.lower_bound)} | _quality_json(result)


def _quality_json(subject: Recognition | Hypothesis) -> dict[str, object]:
    return {"suboptimality": subject.suboptimality and float(subject.suboptimality), "proved": subject.proved}


def _goal_json(goal: Hypothesis, has_bounds: bool) -> dict[str, object]:
    row = {name: getattr(goal, name) for name in ("goal", "cost_with", "cost_without", "probability", "rank")}
    row |= {"plan": goal.plan and plan_json(goal.plan), "discarded": goal.discarded}
    bounds = {name: list(map(finite, ends)) for name, ends in goal.bounds._asdict().items()}
    return row | {"bounds": bounds} if has_bounds else row


def _row(index: int, goal: Hypothesis, true_goal: int | None) -> tuple[str, ...]:
    rank, probability, *rest = cells(index, goal, true_goal)
    ends = goal.bounds.probability if goal.probability is None else (goal.probability,) * 2
    low, high = (round(_BAR_WIDTH * end) for end in ends)
    full, shaded = "█░" if "utf" in (sys.stdout.encoding or "").lower() else "#."
    return rank, probability, (full * low + shaded * (high - low)).ljust(_BAR_WIDTH), *rest
