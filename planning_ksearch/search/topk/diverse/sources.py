"""Where the candidates for diverse plans come from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance
from planning_ksearch.model.scheduler import Setup
from planning_ksearch.model.step_patterns import IGNORED
from planning_ksearch.search.topk.diverse.choice import Candidate, as_bag
from planning_ksearch.search.topk.diverse.padding import TaskPadding, padding_of
from planning_ksearch.search.topk.plan_sets import PlanSet, edges_or_actions
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.search import list_paths

if TYPE_CHECKING:
    from planning_ksearch.tasks.instance import TaskInstance

_PROPOSALS = 6


class PlanSets:
    """The plans that may be chosen, both as sequences of actions and as one plan for each multiset.

    `has_demands` says whether the user requires some steps, which may make a loop of a path necessary.
    """

    def __init__(self, instance: Instance[Any], loopless: bool, allow_padding: bool, has_demands: bool = False) -> None:
        self.instance, self.loopless, self.actions = instance, loopless, edges_or_actions(instance)
        self.allow_padding, self.has_demands = allow_padding, has_demands
        self.padding = padding_of(instance, has_demands)
        self.sequences = PlanSet(instance, TopKRequest({"loopless": loopless}), self.actions)
        self.multisets = PlanSet(instance, TopKRequest({"loopless": loopless, "unordered": True}), self.actions)

    def candidate(self, labels: Sequence[int], result: Any = None) -> Candidate:
        """The plan of a task with these labels. If its `result` is given, they need only have the right actions."""
        instance = cast("TaskInstance", self.instance)
        if result is None:
            cost = sum(instance.ground.operators[label].cost for label in labels)
            result = instance.plan(cost, labels)
        else:
            cost = instance.units(result.cost)
        ids = instance.compared_ids or instance.action_ids
        actions = [ids[label] for label in labels if ids[label] != IGNORED]
        return Candidate(result, cost, actions, as_bag(actions))

    def shortened(self, labels: Sequence[int]) -> Candidate | None:
        """The plan of a task without its padding, if that can be removed."""
        budget = self.instance.run.budget
        shorter = cast(TaskPadding, self.padding).core(budget).shorten(labels, self.loopless, budget)
        return None if shorter is None else replace(self.candidate(shorter), padded=False)

    def judged(self, plan: Candidate) -> Candidate:
        return plan if self.allow_padding else self.padding.judged(plan, self.instance.run.budget)


class ExploredPlans:
    """The plans within the bound that an A* has seen so far. It must have an optimal one."""

    def __init__(self, plans: PlanSets, astar: _core.topk.AStar, max_cost: int) -> None:
        self.plans, self.optimum, self.max_cost = plans, astar.optimum, max_cost
        self.astar, self._budget = astar, plans.instance.run.budget

    @cached_property
    def beam(self) -> _core.topk.FarthestPlans:
        return _core.topk.FarthestPlans(self.astar, self.max_cost, self.plans.actions, self._budget)

    def farthest(self, others: Sequence[Candidate], optimal: bool, width: int) -> list[Candidate]:
        """Plans that are far from the `others`. If there are no others, the plans are chosen at random.

        Unless padding is allowed they have none, except where they must be optimal and no such plan is found.
        """
        if self.plans.allow_padding:
            return self.farthest_with_padding(others, optimal, width)
        taken, bound = [plan.actions for plan in others], self.optimum if optimal else self.max_cost
        plans = self._without_padding(self.beam.search(taken, bound, width, _PROPOSALS, True, True, self._budget))
        return self.farthest_with_padding(others, optimal, width) if optimal and not plans else plans

    def farthest_with_padding(self, others: Sequence[Candidate], optimal: bool, width: int) -> list[Candidate]:
        taken, bound = [plan.actions for plan in others], self.optimum if optimal else self.max_cost
        # A beam that may loop tends to use up the cost bound on loops, so a loopless beam looks for other routes.
        kinds = [self.plans.loopless] if self.plans.loopless or bound == self.optimum else [True, False]
        batches = (self.beam.search(taken, bound, width, _PROPOSALS, kind, False, self._budget) for kind in kinds)
        return [self.plans.judged(plan) for batch in batches for plan in self._candidates(batch)]

    def listed(self, plan_set: PlanSet) -> Iterator[Candidate]:
        """The plans of the set that are proved without further search, cheapest first."""
        return map(self.plans.judged, self.found_by(plan_set.search(self.astar, 0), self.max_cost))

    def found_by(self, search: _core.topk.PathSearch, max_cost: int) -> Iterator[Candidate]:
        for batch in list_paths(search, max_cost, 0, self._budget):
            yield from self._candidates(batch)

    def greedy_plans(self, setup: Setup, allowance: int) -> Iterator[Candidate]:
        """Plans from beyond the explored graph, until this much work is done."""
        greedy = _core.topk.GreedyPlans(self.astar, setup.heuristic, setup.expensive_heuristic, self.max_cost)
        until = _core.spent() + allowance
        while len(batch := greedy.find_next(until - _core.spent(), self._budget)):
            yield from self._candidates(batch) if self.plans.allow_padding else self._without_padding(batch)

    def _without_padding(self, batch: _core.PathBatch) -> list[Candidate]:
        """The paths must visit no state twice, and end at their first goal."""
        if isinstance(self.plans.padding, TaskPadding):
            return list(filter(None, (self.plans.shortened(batch.labels(i)) for i in range(len(batch)))))
        if self.plans.has_demands:
            return [plan for plan in map(self.plans.judged, self._candidates(batch)) if not plan.padded]
        return [replace(plan, padded=False) for plan in self._candidates(batch)]

    def _candidates(self, batch: _core.PathBatch) -> list[Candidate]:
        results, costs = self.plans.instance.results(batch), batch.costs()
        taken = (self.plans.actions.along(self.astar.space, batch, i) for i in range(len(batch)))
        return [Candidate(results[i], costs[i], each, as_bag(each), path=(batch, i)) for i, each in enumerate(taken)]
