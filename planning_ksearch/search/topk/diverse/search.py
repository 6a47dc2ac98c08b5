"""The phases of a search for diverse plans. How long each takes is decided by counted work."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError, warn
from planning_ksearch.model.problem import Instance
from planning_ksearch.model.scheduler import Scheduler, Supports
from planning_ksearch.runtime.checks import Number, number
from planning_ksearch.runtime.tuning import Allowance
from planning_ksearch.search.request import BoundedRequest
from planning_ksearch.search.topk.diverse.choice import Candidate, Choice, jaccard
from planning_ksearch.search.topk.diverse.sources import ExploredPlans, PlanSets
from planning_ksearch.search.topk.exploration import Exploration

_COMPARISON_WORK = 2_000
_GREEDY_PLANS_PER_PLAN = 4
_FIRST_WIDTH, _WIDENING = 4, 3
# The search has stalled after this many swaps for each plan without an improvement. The beams are then widened.
_SWAPS_UNTIL_STALL = 3
# The search ends once it has stalled this often with beams that dropped nothing, since wider ones would not help.
_MAX_EXACT_STALLS = 6
# A user's distance chooses from a pool of about this many plans.
_POOL_SIZE = 1_000

Distance = Callable[[Any, Any], object]


class DiverseSearch:
    def __init__(self, instance: Instance[Any], k: int, loopless: bool, distance: Distance | None) -> None:
        self._instance, self._k, self._distance = instance, k, distance
        self._plans, self._tuning = PlanSets(instance, loopless), instance.run.tuning.top_k
        self._choice = Choice(k, lambda a, b: jaccard(a.bag, b.bag), instance.run.budget)
        # The choice that the user gets. Their own distance needs a new one, as it may not tell our plans apart.
        self._answer = self._choice if distance is None else None
        self._greedy_plans: list[Candidate] = []
        self._started = _core.spent()
        self._first_plan_work: int | None = None
        self._explore_until, self._whole_graph = 0, True

    def best(self) -> tuple[list[Any], Number | None]:
        """The best plans so far, cheapest first, and their spread. A limit may have ended the search."""
        if self._answer is None or len(self._answer.best) < 2:
            return [plan.result for plan in sorted(self._choice.best, key=lambda plan: plan.cost)[:1]], None
        return [plan.result for plan in sorted(self._answer.best, key=lambda plan: plan.cost)], self._answer.score[1]

    def search(self, request: BoundedRequest) -> str:
        """Choose plans within the request's bound, and return the status."""
        supports = self._plans.multisets.supports
        if self._distance is not None:
            supports &= ~Supports.PARTIAL_ORDER_REDUCTION  # the user's distance may depend on the order of the steps
        if (found := Exploration(self._instance, request, supports, self._explored_enough).run()) is None:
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
        self._greedy_plans += islice(greedy_plans, _GREEDY_PLANS_PER_PLAN * self._k)
        self._choose(explored)
        self._explore_until = 2 * _core.spent() - self._started
        self._whole_graph = not self._choice.is_full
        return self._choice.is_full

    def _allowance(self, allowance: Allowance) -> int:
        if self._first_plan_work is None:
            self._first_plan_work = _core.spent() - self._started
        return max(int(allowance.share * self._first_plan_work), allowance.least)

    def _choose(self, explored: ExploredPlans) -> None:
        choice, allowance = self._choice, self._allowance(self._tuning.diverse_swapping)
        width, extra_plans = _FIRST_WIDTH, list(self._greedy_plans)

        def propose(others: Sequence[Candidate], optimal: bool) -> list[Candidate]:
            return explored.farthest(others, optimal, width) + extra_plans

        def work() -> int:
            return _core.spent() + _COMPARISON_WORK * choice.comparisons

        choice.start_again()
        if not choice.fill(propose, explored.optimum):
            # A beam search may miss plans, so the rest come from listing the multisets, which misses none.
            bags = set[object]()
            fresh = (plan for plan in explored.listed(self._plans.multisets) if plan.bag not in bags)
            for plan in islice(fresh, min(self._k, sys.maxsize)):
                bags.add(plan.bag)
                extra_plans.append(plan)
            if not choice.fill(propose, explored.optimum):
                return
        until, failed_swaps, exact_stalls = work() + allowance, 0, 0
        while self._k > 1 and choice.score[1] < 1 and exact_stalls < _MAX_EXACT_STALLS and work() < until:
            failed_swaps = 0 if choice.swap(propose, explored.optimum) else failed_swaps + 1
            if failed_swaps == _SWAPS_UNTIL_STALL * self._k:
                dropped, failed_swaps = explored.beam.take_dropped(), 0
                width, exact_stalls = (_WIDENING * width, exact_stalls) if dropped else (width, exact_stalls + 1)

    def _choose_by(self, given: Distance, explored: ExploredPlans) -> str:
        """Choose again by the user's distance, which can only be asked about whole plans."""
        budget, (pool, has_all) = self._instance.run.budget, self._pool(explored)
        places = {plan: place for place, plan in enumerate(pool)}

        @functools.cache
        def distance(a: Candidate, b: Candidate) -> Number:
            budget.check()
            if (value := number(answer := given(a.result, b.result))) is None:
                raise OptionError(f"the distance must be a number of at least 0, not {answer!r}")
            return value

        self._answer = choice = Choice(self._k, lambda *pair: distance(*sorted(pair, key=places.__getitem__)), budget)
        if choice.fill(lambda *_: pool, explored.optimum):
            for _ in range(_SWAPS_UNTIL_STALL * _MAX_EXACT_STALLS * self._k if self._k > 1 else 0):
                choice.swap(lambda *_: pool, explored.optimum)
        elif has_all:
            return "exhausted"
        else:
            warn(f"the distance tells only {len(choice.best)} of the {len(pool):,} plans that were tried apart")
        return "solved"

    def _pool(self, explored: ExploredPlans) -> tuple[list[Candidate], bool]:
        """Distinct plans to choose from, and whether the bound admits no others."""
        size = max(_POOL_SIZE, 2 * self._k)
        plans = list(islice(explored.listed(self._plans.sequences), size + 1))
        if not (has_all := self._whole_graph and len(plans) <= size):
            plans = [*self._choice.best, *self._greedy_plans, *plans[: size // 4]]
            plans += islice(explored.listed(self._plans.multisets), size // 4)
            for _ in range(size // 4):
                plans += explored.farthest([], False, 1)[:2]
        return list({plan.result: plan for plan in plans}.values()), has_all
