"""The plans that have been found for one goal, the graph around them, and what is proved about the cheapest."""

from __future__ import annotations

from collections.abc import Sequence

from planning_ksearch import _core
from planning_ksearch._core import neighbourhood, planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.scheduler import Setup
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import ImprovementTuning


class KnownPlans:
    """The core's objects are built when they are first needed, because a request for one plan needs few of them."""

    def __init__(
        self,
        ground: GroundTask,
        task: planning.Task,
        goal: int,
        max_cost: int,
        budget: Budget,
        tuning: ImprovementTuning,
    ) -> None:
        self._operators, self._task, self._goal, self._tuning = ground.operators, task, goal, tuning
        self.max_cost, self.budget = max_cost, budget
        self.best_cost = _core.INFINITY
        self.best_plan: list[int] | None = None
        self.lower_bound = 0
        self.plans: list[list[int]] = []
        self._elimination: neighbourhood.ActionElimination | None = None
        self._transitions: neighbourhood.GoalTransitions | None = None
        self._graph: neighbourhood.Neighbourhood | None = None
        self._plans_in_graph = self._plans_reordered = 0
        self._best_cost_at_new_graph = _core.INFINITY
        self._graph_bytes = tuning.graph_bytes
        self._widened = False
        self._dropped_statistics = _core.Statistics()

    @property
    def statistics(self) -> _core.Statistics:
        if self._graph is None:
            return self._dropped_statistics
        return self._dropped_statistics + self._graph.statistics

    def cost(self, plan: Sequence[int]) -> int:
        return sum(self._operators[label].cost for label in plan)

    def prove(self, lower_bound: int) -> None:
        self.lower_bound = max(self.lower_bound, min(lower_bound, self.max_cost + 1))

    def offer(self, plan: list[int]) -> None:
        """Keep the plan only for as long as it is the best."""
        if (cost := self.cost(plan)) < self.best_cost and cost <= self.max_cost:
            self.best_plan, self.best_cost = plan, cost

    def add(self, plan: list[int]) -> None:
        self.offer(plan)
        if plan not in self.plans:
            self.plans.append(plan)

    def shorten(self, plan: list[int]) -> list[int]:
        """The plan without its needless steps. Both are offered, so a limit that comes in between loses nothing."""
        self.offer(plan)
        shorter = self._action_elimination().shorten(plan, self.budget)
        if plan == self.best_plan:
            self.best_plan = shorter  # even if only free steps were dropped
        self.offer(shorter)
        return shorter

    def local_search(self, plan: list[int], seed: int, costs: Sequence[int] = ()) -> neighbourhood.LocalSearch:
        transitions, elimination = self._goal_transitions(), self._action_elimination()
        return neighbourhood.LocalSearch(transitions, elimination, plan, seed, costs, self.max_cost, self.budget)

    def search_graph(self, work: int) -> bool:
        """Grow the graph in the hope of a cheaper plan. Returns False if it is too large for that."""
        if self._graph is not None and self._graph.bytes > self._graph_bytes:
            if self._widened or self.best_cost == self._best_cost_at_new_graph:
                return False
            self._drop_graph()  # most of it lies around plans that are no longer the best
        graph = self._updated_graph()
        if graph.grow(work, self.budget) or graph.bytes > self._graph_bytes:
            self._read(graph)
        return True

    def widen(self, work: int) -> bool:
        end, graph = _core.spent() + work, self._updated_graph()
        self._widened = True
        for plan in self.plans[self._plans_reordered :]:
            graph.add_reorderings(plan, self._tuning.reordering_distance, self.budget)
            self._plans_reordered += 1
        while graph.complete_below <= self.max_cost:
            if graph.grow(end - _core.spent(), self.budget):
                self._read(graph)
            if _core.spent() >= end:
                break
        return graph.complete_below <= self.max_cost

    def graph(self) -> Setup:
        graph = self._updated_graph()
        self._read(graph)
        frozen = graph.freeze(self.budget)
        return Setup(frozen, neighbourhood.KnownDistances(frozen))

    def release(self) -> None:
        self._drop_graph()
        self._graph_bytes //= 2  # so that it does not fill the memory again
        self._widened = False

    def _drop_graph(self) -> None:
        self._dropped_statistics, self._graph = self.statistics, None
        self._plans_in_graph = self._plans_reordered = 0

    def _updated_graph(self) -> neighbourhood.Neighbourhood:
        if self._graph is None:
            self._graph = neighbourhood.Neighbourhood(self._goal_transitions(), self.max_cost, self.budget)
            self._best_cost_at_new_graph = self.best_cost
        if self.best_plan is not None:
            self.add(self.best_plan)
        for plan in self.plans[self._plans_in_graph :]:
            self._graph.add_plan(plan, self.budget)
            self._plans_in_graph += 1
        return self._graph

    def _read(self, graph: neighbourhood.Neighbourhood) -> None:
        if (plan := graph.cheapest_plan(self.budget)) is not None:
            self.offer(plan)
        self.prove(min(graph.complete_below, self.best_cost))

    def _action_elimination(self) -> neighbourhood.ActionElimination:
        if self._elimination is None:
            self._elimination = neighbourhood.ActionElimination(self._task, self._goal, self.budget)
        return self._elimination

    def _goal_transitions(self) -> neighbourhood.GoalTransitions:
        if self._transitions is None:
            self._transitions = neighbourhood.GoalTransitions(self._task, self._goal, self.budget)
        return self._transitions
