"""The A* under every top-k search, as it follows a guide."""

from __future__ import annotations

from planning_ksearch import _core
from planning_ksearch.model.guide import Effort, Guide
from planning_ksearch.runtime.limits import Budget


def start(guide: Guide, goal: int, budget: Budget) -> _core.topk.AStar:
    astar = _core.topk.AStar(guide.space, guide.heuristic, [goal], budget)
    if guide.dear is not None:
        astar.set_heuristic(guide.heuristic, guide.dear)
    return astar


def consult(guide: Guide, astar: _core.topk.AStar, may_restart: bool) -> bool:
    """Take what the guide has to offer at its pause. True if that needs a new `start`."""
    counted, heuristic = astar.statistics, guide.heuristic
    restart = guide.improve(
        Effort(astar.work, counted.states, counted.expanded, astar.bound, astar.sample), may_restart
    )
    if not restart and guide.heuristic is not heuristic:
        astar.set_heuristic(guide.heuristic, guide.dear)
    return restart
