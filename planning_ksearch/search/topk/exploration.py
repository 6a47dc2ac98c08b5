"""Exploring every plan within a cost bound, for the questions that read the whole graph and list no plans."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance
from planning_ksearch.model.scheduler import Outcome, Scheduler, Supports
from planning_ksearch.search.request import BoundedRequest
from planning_ksearch.search.topk.restarts import Attempt, RestartingSearch, pause_astar, start_astar

IsEnough = Callable[[_core.topk.AStar, Scheduler], bool]


class Exploration(RestartingSearch[Any]):
    """Once an optimal plan is known, `is_enough` is asked every few milliseconds whether to stop short of the bound.

    Before that, `while_unsolved` is called as often.
    """

    def __init__(
        self,
        instance: Instance[Any],
        request: BoundedRequest,
        supports: Supports,
        is_enough: IsEnough | None = None,
        while_unsolved: Callable[[], object] = lambda: None,
    ) -> None:
        self.instance, self._request, self._supports, self._is_enough = instance, request, supports, is_enough
        self._while_unsolved = while_unsolved
        self._explored: tuple[_core.topk.AStar, int] | None = None

    def run(self) -> tuple[_core.topk.AStar, int] | None:
        """A search that has seen every plan within the bound, and that bound in units. None if there is no plan."""
        for _ in self.attempts():
            self.instance.run.budget.check()
        return self._explored

    def _new_scheduler(self) -> Scheduler:
        scheduler = self.instance.scheduler(self._request.heuristic, self._supports | Supports.HORIZON)
        scheduler.max_cost = self._request.bound.units(self.instance, None)
        return scheduler

    def _attempt(self, scheduler: Scheduler) -> Attempt[Any]:
        instance, run, is_enough = self.instance, self.instance.run, self._is_enough
        astar, horizon = start_astar(scheduler.setup, 0, run.budget), scheduler.setup.horizon
        run.track(astar)
        while True:
            # A state on a plan is never beyond the horizon, so no later search finds a cheaper first plan.
            if solved := astar.optimum < _core.INFINITY:
                scheduler.max_cost = min(scheduler.max_cost, self._request.bound.units(instance, astar.optimum))
            else:
                self._while_unsolved()
            proved = max(min(astar.optimum, astar.bound, horizon + 1), scheduler.lower_bound)
            run.prove(instance.cost_or_infinity(proved))
            reach = min(scheduler.max_cost, horizon)
            if astar.bound > reach == scheduler.max_cost or (solved and is_enough and is_enough(astar, scheduler)):
                if min(astar.optimum, astar.bound, horizon) < _core.INFINITY:
                    self._explored = astar, scheduler.max_cost
                return Outcome.FINISHED
            # Exploring up to a horizon below the bound is only worth it if that may be enough.
            if astar.bound > reach or (solved and reach < scheduler.max_cost and not is_enough):
                if scheduler.at_horizon() is Outcome.RESTART:
                    return Outcome.RESTART
                yield ()
                continue
            until = min(scheduler.pause_at, astar.work + run.tuning.top_k.work_between_exploration_checks)
            paused = not astar.explore(reach, until, run.budget, not solved) and astar.work >= scheduler.pause_at
            if paused and pause_astar(astar, scheduler, may_restart=True) is Outcome.RESTART:
                return Outcome.RESTART
