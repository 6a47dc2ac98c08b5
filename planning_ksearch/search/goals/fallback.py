"""Plans to show for those of many goals that meet a limit before the exact search has answered them."""

from __future__ import annotations

import weakref
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any, cast

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.scheduling.fallback import Fallback, FinderTurns
from planning_ksearch.search.goals.kxastar import for_one_goal
from planning_ksearch.search.goals.records import GoalRecords, Steps
from planning_ksearch.search.topk.plan_sets import PlanSet

if TYPE_CHECKING:
    from planning_ksearch.tasks.instance import TaskInstance


class UnprovedPlans:
    """Only one finder exists at a time, so it takes little memory."""

    def __init__(self, instance: Instance[Any], records: GoalRecords[Any]) -> None:
        # The records outlive the search and call this object, so it must not keep the search's states alive.
        self._instance, self._tuning = instance.branch(), instance.run.tuning.sharing
        self._records: GoalRecords[Any] = weakref.proxy(records)
        records.on_memout = self._after_memout
        self._finished: set[int] = set()
        self._work_left_for_memouts = self._tuning.fallback_after_memout

    def beside(self, steps: Steps) -> Steps:
        with closing(steps), closing(Fallback(self._instance.run, self._rounds())) as fallback:
            for _ in steps:
                yield
                fallback.take_turns()

    def _after_memout(self, goal: int) -> None:
        """The exact search has freed its memory, and the finder may need much less."""
        if goal not in self._finished and self._work_left_for_memouts > 0:
            with suppress(LimitReached):
                spent = sum(self._find(goal, self._work_left_for_memouts // len(self._records.active) + 1))
                self._work_left_for_memouts -= max(spent, self._tuning.first_widening)

    def _rounds(self) -> FinderTurns:
        tuning = self._instance.run.tuning.goals
        allowance = tuning.first_turn_work
        while goals := [goal for goal in self._records.active if goal not in self._finished]:
            for goal in goals:
                if goal in self._records.active:
                    yield from self._find(goal, allowance)
            allowance *= tuning.turn_growth

    def _find(self, goal: int, allowance: int) -> FinderTurns:
        from planning_ksearch.search.topk.candidates import Candidates  # which a short run never needs

        records, tuning, work = self._records, self._tuning, 0
        wanted = min(records.wanted.k or tuning.unproved_without_k, tuning.most_fallback_plans)
        # Costs that overflow are no reason to end an exact search that has not come to them.
        with CatchMemout(), suppress(_core.CostOverflow):
            instance = cast("TaskInstance", for_one_goal(self._instance, records, goal))
            candidates = Candidates(instance, records.wanted, goal, wanted)
            records.identity = PlanSet(instance, records.wanted).identity
            while goal in records.active and work < allowance and candidates.can_work:
                candidates.work(tuning.shortest_turn)
                candidates.update()
                records.offer(goal, candidates.plans)
                work += candidates.last_work
                if candidates.has_enough and goal not in self._finished:
                    # Other goals wait, so improving the plans may take only as much work as finding them did.
                    self._finished.add(goal)
                    allowance = work + min(work, tuning.fallback_improvement)
                yield candidates.last_work
        if work < allowance:
            self._finished.add(goal)
