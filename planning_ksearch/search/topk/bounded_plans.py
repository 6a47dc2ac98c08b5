"""All plans of a plan set within a cost bound, for counting them and drawing from them."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, Generic

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.model.scheduler import NEVER, Supports
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.request import CostBound
from planning_ksearch.search.topk.exploration import Exploration
from planning_ksearch.search.topk.plan_sets import ComparingPlanSetRequest, PlanSet
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.search import TopK, list_paths


class BoundedPlansRequest(ComparingPlanSetRequest):
    def check(self) -> None:
        if self.compare and not self.merging_options:  # a comparison has no other meaning here
            self.unordered = self.given["unordered"] = True
        super().check()

    @property
    def bound(self) -> CostBound:
        return super().bound or CostBound(Fraction(1))


class BoundedPlans(Generic[Result]):
    """Counts the paths of the bounded plan graph. If paths and plans do not match one to one, it lists the plans.

    `status` is `solved` until the task turns out to be `unsolvable`, or a limit cuts the counting short.
    """

    def __init__(
        self, instance: Instance[Result], request: BoundedPlansRequest, rankable: bool, symmetries: bool = True
    ) -> None:
        self.instance, self.status = instance, "solved"
        self._request, self._budget = request, instance.run.budget
        # An optimal path has no loop, unless the loop costs nothing or is needed to meet a constraint.
        optimal_loopless = request.plan_set_options == ["loopless"] and request.bound.quality == 1 and not request.using
        self.plan_set = PlanSet(instance, request.but(loopless=False) if optimal_loopless else request)
        supports = self.plan_set.supports if symmetries else self.plan_set.supports & ~Supports.SYMMETRY_REDUCTION
        # None if there is nothing to count.
        self.counter: _core.topk.Counter | None = None
        # The costs, in units, that infinitely many plans have.
        self.infinite: list[int] = []
        self.must_list = bool(request.plan_set_options)
        if not self.plan_set.finite:
            self._count_paths(instance, rankable, supports)
        if request.compare and self.infinite:
            self.infinite = self._first_infinite_comparison()
        if instance.ambiguous and not self.must_list:
            self._count_distinct(rankable, supports)
        if optimal_loopless:
            self.must_list, self.infinite = instance.ambiguous or bool(self.infinite), []

    def _count_paths(self, instance: Instance[Result], rankable: bool, supports: Supports) -> None:
        explored = Exploration(instance, self._request, supports).run()
        if explored is None:
            self.status = "unsolvable"
            return
        self.astar, units = explored
        if self._request.bound.exceeds_core(instance, self.astar.optimum):
            # This raises an overflow unless every plan is within `units` too.
            _core.topk.highest_path_cost(self.astar, self._budget)
        self.counter = _core.topk.Counter(self.astar, rankable)
        try:
            self.counter.count(units, self._budget)
        except LimitReached as limit:
            self.status = limit.status
        self._rows = self.counter.counts()
        self.infinite = [cost for cost, words in self._rows if words is None]

    def _count_distinct(self, rankable: bool, supports: Supports) -> None:
        """Count again in a space with one path for each plan. Infinite counts stay: a plan has finitely many paths."""
        if self.status not in ("solved", "unsolvable"):
            raise LimitReached(self.status)
        if finite := [cost for cost, count in self.paths(self._budget) if count != math.inf]:
            self.instance.run.track(None)
            self.counter = None
            del self.astar
            self._count_paths(self.instance.determinised(finite[-1]), rankable, supports)

    def _first_infinite_comparison(self) -> list[int]:
        """The lowest cost that infinitely many multisets of compared steps have, if any. Other cycles do not count."""
        for batch in list_paths(self.plan_set.search(self.astar, 0), self._rows[-1][0], NEVER, self._budget):
            if (index := self.plan_set.first_of_infinitely_many(self.astar.space, batch)) is not None:
                return [batch.costs()[index]]
        return []

    def paths(self, budget: Budget) -> Iterator[tuple[int, int | float]]:
        """Each cost in units, with its number of paths."""
        for cost, words in budget.watch(self._rows if self.counter else ()):
            yield cost, math.inf if words is None else from_words(words)

    def plans(self) -> Iterator[Result]:
        """The plans, cheapest first. Those that have one of the `infinite` costs are left out."""
        if self._request.loopless or self.plan_set.finite:
            return self._search()
        if self._request.compare:
            finite = [cost for cost, _ in self.paths(self._budget) if not self.infinite or cost < self.infinite[0]]
        else:
            finite = [cost for cost, count in self.paths(self._budget) if count != math.inf]
        infinite_costs = set(map(self.instance.cost, self.infinite))
        return (plan for plan in (self._multisets(finite[-1]) if finite else ()) if cost_of(plan) not in infinite_costs)

    def end_at_first_infinite(self) -> bool:
        """Drop the costs whose counts cannot be known, and return whether there were any.

        Where plans that count as one differ in cost, a costlier plan may count as one of infinitely many cheaper ones.
        """
        if not self.infinite or not self.plan_set.order_changes_cost or self._rows[-1][0] == self.infinite[0]:
            return False
        del self.infinite[1:]
        self._rows = [row for row in self._rows if row[0] <= self.infinite[0]]
        return True

    def refuse_infinite(self, consequence: str) -> None:
        if self.infinite:
            raise OptionError(
                f"infinitely many plans cost {self.instance.cost(self.infinite[0])}, because a cycle of actions costs "
                f"nothing, so {consequence}; add {self._request.spell('loopless')}, lower the bound below that cost, "
                "or give those actions a cost"
            )

    def _multisets(self, max_cost: int) -> Iterator[Result]:
        search = self.plan_set.search(self.astar, 0, free_cycles=False)
        for batch in list_paths(search, max_cost, NEVER, self._budget):
            yield from self.instance.results(batch)

    def _search(self) -> Iterator[Result]:
        bound = self._request.bound
        given = self._request.given | {"quality": bound.quality, "max_cost": bound.max_cost}
        search = TopK(self.instance, TopKRequest(given, self._request.spell))
        search.record.on_bound, batches = self.instance.run.prove, search.batches()
        while True:
            try:
                batch = next(batches)
                search.record.on_bound = lambda cost: None  # the user does not get these plans, so the bound stays
                yield from batch
            except StopIteration as end:
                self.status = end.value if self.status == "solved" else self.status
                return


def cost_of(plan: Any) -> Number:
    return plan.cost  # type: ignore[no-any-return]


def from_words(words: list[int]) -> int:
    return int.from_bytes(struct.pack(f"<{len(words)}Q", *words), "little")
