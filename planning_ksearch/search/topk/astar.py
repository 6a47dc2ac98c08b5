"""The A* under every top-k search, as it follows a guide."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.guide import Effort, Guide, Tolerance
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.limits import Budget, Memout
from planning_ksearch.search.request import BoundedRequest

Suffices = Callable[[_core.topk.AStar, Guide], bool]
_BETWEEN_QUESTIONS = 10_000_000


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
    instance: Instance[Any],
    request: BoundedRequest,
    tolerance: Tolerance = Tolerance.ALL,
    suffices: Suffices | None = None,
) -> tuple[_core.topk.AStar, int] | None:
    """A search that has seen every plan within the bound, and that bound in units. None if there is no plan.

    Once an optimal plan is known, `suffices` is asked every few milliseconds whether to stop short of the bound.
    """
    guide = instance.guide(request.heuristic, tolerance | Tolerance.HORIZON)
    guide.max_cost = request.bound.units(instance, None)
    with closing(guide), instance.explaining_inconsistency():
        while True:
            with Memout() as memout:
                if (astar := _attempt(instance, request, guide, suffices)) is not None:
                    unsolvable = min(astar.optimum, astar.bound, guide.horizon) >= _core.INFINITY
                    return None if unsolvable else (astar, guide.max_cost)
            instance.run.track(None)
            if memout.happened and not guide.relieve():
                raise LimitReached("memout")


def _attempt(
    instance: Instance[Any], request: BoundedRequest, guide: Guide, suffices: Suffices | None
) -> _core.topk.AStar | None:
    """None if the search must start again. Once a plan is known, `guide.max_cost` is the request's bound."""
    run = instance.run
    astar = start(guide, 0, run.budget)
    run.track(astar)
    while True:
        # A state on a plan is never beyond the horizon, so no later search finds a cheaper first plan.
        if solved := astar.optimum < _core.INFINITY:
            guide.max_cost = min(guide.max_cost, request.bound.units(instance, astar.optimum))
        instance.prove(max(min(astar.optimum, astar.bound, guide.horizon + 1), guide.lower_bound))
        reach = min(guide.max_cost, guide.horizon)
        if astar.bound > reach == guide.max_cost or (solved and suffices and suffices(astar, guide)):
            return astar
        # Exploring up to a horizon that is too near is only worth it if that may suffice.
        if astar.bound > reach or (solved and reach < guide.max_cost and not suffices):
            if guide.widen():
                return None
            run.budget.check()
            continue
        paused = not astar.explore(reach, min(guide.pause_at, astar.work + _BETWEEN_QUESTIONS), run.budget, not solved)
        if paused and astar.work >= guide.pause_at and consult(guide, astar, may_restart=True):
            return None
