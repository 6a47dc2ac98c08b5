"""The A* under every top-k search, as it follows a guide."""

from __future__ import annotations

from contextlib import closing
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.guide import Effort, Guide, Tolerance
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.limits import Budget, Memout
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
    guide = instance.guide(request.heuristic, tolerance | Tolerance.HORIZON)
    guide.max_cost = request.bound.units(instance, None)
    with closing(guide), instance.explaining_inconsistency():
        while True:
            with Memout() as memout:
                if (astar := _attempt(instance, request, guide)) is not None:
                    unsolvable = min(astar.optimum, astar.bound, guide.horizon) >= _core.INFINITY
                    return None if unsolvable else (astar, guide.max_cost)
            instance.run.track(None)
            if memout.happened and not guide.relieve():
                raise LimitReached("memout")


def _attempt(instance: Instance[Any], request: BoundedRequest, guide: Guide) -> _core.topk.AStar | None:
    """None if the search must start again. Once a plan is known, `guide.max_cost` is the request's bound."""
    run = instance.run
    astar = start(guide, 0, run.budget)
    run.track(astar)
    while True:
        # A state on a plan is never beyond the horizon, so no later search finds a cheaper first plan.
        if solved := astar.optimum < _core.INFINITY:
            guide.max_cost = min(guide.max_cost, request.bound.units(instance, astar.optimum))
        if solved and guide.horizon < guide.max_cost:
            break
        if astar.bound > min(guide.max_cost, guide.horizon):
            if guide.horizon < guide.max_cost:
                break
            return astar
        paused = not astar.explore(min(guide.max_cost, guide.horizon), guide.pause_at, run.budget, not solved)
        if paused and consult(guide, astar, may_restart=True):
            return None
    while not guide.widen():
        run.budget.check()
    return None
