"""The heuristics for planning tasks, by name."""

from __future__ import annotations

from collections.abc import Sequence

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.rounds import single_round
from planning_ksearch.runtime.run import Run

NAMES = ("auto", "blind", "hmax", "lmcut", "scp")
_BUILDERS = {
    "blind": _core.planning.Blind,
    "hmax": _core.planning.HMax,
    "lmcut": _core.planning.LandmarkCut,
}


def build(
    choice: str,
    ground: GroundTask,
    space: _core.planning.PlanningSpace,
    goal: int,
    run: Run,
    costs: Sequence[int] | None = None,
) -> _core.Heuristic:
    """`costs`, one an operator, replace the task's."""
    if choice in ("auto", "scp"):
        return single_round(ground, space, goal, run, costs)
    if choice not in _BUILDERS:
        raise OptionError(f"unknown heuristic {choice!r} for a planning task; choose from {', '.join(NAMES)}")
    return _BUILDERS[choice](space, goal, costs, run.budget)
