"""Where the candidates for diverse plans come from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from planning_ksearch import _core
from planning_ksearch.model.guide import Guide
from planning_ksearch.model.problem import Instance
from planning_ksearch.search.topk.census import listing
from planning_ksearch.search.topk.diverse.choice import Candidate, as_bag
from planning_ksearch.search.topk.plan_sets import PlanSet, edges_or_actions
from planning_ksearch.search.topk.request import TopKRequest

_PROPOSALS = 6


class Plans:
    """The plans that may be chosen, whichever search finds them."""

    def __init__(self, instance: Instance[Any], loopless: bool) -> None:
        self.instance, self.loopless, self.actions = instance, loopless, edges_or_actions(instance)
        self.sequences = PlanSet(instance, TopKRequest({"loopless": loopless}), self.actions)
        self.multisets = PlanSet(instance, TopKRequest({"loopless": loopless, "unordered": True}), self.actions)


class Explored:
    """The plans within the bound that an A* has seen so far. It must have an optimal one."""

    def __init__(self, plans: Plans, astar: _core.topk.AStar, max_cost: int) -> None:
        self.plans, self.optimum = plans, astar.optimum
        self._astar, self._max_cost, self._budget = astar, max_cost, plans.instance.run.budget

    @cached_property
    def beam(self) -> _core.topk.Farthest:
        return _core.topk.Farthest(self._astar, self._max_cost, self.plans.actions, self._budget)

    def farthest(self, others: Sequence[Candidate], optimal: bool, width: int) -> list[Candidate]:
        """With no others, plans at random."""
        taken, bound = [plan.actions for plan in others], self.optimum if optimal else self._max_cost
        # A beam that may loop tends to spend the slack on that, and has none left for another route.
        kinds = [self.plans.loopless] if self.plans.loopless or bound == self.optimum else [True, False]
        batches = (self.beam.search(taken, bound, width, _PROPOSALS, loopless, self._budget) for loopless in kinds)
        return [plan for batch in batches for plan in self._candidates(batch)]

    def listed(self, plan_set: PlanSet) -> Iterator[Candidate]:
        """Cheapest first, as far as they are proved without further search."""
        for batch in listing(plan_set.search(self._astar, 0), self._max_cost, 0, self._budget):
            yield from self._candidates(batch)

    def scouted(self, guide: Guide, allowance: int) -> Iterator[Candidate]:
        """Plans from beyond the explored graph, until this much work is done."""
        scout = _core.topk.Scout(self._astar, guide.heuristic, guide.dear, self._max_cost)
        until = _core.spent() + allowance
        while len(batch := scout.trip(until - _core.spent(), self._budget)):
            yield from self._candidates(batch)

    def _candidates(self, batch: _core.PathBatch) -> list[Candidate]:
        taken = [self.plans.actions.along(self._astar.space, batch, i) for i in range(len(batch))]
        return list(map(Candidate, self.plans.instance.results(batch), batch.costs(), taken, map(as_bag, taken)))
