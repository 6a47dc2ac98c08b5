"""Lazy search, which trades search effort for calls. All its choices follow from counted work, never from the clock."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Generic

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.model.guide import NEVER
from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.search.estimation.guidance import Guidance
from planning_ksearch.search.estimation.progress import Iteration, Progress

# How far the look ahead goes beyond its first plan, in multiples of the work up to there. It then finishes the f that
# it is at, since a part of one proves nothing, but not beyond the second figure.
_LOOK_AHEAD, _LONGEST_LOOK_AHEAD = 2, 6


class Auto(Generic[Result]):
    def __init__(self, progress: Progress[Result], heuristic: HeuristicChoice) -> None:
        self.progress = progress
        self.search = _core.estimation.LazySearch(
            progress.estimates, [layer.batch or 1 for layer in progress.oracle.layers]
        )
        progress.instance.run.track(self.search)
        self.guidance = Guidance(progress, self.search, heuristic)
        self._counted = (0, 0)
        self._passes = 0

    def iterations(self) -> Iterator[Iteration[Result]]:
        if self.progress.oracle.shared_layers == self.progress.layers:
            return self._replan()
        return self._look_ahead_then_search()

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
            patience = NEVER if depth == progress.layers else min(NEVER, baseline + guidance.price_of_all(depth))
            if route := self._next_plan(depth, patience):
                baseline = min(baseline, guidance.own_work)
                self.search.learn(False, progress.budget)
                self._refine(route, guidance.own_work - before)
                yield from progress.news()
            elif not progress.closed:
                self.search.learn(False, progress.budget)
                depth += 1
                baseline = guidance.own_work

    def _refine(self, route: _core.estimation.Route, search_work: int) -> None:
        """Estimate the best plan until it is dearer than it seemed, or proved optimal."""
        progress, estimates = self.progress, self.progress.estimates
        cost = estimates.bounds(route)[0]
        if progress.upper == INFINITY:
            progress.complete(route)  # so that there is an answer early, and a bound to prune by
        while estimates.bounds(route)[0] == cost and (depth := estimates.depth(route)) < progress.layers:
            # While a search costs less than a call, ask no more than it takes to rule this plan out.
            if search_work < self.guidance.price(depth) and not progress.oracle.layers[depth].batch:
                while estimates.depth(route) == depth and estimates.bounds(route)[0] < progress.upper:
                    estimates.refine_one(route, depth, progress.budget)
            else:
                progress.refine(route)
        if estimates.depth(route) == progress.layers:
            progress.complete(route)

    def _look_ahead_then_search(self) -> Iterator[Iteration[Result]]:
        """For state-dependent layers: search without the last layer, and let the result guide a search with it.

        The first pass goes on beyond its first plan. The further it gets, the fewer edges are left that could lie on a
        better plan, and only those reach the front of the second pass.
        """
        progress, search = self.progress, self.search
        if progress.layers > 1:
            self._start(progress.layers - 1)
            if route := self._next_plan(progress.layers - 1):
                progress.complete(route)
                yield from progress.news()
            if progress.closed:
                return
            search.set_upper(progress.upper)
            work = search.work
            while search.advance(_LOOK_AHEAD * work, INFINITY, progress.budget):
                pass
            bound = search.bound
            while search.advance(_LONGEST_LOOK_AHEAD * work, bound, progress.budget):
                pass
            search.learn(True, progress.budget)
        self._start(progress.layers)
        if route := self._next_plan(progress.layers):
            progress.complete(route)

    def _start(self, depth: int) -> None:
        self.search.set_upper(self.progress.upper)
        self.guidance.improve(depth)
        self._passes += 1
        self.progress.instance.run.details["passes"] = self._passes
        self.search.start(depth, self.progress.budget)

    def _next_plan(self, depth: int, patience: int = NEVER) -> _core.estimation.Route | None:
        """The best plan under the layers up to `depth`. None if the bounds close, or own work reaches `patience`."""
        progress, search, guidance = self.progress, self.search, self.guidance
        while (left := patience - guidance.own_work) > 0:
            try:
                route = search.advance(min(guidance.pause_at, search.work + left), INFINITY, progress.budget)
            finally:
                progress.prove(search.bound)
                progress.evaluated += search.evaluated - self._counted[0]
                progress.pruned += search.pruned - self._counted[1]
                self._counted = search.evaluated, search.pruned
            if route or progress.closed:
                return route
            guidance.improve(depth)
        return None
