"""Finds plans without proving that they are the best: a first one, cheaper ones, many, and different ones."""

from __future__ import annotations

from collections.abc import Sequence

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.scheduler import Setup
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import Tuning
from planning_ksearch.satisficing.different_plans import DifferentPlans
from planning_ksearch.satisficing.greedy import GreedySearches
from planning_ksearch.satisficing.improvement import Improvement
from planning_ksearch.satisficing.known_plans import KnownPlans


class PlanFinder:
    """The plans of at most `max_cost` for one goal, as lists of labels.

    Every decision rests on counted work, so the same calls give the same plans. If a limit interrupts a call, what was
    found before stays. The finder may be called from any thread, but from only one at a time.
    """

    def __init__(
        self, ground: GroundTask, task: planning.Task, goal: int, max_cost: int, budget: Budget, tuning: Tuning
    ) -> None:
        self._ground, self._tuning = ground, tuning.improvement
        self._known = KnownPlans(ground, task, goal, max_cost, budget, self._tuning)
        self._new_greedy = lambda: GreedySearches(ground, task, goal, budget, tuning)
        # The first of these finds the first plan, and then serves whichever of the next two is needed first.
        self._greedy = [self._new_greedy()]
        self._improvement: Improvement | None = None
        self._different: DifferentPlans | None = None
        self._first_work = self._releases = 0
        self._greedy[0].start(max_cost=max_cost)

    @property
    def best_cost(self) -> int:
        """INFINITY until a plan is found."""
        return self._known.best_cost

    @property
    def best_plan(self) -> list[int] | None:
        return self._known.best_plan

    @property
    def plans(self) -> Sequence[list[int]]:
        """The plans around which the graph grows. `add_different_plan` appends to them."""
        return self._known.plans

    @property
    def lower_bound(self) -> int:
        """It is proved that no plan costs less. It is `max_cost + 1` once it is proved that there is no plan."""
        return self._known.lower_bound

    @property
    def statistics(self) -> _core.Statistics:
        parts = (*self._greedy, self._improvement, self._different)
        return sum((part.statistics for part in parts if part is not None), self._known.statistics)

    def improve(self, work: int) -> None:
        """Spend about `work` on a first plan, or else on a cheaper one. Returns as soon as `best_cost` falls."""
        known, end, old_cost = self._known, _core.spent() + work, self.best_cost
        while known.best_cost == old_cost and known.lower_bound < min(known.best_cost, known.max_cost + 1):
            if known.best_plan is None:
                self._find_first_plan(work)
                return
            if self._improvement is None:
                self._improvement = Improvement(known, self._unused_greedy(), self._first_work, self._tuning)
            self._improvement.take_turn(max(1, end - _core.spent()))
            if _core.spent() >= end:
                return

    def add_plan(self, labels: Sequence[int]) -> None:
        """Take a valid plan that was found elsewhere."""
        if self._known.cost(labels) <= self._known.max_cost:
            self._known.add(list(labels))

    def widen(self, work: int) -> bool:
        """Spend about `work` on growing the graph around the known plans. Returns False once it holds all plans."""
        return self._known.widen(work)

    def add_different_plan(self, work: int) -> bool:
        """Spend about `work` on a plan that shares few actions with the known ones. Returns whether one was added.

        No known plan has the same multiset of actions as the new one, which has no needless steps. It cannot tell when
        no such plan is left, so the caller must give up at some point.
        """
        if self.best_plan is None:
            self.improve(work)
            return self.best_plan is not None
        self._known.add(self.best_plan)
        if self._different is None:
            greedy = self._unused_greedy()
            self._different = DifferentPlans(self._ground, self._known, greedy, self._first_work, self._tuning)
        return self._different.add_one(work)

    def graph(self, budget: Budget | None = None) -> Setup:
        """The known states that lie on plans, with their exact goal distances. This may lower `best_cost`.

        The result never changes. It may also have paths that cost more than `max_cost`. After a limit, pass a `budget`
        with some grace.
        """
        own, self._known.budget = self._known.budget, budget or self._known.budget
        try:
            return self._known.graph()
        finally:
            self._known.budget = own

    def release(self) -> None:
        """Free the searches and the graph, but keep the plans. The finder can go on afterwards."""
        if self.best_plan is None:
            # The same search would fill the memory again.
            self._releases += 1
            self._greedy[0].start(max_cost=self._known.max_cost, seed=self._releases)
        for part in (self._known, *self._greedy, self._improvement, self._different):
            if part is not None:
                part.release()

    def _find_first_plan(self, work: int) -> None:
        known, greedy, start = self._known, self._greedy[0], _core.spent()
        plan = greedy.advance(work)
        self._first_work += _core.spent() - start
        if plan is not None:
            known.add(known.shorten(plan))
        elif greedy.exhausted:
            known.prove(known.max_cost + 1)

    def _unused_greedy(self) -> GreedySearches:
        if self._improvement is None and self._different is None:
            self._greedy[0].release()
        else:
            self._greedy.append(self._new_greedy())
        return self._greedy[-1]
