"""The scores of the IPC's agile and satisficing tracks."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from statistics import fmean

from pddl_benchmarks.report.results import Results, found_plans, is_anytime, is_solved, plans_asked_for, statistic
from pddl_benchmarks.sweeps.store import Row

_SHORTEST_TIME = 0.001  # seconds; a logarithmic axis has no place for 0


def _cheapest_costs(row: Row) -> dict[int, float]:
    """The cost of the run's cheapest plan, for each goal that it has a plan for."""
    return {goal: found["costs"][0][0] for goal, found in enumerate(found_plans(row)) if found["costs"]}


def seconds_to_answer(row: Row) -> float:
    """The time of an anytime run's first plan if that is known, and otherwise the time of the whole run."""
    first_plan = statistic(row, "first_plan_seconds") if is_anytime(row) else None
    return float(row["wall_seconds"] if first_plan is None else max(first_plan, _SHORTEST_TIME))


def has_plan(row: Row) -> bool:
    """Whether the run gave a valid plan in time. Only an anytime run may do so without ending."""
    if is_anytime(row) and row["status"] in ("timeout", "memout"):
        in_time = (statistic(row, "first_plan_seconds") or 0) <= row["time_limit"]
        return in_time and bool(_cheapest_costs(row))
    return is_solved(row) and bool(_cheapest_costs(row))


def agile_score(row: Row) -> float:
    """1 for an answer within a second, falling with the logarithm of the time to 0 at the limit."""
    if not (is_solved(row) or has_plan(row)):
        return 0
    seconds, limit = seconds_to_answer(row), row["time_limit"]
    return 0 if seconds > limit else 1 if seconds <= 1 else 1 - math.log(seconds) / math.log(limit)


class QualityScore:
    """The cheapest cost that any run has found, over that of one run. With many goals it is the mean over them."""

    def __init__(self, results: Results) -> None:
        self._best: dict[Hashable, dict[int, float]] = defaultdict(dict)
        for row in results.made:
            for goal, cost in _cheapest_costs(row).items():
                best = self._best[plans_asked_for(row)]
                best[goal] = min(cost, best.get(goal, cost))

    def __call__(self, row: Row) -> float:
        if not (has_plan(row) and (costs := _cheapest_costs(row))):
            return 0
        best = self._best[plans_asked_for(row)]
        return fmean(1 if costs.get(goal) == cost else cost / costs.get(goal, math.inf) for goal, cost in best.items())
