"""The phases of a search for diverse plans. How long each takes is decided by counted work."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence
from itertools import islice
from typing import Any

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance
from planning_ksearch.model.scheduler import Scheduler, Supports
from planning_ksearch.runtime.tuning import Allowance
from planning_ksearch.scheduling.fallback import Fallback
from planning_ksearch.search.topk.diverse.choice import (
    COMPARISON_WORK,
    SWAPS_UNTIL_STALL,
    Candidate,
    Choice,
    Selection,
    count_padded,
    jaccard_between,
)
from planning_ksearch.search.topk.diverse.options import DiverseOptions
from planning_ksearch.search.topk.diverse.sources import ExploredPlans, PlanSets
from planning_ksearch.search.topk.diverse.unpadded import UnpaddedPlans
from planning_ksearch.search.topk.diverse.users_distance import POOL_SIZE, Distance, UsersChoice
from planning_ksearch.search.topk.exploration import Exploration

_GREEDY_PLANS_PER_PLAN = 4
# Beside the beams' plans, the choice gets this many of the cheapest plans without padding. Listing them may take
# this part of the work for swapping.
_LISTED_PLANS, _FIRST_LISTING_DIVISOR = 64, 4
# The beams are widened whenever the search stalls.
_FIRST_WIDTH, _WIDENING = 4, 3
# The search ends once it has stalled this often with beams that dropped nothing, since wider ones would not help.
_MAX_EXACT_STALLS = 6


class DiverseSearch:
    def __init__(self, instance: Instance[Any], request: DiverseOptions) -> None:
        self._instance, self._request, self._k, self._distance = instance, request, request.k, request.distance
        self._plans = PlanSets(instance, request.loopless, request.allow_padding, bool(request.using))
        self._tuning = instance.run.tuning.top_k
        self._choice = Choice(request.k, jaccard_between, instance.run.budget)
        # The user's distance needs a choice of its own, as it may not tell our plans apart.
        self._users_choice: UsersChoice | None = None
        self._greedy_plans: list[Candidate] = []
        self._started = _core.spent()
        self._first_plan_work: int | None = None
        self._explore_until, self._whole_graph = 0, True
        self._has_no_more_unpadded = False

    def best(self) -> Selection:
        """The best plans so far. A limit may have ended the search."""
        if self._users_choice is not None and len(self._users_choice.best) > 1:
            return self._users_choice.selection()
        return self._choice.selection() if self._distance is None else self._choice.selection().cheapest()

    def search(self, fallback: Fallback | None = None) -> str:
        """Choose plans within the request's bound, and return the status.

        The `fallback` takes turns until an optimal plan is found. Its work changes no choice.
        """

        def while_unsolved() -> None:
            if fallback is not None:
                before = _core.spent()
                fallback.take_turns()
                self._started += _core.spent() - before

        def is_enough(astar: _core.topk.AStar, scheduler: Scheduler) -> bool:
            if fallback is not None:
                fallback.close()
            return self._explored_enough(astar, scheduler)

        supports = self._plans.multisets.supports
        if self._distance is not None:
            supports &= ~Supports.PARTIAL_ORDER_REDUCTION  # the user's distance may depend on the order of the steps
        found = Exploration(self._instance, self._request, supports, is_enough, while_unsolved).run()
        if found is None:
            return "unsolvable"
        astar, max_cost = found
        if astar.optimum > max_cost:
            return "solved"
        explored = ExploredPlans(self._plans, astar, max_cost)
        if self._whole_graph:
            self._choose(explored)
        self._instance.run.details["whole_graph"] = self._whole_graph
        if self._distance is not None:
            return self._choose_by(self._distance, explored)
        if count_padded(self._choice.best):
            self._instance.run.details["padding_unavoidable"] = self._whole_graph and self._has_no_more_unpadded
        return "solved" if self._choice.is_full else "exhausted"

    def _explored_enough(self, astar: _core.topk.AStar, scheduler: Scheduler) -> bool:
        """Whether the explored part of the graph is enough: its allowance is spent, and k plans have been chosen."""
        explored = ExploredPlans(self._plans, astar, scheduler.max_cost)
        if self._first_plan_work is None:
            self._explore_until = _core.spent() + self._allowance(self._tuning.diverse_exploring)
            # Choose some plans now, so that there is an answer if a limit ends the exploration.
            self._choice.fill(functools.partial(explored.farthest, width=1), explored.optimum, most=10)
        if _core.spent() < self._explore_until:
            return False
        greedy_plans = explored.greedy_plans(scheduler.setup, self._allowance(self._tuning.diverse_greedy_search))
        self._greedy_plans += islice(greedy_plans, min(_GREEDY_PLANS_PER_PLAN * self._k, sys.maxsize))
        self._choose(explored)
        self._explore_until = 2 * _core.spent() - self._started
        self._whole_graph = not self._choice.is_full
        return self._choice.is_full

    def _allowance(self, allowance: Allowance) -> int:
        if self._first_plan_work is None:
            self._first_plan_work = _core.spent() - self._started
        return allowance.given(self._first_plan_work)

    def _choose(self, explored: ExploredPlans) -> None:
        choice, allowance = self._choice, self._allowance(self._tuning.diverse_swapping)
        width, extra_plans, needs_padding = _FIRST_WIDTH, list(self._greedy_plans), False

        def propose(others: Sequence[Candidate], optimal: bool) -> list[Candidate]:
            farthest = explored.farthest_with_padding if needs_padding else explored.farthest
            return farthest(others, optimal, width) + extra_plans + unpadded.plans

        def work() -> int:
            return _core.spent() + COMPARISON_WORK * choice.comparisons

        unpadded, before = UnpaddedPlans(explored), work()
        if not self._plans.allow_padding and self._k > 1 and self._instance.has_plan_finder:
            unpadded.look_for(_LISTED_PLANS, allowance // _FIRST_LISTING_DIVISOR)
        allowance -= work() - before
        choice.start_again()
        is_full = choice.fill(propose, explored.optimum)
        if not self._plans.allow_padding and (not is_full or count_padded(choice.best)):
            before = work()
            self._has_no_more_unpadded = unpadded.look_for(self._k, self._allowance(self._tuning.diverse_listing))
            allowance -= work() - before
            if count_padded(choice.best):  # the optimal plan, which the listing may have replaced
                choice.start_again()
            needs_padding = not choice.fill(propose, explored.optimum)
            is_full = choice.fill(propose, explored.optimum)
        if not is_full:
            # A beam search may miss plans, so the rest come from listing the multisets, which misses none.
            bags = set[object]()
            fresh = (plan for plan in explored.listed(self._plans.multisets) if plan.bag not in bags)
            for plan in islice(fresh, min(self._k, sys.maxsize)):
                bags.add(plan.bag)
                extra_plans.append(plan)
            if not choice.fill(propose, explored.optimum):
                return
        until, failed_swaps, exact_stalls = work() + allowance, 0, 0
        while self._k > 1 and choice.score.spread < 1 and exact_stalls < _MAX_EXACT_STALLS and work() < until:
            failed_swaps = 0 if choice.swap(propose, explored.optimum) else failed_swaps + 1
            if failed_swaps == SWAPS_UNTIL_STALL * self._k:
                dropped, failed_swaps = explored.beam.take_dropped(), 0
                width, exact_stalls = (_WIDENING * width, exact_stalls) if dropped else (width, exact_stalls + 1)

    def _choose_by(self, given: Distance, explored: ExploredPlans) -> str:
        pool, has_all = self._pool(explored)
        self._users_choice = choice = UsersChoice(given, pool, self._k, self._instance.run.budget)
        if not choice.choose(explored.optimum):
            if has_all:
                return "exhausted"
            choice.warn_of_too_few()
        return "solved"

    def _pool(self, explored: ExploredPlans) -> tuple[list[Candidate], bool]:
        """Plans to choose from, and whether the bound admits no others."""
        size = max(POOL_SIZE, 2 * self._k)
        plans = list(islice(explored.listed(self._plans.sequences), size + 1))
        if not (has_all := self._whole_graph and len(plans) <= size):
            plans = [*self._choice.best, *self._greedy_plans, *plans[: size // 4]]
            plans += islice(explored.listed(self._plans.multisets), size // 4)
            if not self._plans.allow_padding:
                unpadded = UnpaddedPlans(explored)
                unpadded.look_for(size // 4, self._allowance(self._tuning.diverse_swapping))
                plans += unpadded.plans
            for _ in range(size // 4):
                plans += explored.farthest([], False, 1)[:2]
        return plans, has_all
