"""The best plans that a plan finder has for a request. Nothing says that they are the best of all."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

from planning_ksearch import _core
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.search.approximation import cheapest_distinct
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.search.topk.plan_sets import PlanSet
from planning_ksearch.search.topk.restarts import start_astar
from planning_ksearch.search.topk.search import list_paths

if TYPE_CHECKING:
    from planning_ksearch.tasks.instance import TaskInstance


class Candidates:
    """`work` may run on another thread. Everything else runs on the search's own, and never at the same time."""

    def __init__(self, instance: TaskInstance, request: TopKOptions, goal: int, wanted: int) -> None:
        self.instance, self._request, self._goal, self._wanted = instance, request, goal, wanted
        self._tuning, self._plan_set = instance.run.tuning.sharing, PlanSet(instance, request)
        self.budget = instance.run.budget.cancellable()
        self.finder = instance.plan_finder(goal, request.bound.units(instance, None), self.budget)
        # Distinct members of the plan set, cheapest first. There are at most `wanted`.
        self.plans: list[Plan] = []
        self.last_work = self._failures = 0
        self._widening_work, self._can_widen = 0, True
        self._listed_cost = _core.INFINITY  # the finder's best cost at the last listing
        self._paths_to_list = min(wanted, self._tuning.first_listing)
        self._accepted: dict[Plan, bool] = {}  # by the user's filter

    @property
    def has_enough(self) -> bool:
        return len(self.plans) >= self._wanted

    @property
    def can_work(self) -> bool:
        return self._failures <= self._tuning.most_finder_memouts and (self._needs_widening or self._can_improve)

    @property
    def _needs_widening(self) -> bool:
        has_listed = self.finder.best_cost == self._listed_cost < _core.INFINITY
        return has_listed and not self.has_enough and self._can_widen

    @property
    def _can_improve(self) -> bool:
        finder = self.finder
        return finder.lower_bound < min(finder.best_cost, self._request.bound.units(self.instance, None) + 1)

    def work(self, amount: int) -> None:
        """Look for a first plan, then for more if there are too few, and then for cheaper ones."""
        finder, start, cost = self.finder, _core.spent(), self.finder.best_cost
        with self._surviving_failures():
            if self._needs_widening:
                # A little is usually enough, and each further time doubles the work so far.
                amount = min(amount, max(self._widening_work, self._tuning.first_widening))
                self._can_widen, self._listed_cost = finder.widen(amount), -1
                self._widening_work += amount
            elif self._can_improve:
                finder.improve(amount)
            # A first plan is wanted soon. Later ones wait for the turn's end, since each brings a new listing.
            if cost > finder.best_cost and cost == _core.INFINITY:
                amount = _core.spent() - start + self._tuning.first_polish
            elif not self.has_enough:
                amount = 0
            while self._can_improve and (left := start + amount - _core.spent()) > 0:
                finder.improve(left)
        self.last_work = max(1, _core.spent() - start)

    def keep_best_plan(self) -> bool:
        """Add the finder's best plan without any search. Returns False if it need not belong to the plan set."""
        if self.finder.best_plan is None or self._request.filter is not None or self._request.loopless:
            return False
        self._keep([self.instance.plan(self.finder.best_cost, self.finder.best_plan), *self.plans])
        return True

    def update(self) -> None:
        """Bring `plans` up to date with the finder."""
        finder = self.finder
        if finder.best_plan is None or finder.best_cost == self._listed_cost:
            return
        if self.keep_best_plan() and self._wanted == 1:
            self._listed_cost = finder.best_cost
            return
        found: dict[Hashable, Plan] = {}
        before, listed = _core.spent(), 0
        with self._surviving_failures():
            for plan in islice(self._list(), self._paths_to_list):
                listed += 1
                if self._is_accepted(plan):
                    found.setdefault(self._plan_set.identity(plan), plan)
                if len(found) == self._wanted:
                    break
        self._keep([*found.values(), *self.plans])
        if len(found) < self._wanted and listed == self._paths_to_list:
            # The listing was cut off before it had enough plans, and the graph may have more.
            self._paths_to_list, self._can_widen = 2 * self._paths_to_list, True
        self._listed_cost = finder.best_cost
        self.last_work += _core.spent() - before + listed * self._tuning.work_per_listed_plan

    @contextmanager
    def _surviving_failures(self) -> Iterator[None]:
        """The exact search may need less memory than the finder, and may never meet the paths whose costs overflow."""
        with CatchMemout() as memout:
            try:
                yield
            except _core.CostOverflow:
                self._failures = NEVER  # which ends the finder's work
        if memout.happened:
            self._failures += 1
            self.finder.release()

    def _list(self) -> Iterator[Any]:
        """The plans in the finder's graph, cheapest first."""
        budget, bound = self.instance.run.budget, self._request.bound
        search = self._plan_set.search(start_astar(self.finder.graph(), self._goal, budget), 0)
        # A quality refers to the cheapest plan of the plan set, which may cost more than the finder's best.
        optimum = None if self._request.loopless else self.finder.best_cost
        for batch in list_paths(search, bound.units(self.instance, optimum), NEVER, budget, self._paths_to_list):
            budget.check()
            yield from self.instance.results(batch)

    def _is_accepted(self, plan: Plan) -> bool:
        if self._request.filter is None:
            return True
        if plan not in self._accepted:
            self._accepted[plan] = bool(self._request.filter(plan))
        return self._accepted[plan]

    def _keep(self, plans: list[Plan]) -> None:
        """Make `plans` the best of these."""
        self.plans = self._request.bound.select(cheapest_distinct(plans, self._plan_set.identity)[: self._wanted])
