"""Plans to show if a limit ends an exact search for diverse plans before it has found an optimal one."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.scheduling.sharing import Mode, WorkSharing
from planning_ksearch.search.topk.diverse.options import DiverseOptions

if TYPE_CHECKING:
    from planning_ksearch.search.topk.diverse.pool import PlanPool
    from planning_ksearch.tasks.instance import TaskInstance


class Fallback:
    """A plan finder with a small share of the work. The exact search learns nothing from it."""

    def __init__(self, instance: TaskInstance, request: DiverseOptions) -> None:
        self._instance, self._request, run = instance, request, instance.run
        self._sharing = WorkSharing(Mode.EXACT, run.tuning.sharing, run.budget.left()["time_limit"])
        self._pool: PlanPool | None = None
        self._counted_until, self._is_stopped = _core.spent(), False
        self._count = 0  # of the plans within the bound
        self._gives_up_at = math.inf  # in the finder's work, unless that count changes

    def take_turn(self) -> None:
        """Count the work since the last call as the exact search's, and run the finder if its turn has come."""
        self._sharing.count_exact(_core.spent() - self._counted_until)
        if self._can_run and (work := self._sharing.next_turn(True, True).finder):
            self._run(work)
        self._counted_until = _core.spent()

    def go_on_after_memout(self) -> None:
        self._sharing.exact_ran_out_of_memory()
        with suppress(LimitReached):
            while self._can_run:
                self._run(self._sharing.next_turn(False, True).finder)

    def stop(self) -> None:
        if self._pool is not None and not self._is_stopped:
            self._pool.finder.release()
        self._is_stopped = True

    def plans(self) -> list[Any]:
        """A choice among the plans found, cheapest first."""
        if (pool := self._pool) is None:
            return []
        with suppress(LimitReached, MemoryError, _core.CostOverflow):
            pool.budget = pool.budget.with_grace()
            pool.update()
            pool.choose(self._request.bound.units(self._instance, pool.lowest_cost))
        return pool.choice.selection().plans

    @property
    def _can_run(self) -> bool:
        return not self._is_stopped and not self._sharing.finder_is_done

    def _run(self, work: int) -> None:
        start = _core.spent()
        failed = True
        with CatchMemout(), suppress(_core.CostOverflow):
            self._find_plan(work)
            failed = False
        count, finder_work = self._count, self._sharing.finder_work
        self._sharing.count_finder(max(1, _core.spent() - start), count > 0, count >= self._request.k)
        if failed or count >= self._request.k or finder_work >= self._gives_up_at or not self._can_run:
            self.stop()

    def _find_plan(self, work: int) -> None:
        instance, request, run = self._instance, self._request, self._instance.run
        max_cost = request.bound.units(instance, None)
        if self._pool is None:
            from planning_ksearch.search.topk.diverse.pool import PlanPool  # which a short run never needs

            self._pool = PlanPool(instance, instance.plan_finder(0, max_cost, run.budget), request.k, request.loopless)
        pool, work_before = self._pool, self._sharing.finder_work
        pool.finder.add_different_plan(work)
        pool.update()
        if pool.finder.lower_bound > max_cost:
            self._gives_up_at = 0
        elif (count := len(pool.within(request.bound.units(instance, pool.lowest_cost)))) != self._count:
            self._count = count
            self._gives_up_at = work_before + work + run.tuning.top_k.quick_diverse_patience.given(work_before)
            run.note_bounds(instance.cost(pool.lowest_cost))
