"""The heuristics for planning tasks, by name."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.scp import CostPartitioning
from planning_ksearch.runtime.limits import Budget

NAMES = ("auto", "blind", "hmax", "lmcut", "scp")
_BUILDERS = {
    "blind": _core.planning.Blind,
    "hmax": _core.planning.HMax,
    "lmcut": _core.planning.LandmarkCut,
}
_WORK_PER_OPERATOR = 50_000
_LARGE_TASK = 10_000


def build(
    choice: str | Callable[[frozenset[str]], float | None],
    ground: GroundTask,
    space: _core.planning.PlanningSpace,
    goal: int,
    budget: Budget,
    costs: Sequence[int] | None = None,
) -> _core.Heuristic:
    """`costs`, one an operator, replace the task's."""
    if callable(choice):
        return _callback(choice, ground, space)
    if choice in ("auto", "scp"):
        return _pattern_databases(ground, space, goal, budget, costs)
    if choice not in _BUILDERS:
        raise OptionError(f"unknown heuristic {choice!r} for a planning task; choose from {', '.join(NAMES)}")
    return _BUILDERS[choice](space, goal, costs, budget)


def _pattern_databases(
    ground: GroundTask, space: _core.planning.PlanningSpace, goal: int, budget: Budget, costs: Sequence[int] | None
) -> _core.Heuristic:
    """One round of construction, in proportion to the task's size, for searches that cannot pause for more."""
    allowance = _WORK_PER_OPERATOR * min(len(ground.operators), _LARGE_TASK)
    blind = _core.planning.Blind(space, goal, costs, budget)
    # The scout searches under the task's own costs, for which `blind` may be too high.
    scout = _core.topk.AStar(space, _core.planning.Blind(space, goal, None, budget), [goal], budget)
    scout.explore(_core.INFINITY - 1, allowance // 50, budget, to_first_goal=True)
    projector = _core.abstractions.Projector(space.task, goal, None, costs, budget)
    partitioning = CostPartitioning(projector, ground.domains, budget)
    partitioning.improve([space.facts(state) for state in (*scout.sample(50), space.initial_state())], allowance)
    return _core.planning.Maximum(partitioning.heuristic(space), blind)


def _callback(
    function: Callable[[frozenset[str]], float | None], ground: GroundTask, space: _core.planning.PlanningSpace
) -> _core.Heuristic:
    atoms, scale = ground.atoms, ground.cost_scale

    def estimate(state: int) -> int:
        value = function(frozenset(atom for fact in space.facts(state) if (atom := atoms[fact]) is not None))
        if value is None or value == math.inf:
            return _core.INFINITY
        if not value >= 0:
            raise OptionError(f"the heuristic returned {value!r}; it must be at least 0, or None for a dead end")
        return min(math.floor(Fraction(value) * scale), _core.INFINITY - 1)

    return _core.CallbackHeuristic(estimate, consistent=False)
