"""Where the candidates for diverse plans come from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance
from planning_ksearch.model.scheduler import Setup
from planning_ksearch.search.topk.diverse.choice import Candidate, as_bag
from planning_ksearch.search.topk.plan_sets import PlanSet, edges_or_actions
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.search import list_paths

_PROPOSALS = 6


class PlanSets:
    """The plans that may be chosen, both as sequences of actions and as one plan for each multiset."""

    def __init__(self, instance: Instance[Any], loopless: bool) -> None:
        self.instance, self.loopless, self.actions = instance, loopless, edges_or_actions(instance)
        self.sequences = PlanSet(instance, TopKRequest({"loopless": loopless}), self.actions)
        self.multisets = PlanSet(instance, TopKRequest({"loopless": loopless, "unordered": True}), self.actions)


class ExploredPlans:
    """The plans within the bound that an A* has seen so far. It must have an optimal one."""

    def __init__(self, plans: PlanSets, astar: _core.topk.AStar, max_cost: int) -> None:
        self.plans, self.optimum, self.max_cost = plans, astar.optimum, max_cost
        self._astar, self._budget = astar, plans.instance.run.budget

    @cached_property
    def beam(self) -> _core.topk.FarthestPlans:
        return _core.topk.FarthestPlans(self._astar, self.max_cost, self.plans.actions, self._budget)

    def farthest(self, others: Sequence[Candidate], optimal: bool, width: int) -> list[Candidate]:
        """Plans that are far from the `others`. If there are no others, the plans are chosen at random."""
        taken, bound = [plan.actions for plan in others], self.optimum if optimal else self.max_cost
        # A beam that may loop tends to use up the cost bound on loops, so a loopless beam looks for other routes.
        kinds = [self.plans.loopless] if self.plans.loopless or bound == self.optimum else [True, False]
        batches = (self.beam.search(taken, bound, width, _PROPOSALS, loopless, self._budget) for loopless in kinds)
        return [plan for batch in batches for plan in self._candidates(batch)]

    def listed(self, plan_set: PlanSet) -> Iterator[Candidate]:
        """The plans of the set that are proved without further search, cheapest first."""
        for batch in list_paths(plan_set.search(self._astar, 0), self.max_cost, 0, self._budget):
            yield from self._candidates(batch)

    def greedy_plans(self, setup: Setup, allowance: int) -> Iterator[Candidate]:
        """Plans from beyond the explored graph, until this much work is done."""
        greedy = _core.topk.GreedyPlans(self._astar, setup.heuristic, setup.expensive_heuristic, self.max_cost)
        until = _core.spent() + allowance
        while len(batch := greedy.find_next(until - _core.spent(), self._budget)):
            yield from self._candidates(batch)

    def _candidates(self, batch: _core.PathBatch) -> list[Candidate]:
        taken = [self.plans.actions.along(self._astar.space, batch, i) for i in range(len(batch))]
        return list(map(Candidate, self.plans.instance.results(batch), batch.costs(), taken, map(as_bag, taken)))
