"""Where diverse plans come from, and how much work goes into them. All of that is decided by counted work."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError, warn
from planning_ksearch.model.guide import Guide, Tolerance
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.checks import Number, function, number, optional, positive_integer
from planning_ksearch.runtime.options import Option
from planning_ksearch.search.request import BoundedRequest
from planning_ksearch.search.topk.astar import explore
from planning_ksearch.search.topk.census import listing
from planning_ksearch.search.topk.diverse.choice import Candidate, Choice, as_bag, jaccard
from planning_ksearch.search.topk.plan_sets import PlanSet, PlanSetRequest, edges_or_actions
from planning_ksearch.search.topk.request import TopKRequest

# What each phase may take: a share of the work that the first plan took, and at least so much.
_EXPLORING, _SCOUTING, _SWAPPING = (0.7, 400_000_000), (0.5, 300_000_000), (0.2, 150_000_000)
_COMPARISON_WORK = 2_000
_FIRST_WIDTH, _WIDENING = 4, 3
_PROPOSALS = 6
# Beams widen after this many swaps in vain for each plan, and swapping ends after so many such spells with exact ones.
_PATIENCE, _EXACT_SPELLS = 3, 6
# A user's distance chooses among so many plans.
_POOL = 1_000


class DiverseOptions(BoundedRequest):
    k = Option(..., positive_integer, "how many plans", metavar="N", parse=int)
    loopless = PlanSetRequest.declared["loopless"]
    distance = Option(None, optional(function))


class Diverse:
    def __init__(self, instance: Instance[Any], request: DiverseOptions) -> None:
        self._instance, self._request, self._budget = instance, request, instance.run.budget
        self._actions = edges_or_actions(instance)
        self._multisets = self._plan_set(unordered=True)
        self._started = _core.spent()
        self._first_plan = self._explore_until = 0  # both in work
        self._scouted: list[Candidate] = []
        self._full_early = self._by_distance = False
        self._choice: Choice | None = None

    def search(self) -> str:
        """Returns the status."""
        tolerance = self._multisets.tolerance
        if self._request.distance is not None:
            tolerance &= ~Tolerance.PARTIAL  # it may tell the orders of a plan apart
        explored = explore(self._instance, self._request, tolerance, self._suffices)
        if explored is None:
            return "unsolvable"
        astar, max_cost = explored
        if astar.optimum > max_cost:
            return "solved"
        if whole := not self._full_early:
            self._choose(astar, max_cost)
        self._instance.run.details["whole_graph"] = whole
        if self._request.distance is not None:
            return self._choose_by(self._request.distance, astar, max_cost, whole)
        return "solved" if self._is_full else "exhausted"

    def _suffices(self, astar: _core.topk.AStar, guide: Guide) -> bool:
        """Whether to make do with the part of the graph that is explored. It must then have k plans."""
        max_cost = self._request.bound.units(self._instance, astar.optimum)
        if self._choice is None:
            self._begin(astar, max_cost)
        if _core.spent() < self._explore_until:
            return False
        self._scout(astar, guide, max_cost)
        self._choose(astar, max_cost)
        self._explore_until = 2 * _core.spent() - self._started
        self._full_early = self._is_full
        return self._full_early

    def best(self) -> tuple[list[Any], Number | None]:
        """The best plans so far, cheapest first, and their spread. A limit may have ended the search."""
        plans = sorted(self._choice.best, key=lambda plan: plan.cost) if self._choice else []
        if self._request.distance is not None and not self._by_distance:
            plans = plans[:1]  # the user's distance may count the others as the same
        return [plan.result for plan in plans], self._choice.score[1] if self._choice and len(plans) > 1 else None

    @property
    def _is_full(self) -> bool:
        return self._choice is not None and len(self._choice.best) == self._request.k

    def _begin(self, astar: _core.topk.AStar, max_cost: int) -> Choice:
        """Hold an optimal plan, so that a limit leaves at least that."""
        self._first_plan = _core.spent() - self._started
        self._explore_until = _core.spent() + self._allowance(_EXPLORING)
        self._choice = Choice(self._request.k, astar.optimum, lambda a, b: jaccard(a.bag, b.bag), self._budget)
        first = list(itertools.islice(self._listed(self._multisets, astar, max_cost), 1))
        self._choice.fill(lambda *_: first)
        return self._choice

    def _allowance(self, phase: tuple[float, int]) -> int:
        return max(int(phase[0] * self._first_plan), phase[1])

    def _scout(self, astar: _core.topk.AStar, guide: Guide, max_cost: int) -> None:
        scout = _core.topk.Scout(astar, guide.heuristic, guide.dear, max_cost)
        until = _core.spent() + self._allowance(_SCOUTING)
        for _ in range(4 * self._request.k):
            if not len(batch := scout.trip(until - _core.spent(), self._budget)):
                break
            self._scouted += self._candidates(astar, batch)

    def _choose(self, astar: _core.topk.AStar, max_cost: int) -> None:
        choice, request, budget = self._choice or self._begin(astar, max_cost), self._request, self._budget
        farthest = _core.topk.Farthest(astar, max_cost, self._actions, request.loopless, budget)
        width, spare = _FIRST_WIDTH, list(self._scouted)

        def propose(others: Sequence[Candidate], optimal: bool) -> list[Candidate]:
            bound = astar.optimum if optimal else max_cost
            batch = farthest.search([plan.actions for plan in others], bound, width, _PROPOSALS, budget)
            return self._candidates(astar, batch) + spare

        def work() -> int:
            return _core.spent() + _COMPARISON_WORK * choice.comparisons

        choice.start_again()
        if not choice.fill(propose):
            # A beam may miss plans, and the list of multisets misses none.
            distinct = {plan.bag: plan for plan in spare}
            for plan in self._listed(self._multisets, astar, max_cost):
                if distinct.setdefault(plan.bag, plan) is plan:
                    spare.append(plan)
                if len(distinct) >= request.k:
                    break
            if not choice.fill(propose):
                return
        until, in_vain, spells = work() + self._allowance(_SWAPPING), 0, 0
        while request.k > 1 and choice.score[1] < 1 and spells < _EXACT_SPELLS and work() < until:
            in_vain = 0 if choice.swap(propose) else in_vain + 1
            if in_vain == _PATIENCE * request.k:
                dropped, in_vain = farthest.take_dropped(), 0
                width, spells = (_WIDENING * width, spells) if dropped else (width, spells + 1)

    def _choose_by(self, given: Callable[..., object], astar: _core.topk.AStar, max_cost: int, whole: bool) -> str:
        """Choose again by the user's distance, which can only be asked about whole plans."""
        assert self._choice is not None
        k, size = self._request.k, max(_POOL, 2 * self._request.k)
        listed = list(itertools.islice(self._listed(self._plan_set(), astar, max_cost), size + 1))
        if not (has_all := whole and len(listed) <= size):
            varied = [*self._choice.best, *self._scouted, *listed[: size // 4]]
            varied += itertools.islice(self._listed(self._multisets, astar, max_cost), size // 4)
            farthest = _core.topk.Farthest(astar, max_cost, self._actions, self._request.loopless, self._budget)
            for _ in range(size // 4):
                varied += self._candidates(astar, farthest.search([], max_cost, 1, 2, self._budget))
            listed = varied
        pool = list({plan.result: plan for plan in listed}.values())

        @functools.cache
        def distance(a: Candidate, b: Candidate) -> Number:
            self._budget.check()
            if (value := number(answer := given(a.result, b.result))) is None:
                raise OptionError(f"the distance must be a number of at least 0, not {answer!r}")
            return value

        places = {plan: place for place, plan in enumerate(pool)}
        self._choice = Choice(
            k, astar.optimum, lambda *pair: distance(*sorted(pair, key=places.__getitem__)), self._budget
        )
        self._by_distance = True
        if self._choice.fill(lambda *_: pool):
            for _ in range(_PATIENCE * _EXACT_SPELLS * k if k > 1 else 0):
                self._choice.swap(lambda *_: pool)
        elif has_all:
            return "exhausted"
        else:
            warn(f"the distance tells only {len(self._choice.best)} of the {len(pool):,} plans that were tried apart")
        return "solved"

    def _plan_set(self, unordered: bool = False) -> PlanSet:
        request = TopKRequest({"unordered": unordered, "loopless": self._request.loopless})
        return PlanSet(self._instance, request, self._actions)

    def _listed(self, plan_set: PlanSet, astar: _core.topk.AStar, max_cost: int) -> Iterator[Candidate]:
        """Those that are proved without further search."""
        for batch in listing(plan_set.search(astar, 0), max_cost, 0, self._budget):
            yield from self._candidates(astar, batch)

    def _candidates(self, astar: _core.topk.AStar, batch: _core.PathBatch) -> list[Candidate]:
        taken = [self._actions.along(astar.space, batch, i) for i in range(len(batch))]
        return list(map(Candidate, self._instance.results(batch), batch.costs(), taken, map(as_bag, taken)))
