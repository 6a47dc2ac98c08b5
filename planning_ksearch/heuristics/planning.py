"""The heuristics for planning tasks, by name."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from planning_ksearch import _core
from planning_ksearch._limits import Budget
from planning_ksearch.errors import OptionError
from planning_ksearch.grounding.task import GroundTask

_BUILDERS = {
    "auto": _core.planning.HMax,
    "blind": _core.planning.Blind,
    "hmax": _core.planning.HMax,
    "lmcut": _core.planning.LandmarkCut,
}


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
    if choice not in _BUILDERS:
        raise OptionError(f"unknown heuristic {choice!r} for a planning task; choose from {', '.join(_BUILDERS)}")
    return _BUILDERS[choice](space, goal, costs, budget)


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
