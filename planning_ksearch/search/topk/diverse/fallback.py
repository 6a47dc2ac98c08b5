"""Plans to show if a limit ends an exact search for diverse plans before it has found an optimal one."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.scheduling.fallback import FinderTurns
from planning_ksearch.search.topk.diverse.options import DiverseOptions

if TYPE_CHECKING:
    from planning_ksearch.search.topk.diverse.pool import PlanPool
    from planning_ksearch.tasks.instance import TaskInstance


class UnprovedPlans:
    def __init__(self, instance: TaskInstance, request: DiverseOptions) -> None:
        self._instance, self._request = instance, request
        self._pool: PlanPool | None = None

    def turns(self) -> FinderTurns:
        """Fill a pool until it has k plans within the bound, or until no new one has come for a long time."""
        from planning_ksearch.search.topk.diverse.pool import PlanPool  # which a short run never needs

        instance, request, run = self._instance, self._request, self._instance.run
        max_cost = request.bound.units(instance, None)
        count, work, gives_up_at = 0, 0, math.inf
        try:
            with CatchMemout(), suppress(_core.CostOverflow):
                finder = instance.plan_finder(0, max_cost, run.budget)
                self._pool = pool = PlanPool(instance, finder, request.k, request.loopless, request.allow_padding)
                while count < request.k and work < gives_up_at and finder.lower_bound <= max_cost:
                    start = _core.spent()
                    finder.add_different_plan(run.tuning.sharing.shortest_turn)
                    pool.update()
                    work += (turn := max(1, _core.spent() - start))
                    if (found := len(pool.within(request.bound.units(instance, pool.lowest_cost)))) != count:
                        count, gives_up_at = found, work + run.tuning.top_k.quick_diverse_patience.given(work)
                        run.note_bounds(instance.cost(pool.lowest_cost))
                    yield turn
        finally:
            if self._pool is not None:
                self._pool.finder.release()

    def choose(self) -> list[Any]:
        """A choice among the plans found, cheapest first."""
        if (pool := self._pool) is None:
            return []
        with suppress(LimitReached, MemoryError, _core.CostOverflow):
            pool.budget = pool.budget.with_grace()
            pool.update()
            pool.choose(self._request.bound.units(self._instance, pool.lowest_cost))
        return pool.choice.selection().plans
