"""The one loop that starts a search again, and the A* that follows a scheduler within it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Generic

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.model.scheduler import Effort, Outcome, Scheduler, Setup
from planning_ksearch.runtime.limits import Budget, CatchMemout

# Yields batches of plans, or empty ones to let other searches have a turn, and returns how it ended.
Attempt = Generator[Iterable[Result], None, Outcome]


class RestartingSearch(ABC, Generic[Result]):
    instance: Instance[Result]

    def attempts(self) -> Generator[Iterable[Result], None, None]:
        """Make one attempt after another, until one finishes or no way to save memory is left."""
        outcome = Outcome.NEW_INSTANCE
        while outcome is Outcome.NEW_INSTANCE:
            with self.instance.explaining_inconsistency(), closing(self._new_scheduler()) as scheduler:
                outcome = Outcome.RESTART
                while outcome is Outcome.RESTART:
                    outcome = Outcome.OUT_OF_MEMORY  # unless the attempt returns
                    with CatchMemout():
                        outcome = yield from self._attempt(scheduler)
                    if outcome is Outcome.FINISHED:
                        return
                    self.instance.run.track(None)  # the old search's memory goes before the new one grows
                    if outcome is Outcome.OUT_OF_MEMORY and self._may_recover_memory():
                        outcome = scheduler.recover_memory()
            del scheduler
        raise LimitReached("memout")

    @abstractmethod
    def _new_scheduler(self) -> Scheduler: ...

    @abstractmethod
    def _attempt(self, scheduler: Scheduler) -> Attempt[Result]:
        """Search from the initial state on the scheduler's setup. Returns FINISHED, RESTART or NEW_INSTANCE."""

    def _may_recover_memory(self) -> bool:
        return True


def start_astar(setup: Setup, goal: int, budget: Budget) -> _core.topk.AStar:
    astar = _core.topk.AStar(setup.space, setup.heuristic, [goal], budget)
    if setup.expensive_heuristic is not None:
        astar.set_heuristic(setup.heuristic, setup.expensive_heuristic)
    if (storage := setup.storage) is not None:
        astar.expand_partially(*storage)
    if setup.plan_to_follow is not None:
        astar.follow(*setup.plan_to_follow, 0, budget)
    return astar


def pause_astar(astar: _core.topk.AStar, scheduler: Scheduler, may_restart: bool) -> Outcome:
    """Report to the scheduler, and take its new heuristics unless it asks for a restart."""
    counted, heuristic = astar.statistics, scheduler.setup.heuristic
    has_plan = astar.optimum < _core.INFINITY
    effort = Effort(astar.work, counted.states, counted.expanded, astar.bound, astar.sample, has_plan)
    outcome = scheduler.at_pause(effort, may_restart)
    if outcome is Outcome.CONTINUE and scheduler.setup.heuristic is not heuristic:
        astar.set_heuristic(scheduler.setup.heuristic, scheduler.setup.expensive_heuristic)
        if (storage := scheduler.setup.storage) is not None:
            astar.expand_partially(*storage)
    return outcome
