"""The A* under every top-k search, as it follows a guide."""

from __future__ import annotations

from typing import Any

from planning_ksearch import _core
from planning_ksearch.model.guide import Effort, Guide, Tolerance
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.request import BoundedRequest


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


def explore(
    instance: Instance[Any], request: BoundedRequest, tolerance: Tolerance = Tolerance.ALL
) -> tuple[_core.topk.AStar, int] | None:
    """A search that has seen every plan within the bound, and that bound in units. None if there is no plan."""
    run = instance.run
    guide = instance.guide(request.heuristic, tolerance)
    with instance.explaining_inconsistency():
        while True:
            astar = start(guide, 0, run.budget)
            run.track(astar)
            while True:
                solved = astar.optimum < _core.INFINITY
                units = request.bound.units(instance, astar.optimum if solved else None)
                if astar.bound > units:
                    return (astar, units) if solved or astar.bound < _core.INFINITY else None
                paused = not astar.explore(units, guide.pause_at, run.budget, to_first_goal=not solved)
                if paused and consult(guide, astar, may_restart=True):
                    break
