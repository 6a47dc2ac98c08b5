"""A pool of plans without needless steps, which a plan finder fills, and the choice of diverse plans from it."""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, cast

from planning_ksearch import _core
from planning_ksearch._core import neighbourhood
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.search.topk.diverse.choice import (
    COMPARISON_WORK,
    SWAPS_UNTIL_STALL,
    WORK_PER_STEP,
    Candidate,
    Choice,
    Propose,
    count_padded,
    jaccard_between,
)
from planning_ksearch.search.topk.diverse.padding import TaskPadding
from planning_ksearch.search.topk.diverse.sources import ExploredPlans, PlanSets
from planning_ksearch.search.topk.diverse.unpadded import UnpaddedPlans
from planning_ksearch.search.topk.restarts import start_astar

if TYPE_CHECKING:
    from planning_ksearch.satisficing.finder import PlanFinder
    from planning_ksearch.tasks.instance import TaskInstance

_BEAM_WIDTH, _BEAM_PROPOSALS = 4, 3
# To add one plan, the choice compares about this many pairs. A small pool is thus tried whole, and a large one in part.
_PAIRS_FOR_A_PLAN = 1_000


def _new(plans: Sequence[Candidate], chosen: Sequence[Candidate]) -> list[Candidate]:
    bags = {plan.bag for plan in chosen}
    return [plan for plan in plans if plan.bag not in bags]


class PlanPool:
    """It has one plan for each multiset of actions. `choice` has the best choice so far, even after a limit."""

    def __init__(
        self, instance: TaskInstance, finder: PlanFinder, k: int, loopless: bool, allow_padding: bool = False
    ) -> None:
        self.finder, self.budget = finder, instance.run.budget
        self.choice = Choice(k, jaccard_between, self.budget)
        self._instance, self._k, self._plan_sets = instance, k, PlanSets(instance, loopless, allow_padding)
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

    def for_reserve(self, plan: Plan) -> list[Candidate]:
        """A plan from elsewhere. Unless padding is allowed, what is left of it without padding follows."""
        sets = self._plan_sets
        labels = cast(TaskPadding, sets.padding).labels(plan)
        candidate = sets.candidate(labels, plan)
        if sets.allow_padding:
            return [candidate]
        candidate = sets.padding.judged(candidate, self.budget)
        if not candidate.padded or self._has_variants:  # the labels need then not be the plan's own
            return [candidate]
        return [candidate, replace(sets.candidate(self._shortened(labels)), padded=False)]

    def add_unpadded(self, max_cost: int, work: int) -> None:
        """Take up to k plans without padding from the graph, which a beam search may miss.

        Without a bound, they may cost twice as much as the cheapest plan.
        """
        if max_cost >= _core.INFINITY - 1:
            max_cost = min(2 * self.lowest_cost, max_cost)
        unpadded = UnpaddedPlans(self.explore(max_cost))
        unpadded.look_for(self._k, work)
        for plan in unpadded.plans:
            self._keep(plan)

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

        Plans of the `reserve` are alike, so the first are taken only where the pool falls short, the padded ones last.
        With `explored`, the choice also has the plans that join parts of the known ones.
        """
        plans = [plan for plan in self.within(max_cost) if not plan.padded]
        reserve = [*(plan for plan in self.within(max_cost) if plan.padded), *reserve]
        reserve = sorted((plan for plan in reserve if plan.cost <= max_cost), key=lambda plan: bool(plan.padded))
        if (cheapest := min([*plans, *reserve], key=lambda plan: plan.cost, default=None)) is None:
            self.choice = Choice(self._k, jaccard_between, self.budget)
            return
        if cheapest not in plans:
            plans.append(cheapest)

        def propose(others: Sequence[Candidate], must_be_cheapest: bool) -> Iterable[Candidate]:
            if must_be_cheapest:
                return [plan for plan in plans if plan.cost == cheapest.cost]
            far = [] if explored is None else self._farthest(explored, others)
            far = [plan for plan in far if cheapest.cost <= plan.cost <= max_cost and not plan.padded]
            return [*self._sample(plans, others), *far]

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
        while self._k > 1 and choice.score.spread < 1 and failed_swaps < SWAPS_UNTIL_STALL * self._k:
            if _core.spent() + COMPARISON_WORK * choice.comparisons >= until:
                break
            failed_swaps = 0 if choice.swap(propose, lowest_cost) else failed_swaps + 1

    def _keep_better(self, new: Choice, lowest_cost: int, max_cost: int) -> None:
        def rank(choice: Choice) -> tuple[object, ...]:
            costs = [plan.cost for plan in choice.best]
            is_admissible = bool(costs) and min(costs) == lowest_cost and max(costs) <= max_cost
            from_pool = sum(plan.bag in self._plans for plan in choice.best)
            return is_admissible, len(costs), -count_padded(choice.best), from_pool, choice.score

        if new.best and rank(new) > rank(self.choice):
            self.choice = new

    def _sample(self, plans: Sequence[Candidate], chosen: Sequence[Candidate]) -> list[Candidate]:
        others, size = _new(plans, chosen), 1 + _PAIRS_FOR_A_PLAN // self._k
        return others if len(others) <= size else self._random.sample(others, size)

    def _farthest(self, explored: ExploredPlans, others: Sequence[Candidate]) -> list[Candidate]:
        taken = [plan.actions for plan in others]
        batch = explored.beam.search(taken, explored.max_cost, _BEAM_WIDTH, _BEAM_PROPOSALS, True, False, self.budget)
        return [self._add(self._shortened(batch.labels(i))) for i in range(len(batch))]

    def _add(self, labels: list[int]) -> Candidate:
        """The pool's plan with these actions."""
        plan, sets = self._plan_sets.candidate(labels), self._plan_sets
        _core.spend(WORK_PER_STEP * len(labels))
        # Action elimination does not try the other operators of an action, so it may leave padding.
        return self._keep(
            sets.padding.judged(plan, self.budget) if self._has_variants and not sets.allow_padding else plan
        )

    def _keep(self, plan: Candidate) -> Candidate:
        known = self._plans.get(plan.bag)
        if known is None or (plan.cost, bool(plan.padded)) < (known.cost, bool(known.padded)):
            self._plans[plan.bag] = plan
        return self._plans[plan.bag]

    @cached_property
    def _has_variants(self) -> bool:
        return len(set(self._instance.action_ids)) < len(self._instance.action_ids)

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
