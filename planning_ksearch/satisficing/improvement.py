"""Three ways to find a cheaper plan, and how the work is shared among them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from planning_ksearch import _core
from planning_ksearch._core import neighbourhood
from planning_ksearch.runtime.tuning import ImprovementTuning
from planning_ksearch.satisficing.greedy import GreedySearches
from planning_ksearch.satisficing.known_plans import KnownPlans


@dataclass
class _Method:
    run: Callable[[int], object]
    share: int
    work: int = 0
    work_at_success: int = -1
    # Its work so far, with each turn divided by the share that it had then. The method with the least goes next.
    weighted_work: int = 0


class _Descent:
    """A local search from one plan, which starts again from its last plan if a limit has interrupted it."""

    def __init__(self, known: KnownPlans, plan: list[int], seed: int) -> None:
        self._known, self._seed = known, seed
        self.plan, self.cost = plan, known.cost(plan)
        self.work = self.work_at_success = 0
        self.statistics = _core.Statistics()
        self._search: neighbourhood.LocalSearch | None = None

    def advance(self, work: int, round_work: int) -> None:
        start = _core.spent()
        search, self._search = self._search or self._known.local_search(self.plan, self._seed), None
        improved = search.improve(work, round_work, self._known.budget)
        self._search, self.statistics = search, search.statistics
        self.work += _core.spent() - start
        if improved:
            self.plan, self.work_at_success = search.plan, self.work
            self.cost = self._known.cost(self.plan)
            self._known.offer(self.plan)


class Improvement:
    """It needs a first plan, and takes over the greedy searches that found it in `first_work`."""

    def __init__(self, known: KnownPlans, greedy: GreedySearches, first_work: int, tuning: ImprovementTuning) -> None:
        self._known, self._greedy, self._tuning = known, greedy, tuning
        self._methods = [
            _Method(self._search_locally, tuning.local_search_share),
            _Method(known.search_graph, tuning.graph_share),
            _Method(self._search_again, tuning.weighted_search_share),
        ]
        self._seed = 0
        self._best: _Descent | None = None
        self._candidate: _Descent | None = None
        self._finished_statistics = _core.Statistics()

        self._bounded_searches = 0
        self._work_by_kind = {True: 0, False: 0}  # of the searches that are bounded by the best plan, and the others
        self._search_work = max(tuning.least_search_work, tuning.search_work_factor * first_work)
        self._bounded = False
        self._max_cost = 0
        self._work_left = 0  # for the present search

    @property
    def statistics(self) -> _core.Statistics:
        running = (descent.statistics for descent in (self._best, self._candidate) if descent is not None)
        return sum(running, self._finished_statistics)

    def take_turn(self, work: int) -> None:
        method = min(self._methods, key=lambda method: method.weighted_work)
        start, old_cost = _core.spent(), self._known.best_cost
        work = min(work, self._tuning.turn)
        # A method that has nothing to do is charged for a whole turn, so that the others go next.
        used = self._tuning.turn if method.run(work) is False else max(1, _core.spent() - start)
        method.work += used
        if self._known.best_cost < old_cost:
            method.work_at_success = method.work
        factor = self._tuning.success_factor if 2 * method.work_at_success >= method.work else 1
        method.weighted_work += 1 + used // (method.share * factor)

    def release(self) -> None:
        self._finished_statistics, self._best, self._candidate = self.statistics, None, None
        # The next search gets less work, so that it may fit into the memory.
        self._search_work, self._work_left = max(self._tuning.least_search_work, self._search_work // 2), 0

    def _descend_from(self, plan: list[int]) -> _Descent:
        self._seed += 1
        return _Descent(self._known, plan, self._seed)

    def _finish(self, descent: _Descent | None) -> None:
        if descent is not None:
            self._finished_statistics += descent.statistics
            self._known.add(descent.plan)

    def _search_locally(self, work: int) -> None:
        known = self._known
        assert known.best_plan is not None
        if self._best is None or known.best_cost < self._best.cost:
            old, self._best = self._best, self._descend_from(known.shorten(known.best_plan))
            self._finish(old)
        self._best.advance(work, self._tuning.round_work)

    def _search_again(self, work: int) -> None:
        """Search from the initial state, and then improve the plan found, even if it starts costlier than the best."""
        if self._candidate is not None:
            self._improve_candidate(self._candidate, work)
            return
        if self._work_left <= 0:
            self._start_search()
        start = _core.spent()
        plan = self._greedy.advance(work)
        used = _core.spent() - start
        self._work_by_kind[self._bounded] += used
        self._work_left -= used
        if plan is not None:
            self._work_left = 0
            self._candidate = self._descend_from(self._known.shorten(plan))
        elif self._greedy.exhausted:
            self._work_left = 0
            self._known.prove(self._max_cost + 1)
        elif self._work_left <= 0:
            self._search_work += self._search_work // 2

    def _start_search(self) -> None:
        self._seed += 1
        self._bounded = self._work_by_kind[True] <= self._work_by_kind[False]
        if self._bounded:
            weights, self._max_cost = self._tuning.weights, self._known.best_cost - 1
            weight = weights[self._bounded_searches % len(weights)]
            self._greedy.start(weight=weight, max_cost=self._max_cost, seed=self._seed - 1)
            self._bounded_searches += 1
        else:
            self._max_cost = self._known.max_cost
            self._greedy.start(max_cost=self._max_cost, seed=self._seed)
        self._work_left = self._search_work

    def _improve_candidate(self, candidate: _Descent, work: int) -> None:
        patience = max(self._tuning.turn, self._tuning.candidate_patience * self._methods[0].work)
        start = _core.spent()
        candidate.advance(work, self._tuning.round_work)
        self._work_by_kind[self._bounded] += _core.spent() - start
        if candidate.cost == self._known.best_cost and (self._best is None or candidate.cost <= self._best.cost):
            old, self._best, self._candidate = self._best, candidate, None
            self._finish(old)
        elif candidate.work - candidate.work_at_success >= patience:
            self._candidate = None
            self._finish(candidate)
