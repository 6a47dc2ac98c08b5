"""Bidirectional uniform-cost search (Torralba, Alcázar, Kissmann and Edelkamp, 2017), for one goal or many.

It returns no plans. Once the two directions together cover every plan up to some cost, which we call the horizon, two
more searches visit only the states on those plans and find their exact goal distances. With this *distance table* as
its heuristic, an explicit search finds the plans almost without searching.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from oxidd.util import DDMemoryError

from planning_ksearch import _core
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.tuning import SymbolicTuning
from planning_ksearch.symbolic import invariants
from planning_ksearch.symbolic.diagrams import Diagram, Diagrams
from planning_ksearch.symbolic.encoding import Encoding
from planning_ksearch.symbolic.messages import DistanceTable
from planning_ksearch.symbolic.transitions import relations
from planning_ksearch.symbolic.uniform_cost import UniformCost

# Costs here are Python's integers, but the core takes its `INFINITY` for a dead end, and one less for no bound at all.
_WIDEST_HORIZON = _core.INFINITY - 2


class _Direction:
    """A search, and a forecast of the work of its next step."""

    def __init__(self, search: UniformCost) -> None:
        self.search = search
        self.step = search.expand()
        self.spent = 0  # the work done on the current step
        self.size = search.frontier.node_count()
        self.forecast: float = 0

    @property
    def expected_work(self) -> float:
        # A step that has overrun its forecast may be far from its end.
        return max(self.forecast, 2 * self.spent)

    def finish_step(self) -> None:
        size = self.search.frontier.node_count()
        self.forecast = self.spent * size / self.size if self.search.distance < math.inf else math.inf
        self.step, self.spent, self.size = self.search.expand(), 0, size


@dataclass
class _Goal:
    states: Diagram
    backward: _Direction
    cheapest: float = math.inf  # the cost of the cheapest plan seen so far
    horizon: float = -1  # the horizon of the latest table
    tables: int = 0
    # Until this much work is done, another table is not worth computing.
    next_table_work: int = 0


class Bidirectional:
    def __init__(self, task: GroundTask, diagrams: Diagrams, tuning: SymbolicTuning) -> None:
        self._diagrams, most_nodes = diagrams, tuning.most_merged_nodes
        usable, reachable, alive = invariants.analyse(task)
        operators = [task.operators[label] for label in usable]
        self._encoding = encoding = Encoding(task, operators, diagrams)
        self._least_cost = min(filter(None, (operator.cost for operator in operators)), default=1)
        # A forward search meets only reachable states, so it needs to rule out only the dead ends.
        not_dead = [fine | ~possible for possible, fine in zip(reachable, alive, strict=True)]
        forward_invariants = invariants.merge_conjuncts(
            invariants.mutex_free_states(encoding, not_dead) if alive != reachable else [], most_nodes
        )
        backward_invariants = invariants.merge_conjuncts(
            invariants.mutex_free_states(encoding, alive) + invariants.exactly_one_groups(encoding, operators),
            most_nodes,
        )
        by_cost = relations(encoding, operators, most_nodes).items()
        images = {cost: [relation.image for relation in parts] for cost, parts in by_cost}
        self._preimages = {cost: [relation.preimage for relation in parts] for cost, parts in by_cost}
        self._forward = _Direction(UniformCost(encoding.states(task.initial), images, forward_invariants))
        self._goals = []
        for condition in task.goals:
            states = diagrams.false if condition is None else encoding.states(condition)
            self._goals.append(_Goal(states, _Direction(UniformCost(states, self._preimages, backward_invariants))))
            self._goals[-1].cheapest = self._forward.search.nearest(states)

    def bounds(self) -> tuple[float, ...]:
        bounds = (min(math.inf if goal.tables else goal.cheapest, self._covered_cost(goal) + 1) for goal in self._goals)
        return tuple(bound if bound == math.inf else min(bound, _WIDEST_HORIZON + 1) for bound in bounds)

    def run(self) -> Iterator[DistanceTable | None]:
        """Yield each table, and None between operations. End when nothing more can be found within the memory."""
        while goals := [goal for goal in self._goals if goal.horizon < math.inf]:
            for index, goal in enumerate(self._goals):
                horizon = self._next_horizon(goal)
                if max(self._forward.search.distance, goal.backward.search.distance) <= _WIDEST_HORIZON:
                    horizon = min(horizon, _WIDEST_HORIZON)  # no path has overflowed yet, and perhaps none will
                if horizon > goal.horizon:
                    yield (yield from self._table_without_overflow(index, horizon))
            if any(math.inf in (goal.horizon, self._covered_cost(goal)) for goal in goals):
                continue
            fewest = min(goal.tables for goal in goals)
            waiting = [goal for goal in goals if goal.tables == fewest]
            goal = min(waiting, key=lambda goal: goal.backward.expected_work)
            # A forward step serves every goal.
            if self._forward.expected_work <= len(waiting) * goal.backward.expected_work:
                if self._forward.expected_work == math.inf:
                    return
                self._run_one_operation(self._forward, [(goal, goal.backward) for goal in goals if not goal.tables])
            else:
                self._run_one_operation(goal.backward, [] if goal.tables else [(goal, self._forward)])
            yield None

    def _run_one_operation(self, direction: _Direction, opposites: list[tuple[_Goal, _Direction]]) -> None:
        def meet(distance: float, states: Diagram) -> None:
            for goal, opposite in opposites:
                goal.cheapest = min(goal.cheapest, distance + opposite.search.nearest(states))

        before = self._diagrams.work()
        try:
            if (new := next(direction.step)) is not None:
                meet(*new)
            direction.spent += self._diagrams.work() - before
        except StopIteration:
            # Both directions may have generated a state before either had it in its frontier.
            meet(direction.search.distance, direction.search.frontier)
            direction.spent += self._diagrams.work() - before
            direction.finish_step()
        except DDMemoryError:
            direction.step, direction.forecast = iter(()), math.inf
            self._diagrams.collect()

    def _covered_cost(self, goal: _Goal) -> float:
        """Each state on a plan up to this cost is expanded forwards or has a known goal distance."""
        return self._forward.search.distance + goal.backward.search.complete_distance

    def _next_horizon(self, goal: _Goal) -> float:
        covered = self._covered_cost(goal)
        if not goal.tables:
            return goal.cheapest if goal.cheapest <= covered else -1
        # The step between horizons doubles, so that few tables serve any number of plans.
        horizon: float = goal.horizon + self._least_cost * 2 ** (goal.tables - 1)
        if covered == math.inf:
            return horizon if horizon <= 2 * goal.cheapest else covered
        return min(horizon, covered) if horizon <= covered or self._diagrams.work() >= goal.next_table_work else -1

    def _table_without_overflow(self, index: int, horizon: float) -> Generator[None, None, DistanceTable]:
        """A horizon that the core cannot hold gives the goal's last table."""
        goal = self._goals[index]
        if horizon <= _WIDEST_HORIZON:
            return (yield from self._table(index, horizon))
        if self._covered_cost(goal) == math.inf:
            table = yield from self._table(index, math.inf)
            if all(distance <= _WIDEST_HORIZON for distance, _ in table.layers):
                return table
        table = yield from self._table(index, _WIDEST_HORIZON)
        goal.horizon = math.inf
        return table._replace(overflows=True)

    def _table(self, index: int, horizon: float) -> Generator[None, None, DistanceTable]:
        goal, before = self._goals[index], self._diagrams.work()
        forward = self._forward.search.restricted_to(lambda g: goal.backward.search.within(horizon - g))
        yield from _exhaust(forward)
        backward = UniformCost(goal.states, self._preimages).restricted_to(lambda h: forward.within(horizon - h))
        yield from _exhaust(backward)
        now = self._diagrams.work()
        goal.horizon, goal.tables = horizon, goal.tables + 1
        goal.next_table_work = now + len(self._goals) * (now - before)
        return self._encoding.table(index, horizon, backward.layers())


def _exhaust(search: UniformCost) -> Iterator[None]:
    while search.distance < math.inf:
        for _ in search.expand():
            yield None
