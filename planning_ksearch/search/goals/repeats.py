"""The warning about goals that are listed more than once."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from planning_ksearch.errors import warn
from planning_ksearch.model.problem import Problem
from planning_ksearch.runtime.limits import Budget

_MOST_WARNINGS = 5
_LONGEST_LABEL = 200


def warn_of_repeats(problem: Problem[Any], goals: Sequence[tuple[Any, Any]], consequence: str, budget: Budget) -> None:
    """`goals` are as `Problem._goals` returns them. The warnings count them from 1."""
    first_numbers: dict[Hashable, int] = {}
    repeats = 0
    for number, (label, goal) in enumerate(budget.watch(goals), 1):
        if (first := first_numbers.setdefault(problem._goal_identity(goal), number)) == number:
            continue
        repeats += 1
        if repeats <= _MOST_WARNINGS:
            shown = " ".join(str(label)[:_LONGEST_LABEL].split())
            warn(f"the goal {shown} is listed twice, as goals {first} and {number}; {consequence}")
    if repeats > _MOST_WARNINGS:
        warn(f"in all, {repeats:,} goals repeat an earlier one")
