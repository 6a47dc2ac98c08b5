"""Lazy search, which trades search effort for calls. All its choices follow from counted work, never from the clock."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Generic

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.search.estimation.guidance import Guidance
from planning_ksearch.search.estimation.progress import Iteration, Progress

if TYPE_CHECKING:
    from planning_ksearch._core.estimation import Route


class Auto(Generic[Result]):
    def __init__(self, progress: Progress[Result], heuristic: HeuristicChoice) -> None:
        self.progress = progress
        oracle, layers = progress.oracle, range(progress.layers)
        sizes = list(map(oracle.round_size, layers))
        filled_to = [sizes[layer] if oracle.fills_batches(layer) else 1 for layer in layers]
        self.search = _core.estimation.LazySearch(
            progress.estimates, sizes, filled_to, list(map(oracle.by_action, layers))
        )
        progress.instance.run.track(self.search)
        self.guidance = Guidance(progress, self.search, heuristic)
        self._counted = (0, 0)
        self._passes = 0

    def iterations(self) -> Iterator[Iteration[Result]]:
        if self.progress.oracle.shared_layers == self.progress.layers:
            return self._replan()
        return self._look_ahead_then_search()

    def until_first_plan(self) -> Iterator[Iteration[Result]]:
        """The iterations until some plan has been through all layers."""
        for iteration in self.iterations():
            yield iteration
            if self.progress.upper < INFINITY:
                return

    def _replan(self) -> Iterator[Iteration[Result]]:
        """For state-independent layers: estimate the best plan's actions by one more layer, and plan again.

        Once planning again has cost as much as asking a layer about every action would, the search itself applies
        that layer. So it never spends much more than twice what the better of the two ways needs.
        """
        progress, guidance = self.progress, self.guidance
        depth = min(1, progress.layers - 1)
        # The first search is needed either way, unless it has no bounds to go by.
        baseline = NEVER if depth else 0
        while not progress.closed:
            before = guidance.own_work
            self._start(depth)
            work_limit = NEVER if depth == progress.layers else min(NEVER, baseline + guidance.price_of_all(depth))
            if route := self._next_plan(depth, work_limit):
                baseline = min(baseline, guidance.own_work)
                self.search.learn(False, progress.budget)
                self._refine(route, guidance.own_work - before)
                yield from progress.report_if_changed()
            elif not progress.closed:
                self.search.learn(False, progress.budget)
                depth += 1
                baseline = guidance.own_work

    def _refine(self, route: Route, search_work: int) -> None:
        """Estimate the best plan until it costs more than it seemed to, or proved good enough."""
        progress, estimates, last = self.progress, self.progress.estimates, self.progress.layers - 1
        cost, concurrent = estimates.bounds(route)[0], progress.oracle.layers[last].concurrency > 1
        # An early answer gives a bound to prune by. A factor may never need it, and workers would lose a round to it.
        if progress.upper == INFINITY and progress.factor is None and not concurrent:
            progress.complete(route)
        progress.update(route)
        while estimates.bounds(route)[0] == cost and (depth := estimates.depth(route)) <= last and not progress.closed:
            if concurrent and depth == last and (progress.factor is None or progress.upper < INFINITY):
                self._ask_with_next_best(route, last)
            elif search_work < self.guidance.price(depth) and progress.oracle.round_size(depth) == 1:
                self._rule_out(route, depth)
            else:
                progress.refine(route)

    def _rule_out(self, route: Route, layer: int) -> None:
        """While a search costs less than a call, ask no more than it takes to show that the plan is no better."""
        progress, estimates = self.progress, self.progress.estimates
        while estimates.depth(route) == layer and estimates.bounds(route)[0] < progress.upper and not progress.closed:
            progress.ask([route], layer, 1)
            progress.update(route)

    def _ask_with_next_best(self, route: Route, layer: int) -> None:
        """Workers that the best plan leaves idle take edges of the next best plans, unless the price is infinite."""
        progress, search, tuning, price = self.progress, self.search, self.progress.tuning, self.guidance.price(layer)
        routes, calls = [route], progress.estimates.pending([route], layer, route.length).length
        if (idle := -calls % progress.oracle.round_size(layer)) and price < math.inf:
            share = int(tuning.next_best_search_share * price)
            work = min(self.guidance.own_work, share) + tuning.next_best_search_work
            likely = tuning.next_best_cost_factor * progress.estimates.bounds(route)[0]
            reach = progress.upper if progress.upper < INFINITY else likely
            search.set_upper(progress.upper)
            self._learn_distances(layer, work, int(reach), through_goals=False)
            calls += idle
            routes.append(search.promising_edges(layer, calls, progress.budget))
        progress.ask(routes, layer, calls)
        progress.update(route)

    def _look_ahead_then_search(self) -> Iterator[Iteration[Result]]:
        """For state-dependent layers: search without the last layer, and let the result guide a search with it.

        The first pass goes on beyond its first plan. The further it gets, the fewer edges are left that could lie on a
        better plan, and only those reach the front of the second pass.
        """
        progress, search = self.progress, self.search
        # Any layer may be enough to prove a factor.
        for depth in range(1, progress.layers - 1) if progress.factor else ():
            self._start(depth)
            if route := self._next_plan(depth):
                progress.update(route)
                yield from progress.report_if_changed()
            if progress.closed:
                return
            search.learn(False, progress.budget)
        if progress.layers > 1:
            self._start(progress.layers - 1)
            if route := self._next_plan(progress.layers - 1):
                progress.complete(route)
                yield from progress.report_if_changed()
            if progress.closed:
                return
            search.set_upper(progress.upper)
            work = search.work
            while search.advance(progress.tuning.look_ahead * work, INFINITY, progress.budget):
                pass
            bound = search.bound
            while search.advance(progress.tuning.longest_look_ahead * work, bound, progress.budget):
                pass
            search.learn(True, progress.budget)
        self._start(progress.layers)
        if route := self._next_plan(progress.layers):
            progress.complete(route)

    def support_listing(self, work: int, calls: int, reach: int) -> int:
        """Serve a search for further plans, which has spent `work` to choose `calls` calls of the last layer.

        As much again goes into goal distances. If its choices cost more than the calls are worth, edges are also
        estimated wholesale: all actions, or else those edges that a search up to the cost `reach` comes to. Returns
        the cost that such a search would go on from.
        """
        progress, search, guidance = self.progress, self.search, self.guidance
        guidance.other_work += work
        guidance.ask_about_all(progress.layers, first_is_needed=progress.layers > 1)
        search.set_upper(INFINITY)
        self._learn_distances(progress.layers - 1, work, INFINITY)
        if progress.oracle.shared_layers < progress.layers and work > calls * guidance.price(progress.layers - 1):
            self._learn_distances(progress.layers, work, reach)
            return search.bound
        return 0

    def _learn_distances(self, depth: int, work: int, max_bound: int, through_goals: bool = True) -> None:
        """A pass that goes on beyond the goals that it meets, and leaves the distances to them as the states' h."""
        self.guidance.improve(depth)
        self.search.start(depth, through_goals, self.progress.budget)
        end = self.search.work + work
        while self.search.advance(end, max_bound, self.progress.budget):
            pass
        self.search.learn(True, self.progress.budget)

    def _start(self, depth: int) -> None:
        self.search.set_upper(self.progress.upper)
        self.guidance.improve(depth)
        self._passes += 1
        self.progress.instance.run.details["passes"] = self._passes
        self.search.start(depth, False, self.progress.budget)

    def _next_plan(self, depth: int, work_limit: int = NEVER) -> Route | None:
        """The best plan under the layers up to `depth`. None if the bounds close, or own work reaches `work_limit`."""
        progress, search, guidance = self.progress, self.search, self.guidance
        while (left := work_limit - guidance.own_work) > 0:
            pause_at = min(guidance.pause_at, search.work + left)
            try:
                route = search.advance(pause_at, progress.stopping_bound - 1, progress.budget)
            finally:
                progress.prove(search.bound)
                progress.evaluated += search.evaluated - self._counted[0]
                progress.pruned += search.pruned - self._counted[1]
                self._counted = search.evaluated, search.pruned
            if route or progress.closed:
                return route
            guidance.improve(depth)
        return None
