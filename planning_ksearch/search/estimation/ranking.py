"""The best plans under estimators, cheapest first.

The top-k search lists plans by the lower bounds of a snapshot. They wait as candidates, and only the cheapest of them
is ever estimated. Once that one has been through all layers, no other plan can have a smaller tightest bound.
"""

from __future__ import annotations

import heapq
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, NamedTuple

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import HeuristicChoice, Instance, Result
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.estimation.auto import Auto
from planning_ksearch.search.estimation.progress import Iteration
from planning_ksearch.search.request import BoundedRequest
from planning_ksearch.search.results import Batches
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.search import TopK

if TYPE_CHECKING:
    from planning_ksearch._core.estimation import Route


class _Candidate(NamedTuple):
    bound: int
    missing_layers: int  # so that of equal plans, those go first that need the fewest calls
    serial: int
    route: Route


class _Snapshot(Instance[tuple[int, "Route"]]):
    """The problem with the bounds so far as its costs. A result is a route, with its cost here."""

    space: _core.estimation.Snapshot

    def __init__(self, run: Run, auto: Auto[Result], depth: int) -> None:
        self.run = run
        self.space = _core.estimation.Snapshot(auto.progress.estimates, depth)
        self._search = auto.search

    def results(self, batch: _core.PathBatch) -> list[tuple[int, Route]]:
        return list(zip(batch.costs(), self.space.routes(batch), strict=True))

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        return _core.estimation.LearnedHeuristic(self._search)


class Ranking(Generic[Result]):
    def __init__(self, auto: Auto[Result], request: BoundedRequest, k: int | None) -> None:
        self._auto, self._progress, self._request, self._k = auto, auto.progress, request, k
        self._estimates, self._run = auto.progress.estimates, auto.progress.instance.run.branch()
        self._max_cost = min(self._progress.oracle.units(request.max_cost), INFINITY - 1)
        self._candidates: list[_Candidate] = []
        self._listed = 0
        # No plan that is yet to be listed has a tightest bound below this.
        self._unlisted_bound = 0
        self._delivered = 0
        # The plans handed out at the highest cost so far, since each new snapshot lists them again.
        self._last_cost, self._last_plans = 0, set[Result]()
        self._work = 0

    def batches(self) -> Batches[Iteration[Result]]:
        progress, request = self._progress, self._request
        progress.stop_beyond(self._max_cost)
        for _ in self._auto.iterations():
            pass
        if progress.best is None or progress.upper > self._max_cost:
            return "solved" if progress.lower < INFINITY else "unsolvable"
        if request.quality is not None:
            self._max_cost = min(self._max_cost, int(request.quality * progress.upper))
        self._unlisted_bound = progress.upper
        yield self._deliver(progress.best, progress.upper)

        # Each period of listing has twice the work of the last, and between two of them as much goes into guidance.
        period, reach = max(progress.tuning.first_listing_period, self._auto.guidance.own_work), self._unlisted_bound
        while self._delivered != self._k:
            calls, listed, end = progress.oracle.calls[-1], self._listed, self._work + period
            while self._work < end:
                if status := (yield from self._list(end)):
                    return status
                self._run.track(None)  # the old snapshot's memory goes before the new one grows
            # A search that lists nothing may be lost among edges that seem free, so the reach grows without it.
            known = self._unlisted_bound if self._listed > listed else max(self._unlisted_bound, reach)
            calls = progress.oracle.calls[-1] - calls
            reach = self._auto.support_listing(period, calls, min(self._max_cost, 2 * known - progress.upper))
            period *= 2
        return "solved"

    def _list(self, end: int) -> Generator[list[Iteration[Result]], None, str | None]:
        """Work through one snapshot. Returns the status, unless the snapshot gets too stale or work reaches `end`."""
        progress, candidates, tuning = self._progress, self._candidates, self._progress.tuning
        # Beyond the states that have been expanded, the edges of a state-dependent first layer would all seem free.
        depth = 1 if progress.layers > 1 or not progress.oracle.shared_layers else 0
        listing = TopKRequest({"k": NEVER, "max_cost": Fraction(self._max_cost), "algorithm": "kstar"})
        search = TopK(_Snapshot(self._run, self._auto, depth), listing)
        search.work_per_turn = tuning.listing_turn
        batches, status = search.batches(), None
        candidates.clear()
        useful = wasted = 0
        while True:
            before, batch = _core.spent(), []
            try:
                batch = list(next(batches))
            except StopIteration as stop:
                status = stop.value
            work = _core.spent() - before
            stale = sum(self._enqueue(route, self._listed + i) > cost for i, (cost, route) in enumerate(batch))
            self._listed += len(batch)
            useful += work + (len(batch) - stale) * tuning.work_per_plan
            wasted += stale * tuning.work_per_plan
            self._work += work + stale * tuning.work_per_plan
            if status is not None or batch:
                self._unlisted_bound = max(self._unlisted_bound, self._max_cost if status else batch[-1][0])
            # A new snapshot starts from the front, so no candidate below it may be left waiting.
            goes_on = status is None and wasted <= useful + tuning.listing_turn // 10 and self._work < end
            yield from self._settle(useful, may_wait=goes_on and bool(batch) and not wasted)
            if self._delivered == self._k or (status is not None and (candidates or self._k is None)):
                return "solved"
            if not goes_on:
                return status

    def _settle(self, search_work: int, may_wait: bool) -> Iterator[list[Iteration[Result]]]:
        """Estimate or hand out the cheapest candidate, for as long as no plan that is not listed yet can be cheaper."""
        progress, candidates = self._progress, self._candidates
        while candidates and candidates[0].bound <= self._unlisted_bound and self._delivered != self._k:
            progress.budget.check()
            bound, missing, serial, route = candidates[0]
            depth = progress.layers - missing
            if (self._estimates.bounds(route)[0], self._estimates.depth(route)) != (bound, depth):
                heapq.heappop(candidates)
                self._enqueue(route, serial)
            elif not missing:
                heapq.heappop(candidates)
                if plans := self._deliver(route, bound):
                    yield plans
            elif (width := progress.oracle.round_size(depth)) > 1:
                wanted = min(progress.tuning.plans_listed_ahead, (self._k or NEVER) - self._delivered)
                if may_wait and len(candidates) < wanted:
                    return
                routes = [each.route for each in heapq.nsmallest(wanted, candidates) if each.bound <= self._max_cost]
                progress.ask(routes, depth, width)
            else:
                progress.ask([route], depth, 1 if search_work < self._auto.guidance.price(depth) else route.length)

    def _enqueue(self, route: Route, serial: int) -> int:
        bound = self._estimates.bounds(route)[0]
        if bound < INFINITY:
            missing = self._progress.layers - self._estimates.depth(route)
            heapq.heappush(self._candidates, _Candidate(bound, missing, serial, route))
        return bound

    def _deliver(self, route: Route, cost: int) -> list[Iteration[Result]]:
        """The plan, unless it has been handed out before."""
        if cost < self._last_cost:
            return []
        if cost > self._last_cost:
            self._last_cost, self._last_plans = cost, set()
        iteration = self._progress.describe(route)
        if iteration.plan in self._last_plans:
            return []
        if self._k is None and self._estimates.has_zero_cost_cycle(route):
            raise OptionError(
                f"infinitely many plans have the tightest bound {iteration.cost_interval[0]}, because a cycle of "
                f"actions costs nothing; add {self._request.spell('k')} to take some of them"
            )
        self._last_plans.add(iteration.plan)
        self._delivered += 1
        return [iteration]
