"""The phases of a search for diverse plans. How long each takes is decided by counted work."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from planning_ksearch import _core
from planning_ksearch.errors import OptionError, warn
from planning_ksearch.model.guide import Guide, Tolerance
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.checks import Number, number
from planning_ksearch.search.request import BoundedRequest
from planning_ksearch.search.topk.astar import explore
from planning_ksearch.search.topk.diverse.choice import Candidate, Choice, jaccard
from planning_ksearch.search.topk.diverse.sources import Explored, Plans


class _Allowance(NamedTuple):
    """A share of the work that the first plan took, and at least so much."""

    share: float
    least: int


_EXPLORING = _Allowance(0.7, 400_000_000)
_SCOUTING = _Allowance(0.5, 300_000_000)
_SWAPPING = _Allowance(0.2, 150_000_000)
_COMPARISON_WORK = 2_000
_SCOUTS_PER_PLAN = 4
_FIRST_WIDTH, _WIDENING = 4, 3
# A spell is this many swaps in vain for each plan. It widens the beams, and a few spells with exact ones are the end.
_SPELL, _EXACT_SPELLS = 3, 6
# A user's distance chooses among about so many plans.
_POOL = 1_000

Distance = Callable[[Any, Any], object]


class Diverse:
    def __init__(self, instance: Instance[Any], k: int, loopless: bool, distance: Distance | None) -> None:
        self._instance, self._k, self._distance = instance, k, distance
        self._plans = Plans(instance, loopless)
        self._choice = Choice(k, lambda a, b: jaccard(a.bag, b.bag), instance.run.budget)
        # What the user gets. A distance of theirs may count the built-in one's plans as the same.
        self._answer = self._choice if distance is None else None
        self._scouted: list[Candidate] = []
        self._started = _core.spent()
        self._first_plan: int | None = None  # the work that it took
        self._explore_until, self._whole_graph = 0, True

    def best(self) -> tuple[list[Any], Number | None]:
        """The best plans so far, cheapest first, and their spread. A limit may have ended the search."""
        if self._answer is None or len(self._answer.best) < 2:
            return [plan.result for plan in sorted(self._choice.best, key=lambda plan: plan.cost)[:1]], None
        return [plan.result for plan in sorted(self._answer.best, key=lambda plan: plan.cost)], self._answer.score[1]

    def search(self, request: BoundedRequest) -> str:
        """Within the request's bound. Returns the status."""
        tolerance = self._plans.multisets.tolerance
        if self._distance is not None:
            tolerance &= ~Tolerance.PARTIAL  # it may tell the orders of a plan apart
        if (found := explore(self._instance, request, tolerance, self._suffices)) is None:
            return "unsolvable"
        astar, max_cost = found
        if astar.optimum > max_cost:
            return "solved"
        explored = Explored(self._plans, astar, max_cost)
        if self._whole_graph:
            self._choose(explored)
        self._instance.run.details["whole_graph"] = self._whole_graph
        if self._distance is not None:
            return self._choose_by(self._distance, explored)
        return "solved" if self._choice.is_full else "exhausted"

    def _suffices(self, astar: _core.topk.AStar, guide: Guide) -> bool:
        """Whether to make do with the part of the graph that is explored. It must then have k plans."""
        explored = Explored(self._plans, astar, guide.max_cost)
        if self._first_plan is None:
            self._explore_until = _core.spent() + self._allowance(_EXPLORING)
            # A limit may come before the exploring ends.
            self._choice.fill(functools.partial(explored.farthest, width=1), explored.optimum, most=10)
        if _core.spent() < self._explore_until:
            return False
        self._scouted += islice(explored.scouted(guide, self._allowance(_SCOUTING)), _SCOUTS_PER_PLAN * self._k)
        self._choose(explored)
        self._explore_until = 2 * _core.spent() - self._started
        self._whole_graph = not self._choice.is_full
        return self._choice.is_full

    def _allowance(self, allowance: _Allowance) -> int:
        if self._first_plan is None:
            self._first_plan = _core.spent() - self._started
        return max(int(allowance.share * self._first_plan), allowance.least)

    def _choose(self, explored: Explored) -> None:
        choice, allowance = self._choice, self._allowance(_SWAPPING)
        width, spare = _FIRST_WIDTH, list(self._scouted)

        def propose(others: Sequence[Candidate], optimal: bool) -> list[Candidate]:
            return explored.farthest(others, optimal, width) + spare

        def work() -> int:
            return _core.spent() + _COMPARISON_WORK * choice.comparisons

        choice.start_again()
        if not choice.fill(propose, explored.optimum):
            # A beam may miss plans, and the list of multisets misses none.
            bags = set[object]()
            fresh = (plan for plan in explored.listed(self._plans.multisets) if plan.bag not in bags)
            for plan in islice(fresh, min(self._k, sys.maxsize)):
                bags.add(plan.bag)
                spare.append(plan)
            if not choice.fill(propose, explored.optimum):
                return
        until, in_vain, spells = work() + allowance, 0, 0
        while self._k > 1 and choice.score[1] < 1 and spells < _EXACT_SPELLS and work() < until:
            in_vain = 0 if choice.swap(propose, explored.optimum) else in_vain + 1
            if in_vain == _SPELL * self._k:
                dropped, in_vain = explored.beam.take_dropped(), 0
                width, spells = (_WIDENING * width, spells) if dropped else (width, spells + 1)

    def _choose_by(self, given: Distance, explored: Explored) -> str:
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
            for _ in range(_SPELL * _EXACT_SPELLS * self._k if self._k > 1 else 0):
                choice.swap(lambda *_: pool, explored.optimum)
        elif has_all:
            return "exhausted"
        else:
            warn(f"the distance tells only {len(choice.best)} of the {len(pool):,} plans that were tried apart")
        return "solved"

    def _pool(self, explored: Explored) -> tuple[list[Candidate], bool]:
        """Distinct plans, and whether they are all within the bound."""
        size = max(_POOL, 2 * self._k)
        plans = list(islice(explored.listed(self._plans.sequences), size + 1))
        if not (has_all := self._whole_graph and len(plans) <= size):
            plans = [*self._choice.best, *self._scouted, *plans[: size // 4]]
            plans += islice(explored.listed(self._plans.multisets), size // 4)
            for _ in range(size // 4):
                plans += explored.farthest([], False, 1)[:2]
        return list({plan.result: plan for plan in plans}.values()), has_all
