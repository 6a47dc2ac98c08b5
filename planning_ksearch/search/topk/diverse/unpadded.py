"""Listing the plans without padding. Where they are rare a beam search misses them, but a listing then ends soon."""

from __future__ import annotations

from dataclasses import replace

from planning_ksearch import _core
from planning_ksearch._core.topk import Loops
from planning_ksearch.search.topk.diverse.choice import WORK_PER_STEP, Candidate
from planning_ksearch.search.topk.diverse.padding import TaskPadding
from planning_ksearch.search.topk.diverse.sources import ExploredPlans
from planning_ksearch.search.topk.search import list_paths


class UnpaddedPlans:
    """It has a cheapest known one for each multiset of compared steps."""

    def __init__(self, explored: ExploredPlans) -> None:
        self._explored, self._sets, self._found = explored, explored.plans, dict[object, Candidate]()
        self._budget = self._sets.instance.run.budget
        self._loops = Loops.FORBIDDEN if self._sets.loopless else Loops.ALLOWED
        # The cost up to which a search has come to its end, by whether it has tried all orders.
        self._searched_up_to = {False: -1, True: -1}

    @property
    def plans(self) -> list[Candidate]:
        return list(self._found.values())

    def look_for(self, count: int, work: int) -> bool:
        """Look for an optimal plan and `count` in all. Returns whether it is proved that none was overlooked."""
        start, explored = _core.spent(), self._explored
        is_settled = self._settle(1, explored.optimum, start + work // 2)
        return self._settle(count, explored.max_cost, start + work) and is_settled

    def _settle(self, count: int, max_cost: int, until: int) -> bool:
        """Trying one order of each multiset is much quicker than trying all, and finds most plans."""
        count = self._count_multisets(count, max_cost, (_core.spent() + until) // 2)
        for by_order in (False, True):
            is_needed = self._count(max_cost) < count and self._searched_up_to[by_order] < max_cost
            if is_needed and self._list(count, max_cost, until, by_order):
                self._searched_up_to[by_order] = max_cost
        is_finished = self._searched_up_to[True] >= max_cost and not _core.topk.lacks_orders(self._explored.astar.space)
        return is_finished or self._count(max_cost) >= count

    def _count(self, max_cost: int) -> int:
        return sum(plan.cost <= max_cost for plan in self._found.values())

    def _count_multisets(self, most: int, max_cost: int, until: int) -> int:
        """At most so many are within the bound, padded or not. A listing that has them all can stop early."""
        search = _core.topk.unpadded(self._explored.astar, self._sets.actions, None, self._loops, False, until)
        count = sum(map(len, list_paths(search, max_cost, 0, self._budget, most)))
        return count if search.finished else most

    def _list(self, count: int, max_cost: int, until: int, by_order: bool) -> bool:
        """Returns whether the search has come to its end."""
        sets, astar, padding, bags = self._sets, self._explored.astar, self._sets.padding, set[object]()
        if isinstance(padding, TaskPadding):
            search = _core.topk.unpadded(astar, sets.actions, padding.core(self._budget), self._loops, by_order, until)
        else:
            search = (_core.topk.kstar if sets.has_demands else _core.topk.loopless)(astar, 0)
        for plan in self._explored.found_by(search, max_cost):
            _core.spend(WORK_PER_STEP * len(plan.actions))
            if isinstance(padding, TaskPadding) or not sets.judged(plan).padded:
                bags.add(plan.bag)
                if plan.bag not in self._found or plan.cost < self._found[plan.bag].cost:
                    self._found[plan.bag] = replace(plan, padded=False)
            if len(bags) == count or _core.spent() >= until:
                return False
        return search.finished
