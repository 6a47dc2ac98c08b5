"""A pool of plans without needless steps, which a plan finder fills, and the choice of diverse plans from it."""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from planning_ksearch import _core
from planning_ksearch._core import neighbourhood
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.search.topk.diverse.choice import (
    COMPARISON_WORK,
    SWAPS_UNTIL_STALL,
    Candidate,
    Choice,
    Propose,
    as_bag,
    jaccard_between,
)
from planning_ksearch.search.topk.diverse.sources import ExploredPlans, PlanSets
from planning_ksearch.search.topk.restarts import start_astar

if TYPE_CHECKING:
    from planning_ksearch.satisficing.finder import PlanFinder
    from planning_ksearch.tasks.instance import TaskInstance

_BEAM_WIDTH, _BEAM_PROPOSALS = 4, 3
# To add one plan, the choice compares about this many pairs. A small pool is thus tried whole, and a large one in part.
_PAIRS_FOR_A_PLAN = 1_000
# The work of handling one step of a plan in Python, which the core does not count.
_WORK_PER_STEP = 1_000


def _new(plans: Sequence[Candidate], chosen: Sequence[Candidate]) -> list[Candidate]:
    bags = {plan.bag for plan in chosen}
    return [plan for plan in plans if plan.bag not in bags]


class PlanPool:
    """It has one plan for each multiset of actions. `choice` has the best choice so far, even after a limit."""

    def __init__(self, instance: TaskInstance, finder: PlanFinder, k: int, loopless: bool) -> None:
        self.finder, self.budget = finder, instance.run.budget
        self.choice = Choice(k, jaccard_between, self.budget)
        self._instance, self._k, self._plan_sets = instance, k, PlanSets(instance, loopless)
        self._plans: dict[frozenset[Hashable], Candidate] = {}
        self._taken_from_finder = 0
        self._best_of_finder: list[int] | None = None
        self._random = random.Random(0)

    def within(self, max_cost: int) -> list[Candidate]:
        return [plan for plan in self._plans.values() if plan.cost <= max_cost]

    @property
    def lowest_cost(self) -> int:
        return min((plan.cost for plan in self._plans.values()), default=_core.INFINITY)

    def update(self) -> None:
        """Take the finder's new plans."""
        if (best := self.finder.best_plan) is not None and best != self._best_of_finder:
            self._add(self._shortened(best))
            self._best_of_finder = best
        for labels in self.finder.plans[self._taken_from_finder :]:
            self._add(self._shortened(labels))
            self._taken_from_finder += 1

    def explore(self, max_cost: int) -> ExploredPlans:
        """The plans in the finder's graph. Without a bound, they may cost as much as the most expensive known one."""
        astar = start_astar(self.finder.graph(), 0, self.budget)
        self.update()
        if max_cost >= _core.INFINITY - 1:
            max_cost = max((plan.cost for plan in self._plans.values()), default=0)
        max_cost = max(max_cost, self.finder.best_cost)
        astar.explore(max_cost, NEVER, self.budget)
        return ExploredPlans(self._plan_sets, astar, max_cost)

    def sequences(self, explored: ExploredPlans, count: int) -> list[Candidate]:
        """The cheapest plans of the graph, in all their orders."""
        return list(islice(explored.listed(self._plan_sets.sequences), count))

    def choose(
        self, max_cost: int, reserve: Sequence[Candidate] = (), explored: ExploredPlans | None = None, work: int = 0
    ) -> None:
        """Choose a cheapest known plan and others within the bound, and spend up to `work` on swapping them.

        Plans of the `reserve` may have needless steps, so the first are taken only where the pool falls short.
        With `explored`, the choice also has the plans that join parts of the known ones.
        """
        plans, reserve = self.within(max_cost), [plan for plan in reserve if plan.cost <= max_cost]
        if (cheapest := min([*plans, *reserve], key=lambda plan: plan.cost, default=None)) is None:
            self.choice = Choice(self._k, jaccard_between, self.budget)
            return
        if cheapest not in plans:
            plans.append(cheapest)

        def propose(others: Sequence[Candidate], must_be_cheapest: bool) -> Iterable[Candidate]:
            if must_be_cheapest:
                return [plan for plan in plans if plan.cost == cheapest.cost]
            far = [] if explored is None else self._farthest(explored, others)
            return [*self._sample(plans, others), *(plan for plan in far if cheapest.cost <= plan.cost <= max_cost)]

        choice = Choice(self._k, jaccard_between, self.budget)
        try:
            if choice.fill(propose, cheapest.cost):
                self._swap(choice, propose, cheapest.cost, work)
            else:
                choice.fill(lambda others, _: _new(reserve, others)[:1], cheapest.cost)
        finally:
            self._keep_better(choice, cheapest.cost, max_cost)

    def _swap(self, choice: Choice, propose: Propose, lowest_cost: int, work: int) -> None:
        until, failed_swaps = _core.spent() + COMPARISON_WORK * choice.comparisons + work, 0
        while self._k > 1 and choice.score[1] < 1 and failed_swaps < SWAPS_UNTIL_STALL * self._k:
            if _core.spent() + COMPARISON_WORK * choice.comparisons >= until:
                break
            failed_swaps = 0 if choice.swap(propose, lowest_cost) else failed_swaps + 1

    def _keep_better(self, new: Choice, lowest_cost: int, max_cost: int) -> None:
        def rank(choice: Choice) -> tuple[object, ...]:
            costs = [plan.cost for plan in choice.best]
            is_admissible = bool(costs) and min(costs) == lowest_cost and max(costs) <= max_cost
            return is_admissible, len(costs), sum(plan.bag in self._plans for plan in choice.best), choice.score

        if new.best and rank(new) > rank(self.choice):
            self.choice = new

    def _sample(self, plans: Sequence[Candidate], chosen: Sequence[Candidate]) -> list[Candidate]:
        others, size = _new(plans, chosen), 1 + _PAIRS_FOR_A_PLAN // self._k
        return others if len(others) <= size else self._random.sample(others, size)

    def _farthest(self, explored: ExploredPlans, others: Sequence[Candidate]) -> list[Candidate]:
        taken = [plan.actions for plan in others]
        batch = explored.beam.search(taken, explored.max_cost, _BEAM_WIDTH, _BEAM_PROPOSALS, True, self.budget)
        return [self._add(self._shortened(batch.labels(i))) for i in range(len(batch))]

    def _add(self, labels: list[int]) -> Candidate:
        """The pool's plan with these actions."""
        instance = self._instance
        actions = [instance.action_ids[label] for label in labels]
        bag, cost = as_bag(actions), sum(instance.ground.operators[label].cost for label in labels)
        _core.spend(_WORK_PER_STEP * len(labels))
        if bag not in self._plans or cost < self._plans[bag].cost:
            self._plans[bag] = Candidate(instance.plan(cost, labels), cost, actions, bag)
        return self._plans[bag]

    def _shortened(self, labels: Sequence[int]) -> list[int]:
        shorter = self._elimination.shorten(labels, self.budget)
        while self._plan_sets.loopless and len(loopless := self._without_loops(shorter)) < len(shorter):
            shorter = self._elimination.shorten(loopless, self.budget)
        return shorter

    def _without_loops(self, labels: Sequence[int]) -> list[int]:
        """Action elimination may leave a loop, such as that of a switch which is toggled twice."""
        state = self._space.initial_state()
        kept, steps_to = list[int](), {state: 0}
        for label in self.budget.watch(labels):
            state = next(target for other, target, _ in self._space.expand(state) if other == label)
            kept.append(label)
            del kept[steps_to.setdefault(state, len(kept)) :]
            while len(steps_to) > len(kept) + 1:
                steps_to.popitem()
        return kept

    @cached_property
    def _elimination(self) -> neighbourhood.ActionElimination:
        return neighbourhood.ActionElimination(self._instance.space.task, 0, self.budget)

    @cached_property
    def _space(self) -> _core.StateSpace:
        """The instance's own space belongs to the exact search, which may have pruned it."""
        return _core.planning.PlanningSpace(self._instance.space.task, self.budget)
