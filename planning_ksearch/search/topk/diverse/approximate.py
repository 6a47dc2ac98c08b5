"""Diverse plans for a task before its optimal cost is known.

A `CombinedSearch` for the k cheapest multisets of actions finds the first plan, improves it and proves the lower bound.
It also settles whether k plans exist. But its plans are alike, and may have needless steps, so they are only a reserve.
Between its turns come rounds in which its plan finder looks for different plans, and the choice is made among those.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing, suppress
from fractions import Fraction
from typing import TYPE_CHECKING

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.search.topk.combined import CombinedSearch
from planning_ksearch.search.topk.diverse.choice import Candidate, Selection, count_padded
from planning_ksearch.search.topk.diverse.options import DiverseOptions
from planning_ksearch.search.topk.diverse.pool import PlanPool
from planning_ksearch.search.topk.diverse.search import DiverseSearch
from planning_ksearch.search.topk.diverse.users_distance import POOL_SIZE, UsersChoice
from planning_ksearch.search.topk.request import TopKRequest

if TYPE_CHECKING:
    from planning_ksearch.tasks.instance import TaskInstance

# Yields whenever the choice may have changed, and returns the status.
Steps = Generator[tuple[()], None, str]


class _CheapestMultisets(TopKRequest):
    def is_good_enough(self, highest_cost: Number, lower_bound: Number) -> bool:
        """The search must be able to go on, since a cheaper plan from elsewhere may tighten its cost bound."""
        return highest_cost <= lower_bound


class ApproximateDiverseSearch:
    def __init__(self, instance: TaskInstance, request: DiverseOptions) -> None:
        self._instance, self._request, self._tuning = instance, request, instance.run.tuning.top_k
        cheapest = _CheapestMultisets(request.given | {"quality": request.bound.quality, "unordered": True})
        self._combined = CombinedSearch[Plan](instance, cheapest)
        self._delivered: list[Plan] = []
        self._candidates: dict[Plan, list[Candidate]] = {}  # for the plans of the reserve
        self._pool: PlanPool | None = None
        self._exact: DiverseSearch | None = None
        self._users_choice: UsersChoice | None = None
        # What the latest choice was made from, and the bound of the latest round.
        self._chosen_from: object = None
        self._bound_of_round = -1
        self._started = _core.spent()
        self._first_plan_work = self._next_round = 0

    def steps(self) -> Steps:
        """The run's lower bound is up to date at each step. `best` may be asked at any time."""
        request = self._request
        try:
            status = yield from self._search()
        except (LimitReached, MemoryError):
            self._choose_at_limit()
            raise
        if self._pool is None:
            return status
        if request.anytime:
            if request.distance is not None:
                self._choose_by_distance()
            self._pool.finder.release()
            self._exact = DiverseSearch(self._instance, request)
            return self._exact.search()
        if request.distance is None:
            return "solved" if self._pool.choice.is_full else "exhausted"
        if not (choice := self._choose_by_distance(with_orders=True)).is_full:
            choice.warn_of_too_few()
        return "solved"

    def best(self) -> Selection:
        if self._users_choice is not None and self._users_choice.best:
            own = self._users_choice.selection()
        elif self._pool is not None and self._pool.choice.best:
            own = self._pool.choice.selection()
            own = own if self._request.distance is None else own.cheapest()
        else:  # a limit has left no time for a choice
            own = Selection.of([*self._delivered, *self._combined.unproved][:1])
        if self._exact is None:
            return own
        return max(
            self._exact.best(), own, key=lambda one: (len(one.plans), -count_padded(one.candidates), one.spread or 0)
        )

    def _search(self) -> Steps:
        with closing(self._combined.batches()) as batches:
            while True:
                try:
                    plans = list(next(batches))
                except StopIteration as end:
                    yield from self._after_turn(is_last=True)
                    return str(end.value)
                # Plans come in the middle of a turn, while the finder may be at work on another thread.
                self._delivered += plans
                if not plans and (yield from self._after_turn(is_last=False)):
                    return "solved"

    def _after_turn(self, is_last: bool) -> Generator[tuple[()], None, bool]:
        """Bring the choice up to date, and return whether the search has done its part."""
        if self._start_pool() is not None:
            self._choose()
        self._instance.run.prove(self._lower_bound())
        yield ()
        if self._pool is None:
            return False
        is_done = is_last or self._is_done()
        is_due = _core.spent() >= self._next_round or (is_done and not self._request.anytime)
        if is_due and self._max_cost() != self._bound_of_round:
            self._take_round(self._pool)
            self._instance.run.prove(self._lower_bound())
            yield ()
        return self._is_done()

    def _start_pool(self) -> PlanPool | None:
        if self._pool is None and self._combined.lowest_cost < math.inf:
            self._first_plan_work = _core.spent() - self._started
            request, finder = self._request, self._combined.plan_finder()
            self._pool = PlanPool(self._instance, finder, request.k, request.loopless, request.allow_padding)
        return self._pool

    def _is_done(self) -> bool:
        if self._pool is None or not self._pool.choice.is_full:
            return False
        costs = [plan.result.cost for plan in self._pool.choice.best]
        return self._request.is_good_enough((min if self._request.anytime else max)(costs), self._lower_bound())

    def _take_round(self, pool: PlanPool) -> None:
        """Searches from the initial state give the most different plans, and the graph gives plans for less work."""
        start, k, tuning = _core.spent(), self._request.k, self._tuning
        patience = tuning.quick_diverse_patience.given(self._first_plan_work)
        with CatchMemout() as memout:
            work = tuning.quick_diverse_searching.given(self._first_plan_work)
            fruitless_work = self._add_different_plans(pool, patience, work)
            self._choose_in_graph(pool)
            if (count := self._count(pool)) < k and fruitless_work < patience:
                self._add_different_plans(pool, patience, NEVER)
                if self._count(pool) > count:
                    self._choose_in_graph(pool)
            if not self._request.allow_padding and self._lacks_unpadded(pool):
                work = tuning.quick_diverse_swapping.given(self._first_plan_work)
                pool.add_unpadded(self._max_cost(), work)
        if memout.happened:
            pool.finder.release()
        self._choose()
        self._instance.run.count_also(pool.finder.statistics)
        self._bound_of_round = self._max_cost()
        self._next_round = _core.spent() + tuning.work_between_diverse_rounds * (_core.spent() - start)

    def _add_different_plans(self, pool: PlanPool, patience: int, work: int) -> int:
        """Stop after `work`, or after `patience` without a new plan. Returns the work since the last new plan."""
        k, tuning, count = self._request.k, self._tuning, self._count(pool)
        start = last_success = _core.spent()
        while k > 1 and count < tuning.spare_plans_factor * k:
            end = min(last_success + patience, start + (work if count < k else min(work, tuning.spare_plans_work)))
            if _core.spent() >= end:
                break
            pool.finder.add_different_plan(end - _core.spent())
            pool.update()
            if count < (count := self._count(pool)):
                last_success = _core.spent()
        return _core.spent() - last_success

    def _choose_in_graph(self, pool: PlanPool) -> None:
        if self._request.k > 1 and pool.finder.best_plan is not None:
            work = self._tuning.quick_diverse_swapping.given(self._first_plan_work)
            if self._count(pool) < self._request.k:
                pool.finder.widen(work)
            explored = pool.explore(self._max_cost())
            pool.choose(self._max_cost(), self._reserve(), explored, work)

    def _lacks_unpadded(self, pool: PlanPool) -> bool:
        chosen = pool.choice.best
        return pool.finder.best_plan is not None and len(chosen) - count_padded(chosen) < self._request.k

    def _count(self, pool: PlanPool) -> int:
        return len(pool.within(self._max_cost()))

    def _choose(self) -> None:
        assert self._pool is not None
        self._pool.update()
        max_cost = self._max_cost()
        reserve = [plan for plan in self._reserve() if plan.cost <= max_cost]
        chosen_from = self._pool.within(max_cost), reserve
        if chosen_from != self._chosen_from:
            self._pool.choose(max_cost, reserve)
            self._chosen_from = chosen_from

    def _choose_at_limit(self) -> None:
        with suppress(LimitReached, MemoryError):
            if (pool := self._start_pool()) is not None:
                pool.budget = pool.budget.with_grace()
                self._choose()
                if self._request.distance is not None:
                    self._choose_by_distance()
        self._instance.run.prove(self._lower_bound())

    def _choose_by_distance(self, with_orders: bool = False) -> UsersChoice:
        """The user's distance may depend on the order of the steps, so `with_orders` adds plans that differ in that."""
        assert self._pool is not None and self._request.distance is not None
        pool, max_cost = self._pool, self._max_cost()
        plans = [*pool.choice.best, *pool.within(max_cost)[:POOL_SIZE], *self._reserve()]
        if with_orders and pool.finder.best_plan is not None:
            pool.finder.widen(self._tuning.quick_diverse_swapping.least)
            plans += pool.sequences(pool.explore(max_cost), POOL_SIZE // 4)
            max_cost = self._max_cost()
        plans = [plan for plan in plans if plan.cost <= max_cost]
        self._users_choice = UsersChoice(self._request.distance, plans, self._request.k, pool.budget)
        self._users_choice.choose(min(plan.cost for plan in plans))
        return self._users_choice

    def _reserve(self) -> list[Candidate]:
        assert self._pool is not None
        plans = [*self._delivered, *self._combined.unproved]
        self._candidates = {plan: self._candidates.get(plan) or self._pool.for_reserve(plan) for plan in plans}
        # The cost bound refers to the cheapest of these plans, so a part of one must not cost even less.
        return [each for parts in self._candidates.values() for each in parts if each.result.cost >= plans[0].cost]

    def _lowest_cost(self) -> int:
        cost = self._combined.lowest_cost
        units = _core.INFINITY if cost == math.inf else self._instance.units(Fraction(cost))
        return units if self._pool is None else min(units, self._pool.lowest_cost)

    def _lower_bound(self) -> Number:
        """The combined search's bound holds for the plans that it has not delivered."""
        return min(self._combined.record.lower_bound, self._instance.cost_or_infinity(self._lowest_cost()))

    def _max_cost(self) -> int:
        """The cost bound as far as it is known. It narrows to the proved factor once k plans are within that."""
        request = self._request
        max_cost = request.bound.units(self._instance, self._lowest_cost())
        if request.suboptimality is None or self._pool is None:
            return max_cost
        proved = min(max_cost, self._instance.units(request.suboptimality * Fraction(self._lower_bound())))
        bags = {plan.bag for plan in [*self._pool.within(proved), *self._reserve()] if plan.cost <= proved}
        return proved if len(bags) >= request.k else max_cost
