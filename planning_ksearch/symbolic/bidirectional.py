"""Bidirectional uniform-cost search (Torralba, Alcázar, Kissmann and Edelkamp, 2017), for one goal or many.

It returns no plans. Once the two directions together see every plan up to some cost, the horizon, two more sweeps
through just those plans' states find their exact goal distances. That window makes any explicit search trivial.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from oxidd.util import DDMemoryError

from planning_ksearch import _core
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.symbolic import invariants
from planning_ksearch.symbolic.diagrams import Diagram, Diagrams
from planning_ksearch.symbolic.encoding import Encoding
from planning_ksearch.symbolic.messages import Window
from planning_ksearch.symbolic.transitions import relations
from planning_ksearch.symbolic.uniform_cost import UniformCost

# Costs here are Python's integers, but the core takes its `INFINITY` for a dead end, and one less for no bound at all.
_WIDEST_HORIZON = _core.INFINITY - 2


class _Direction:
    """A search, and a forecast of the work of its next step."""

    def __init__(self, search: UniformCost) -> None:
        self.search = search
        self.step = search.expand()
        self.spent = 0  # on this step
        self.size = search.frontier.node_count()
        self.forecast: float = 0

    @property
    def price(self) -> float:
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
    cheapest: float = math.inf  # plan seen
    horizon: float = -1  # of the last window
    windows: int = 0
    due: int = 0  # the work before which another window is not worth its sweeps


class Bidirectional:
    def __init__(self, task: GroundTask, diagrams: Diagrams) -> None:
        self._diagrams = diagrams
        usable, reachable, alive = invariants.analyse(task)
        operators = [task.operators[label] for label in usable]
        self._encoding = encoding = Encoding(task, operators, diagrams)
        self._least_cost = min(filter(None, (operator.cost for operator in operators)), default=1)
        # Forwards, only dead ends need ruling out.
        not_dead = [fine | ~possible for possible, fine in zip(reachable, alive, strict=True)]
        ahead = invariants.condense(invariants.pairwise(encoding, not_dead)) if alive != reachable else []
        behind = invariants.condense(invariants.pairwise(encoding, alive) + invariants.never_empty(encoding, operators))
        by_cost = relations(encoding, operators).items()
        images = {cost: [relation.image for relation in parts] for cost, parts in by_cost}
        self._preimages = {cost: [relation.preimage for relation in parts] for cost, parts in by_cost}
        self._forward = _Direction(UniformCost(encoding.states(task.initial), images, ahead))
        self._goals = []
        for condition in task.goals:
            states = diagrams.false if condition is None else encoding.states(condition)
            self._goals.append(_Goal(states, _Direction(UniformCost(states, self._preimages, behind))))
            self._goals[-1].cheapest = self._forward.search.nearest(states)

    def bounds(self) -> tuple[float, ...]:
        bounds = (min(math.inf if goal.windows else goal.cheapest, self._reach(goal) + 1) for goal in self._goals)
        return tuple(bound if bound == math.inf else min(bound, _WIDEST_HORIZON + 1) for bound in bounds)

    def run(self) -> Iterator[Window | None]:
        """Yields between operations, and each window. Ends when nothing more can be found within the memory."""
        while goals := [goal for goal in self._goals if goal.horizon < math.inf]:
            for index, goal in enumerate(self._goals):
                horizon = self._next_horizon(goal)
                if max(self._forward.search.distance, goal.backward.search.distance) <= _WIDEST_HORIZON:
                    horizon = min(horizon, _WIDEST_HORIZON)  # no path has overflowed yet, and perhaps none will
                if horizon > goal.horizon:
                    yield (yield from self._window_without_overflow(index, horizon))
            if any(math.inf in (goal.horizon, self._reach(goal)) for goal in goals):
                continue
            fewest = min(goal.windows for goal in goals)
            waiting = [goal for goal in goals if goal.windows == fewest]
            goal = min(waiting, key=lambda goal: goal.backward.price)
            # A forward step serves every goal.
            if self._forward.price <= len(waiting) * goal.backward.price:
                if self._forward.price == math.inf:
                    return
                self._operate(self._forward, [(goal, goal.backward) for goal in goals if not goal.windows])
            else:
                self._operate(goal.backward, [] if goal.windows else [(goal, self._forward)])
            yield None

    def _operate(self, direction: _Direction, opposites: list[tuple[_Goal, _Direction]]) -> None:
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

    def _reach(self, goal: _Goal) -> float:
        """Each state on a plan up to this cost is expanded forwards or has a known goal distance."""
        return self._forward.search.distance + goal.backward.search.known

    def _next_horizon(self, goal: _Goal) -> float:
        reach = self._reach(goal)
        if not goal.windows:
            return goal.cheapest if goal.cheapest <= reach else -1
        # Horizons move ever faster, so that any number of plans takes few windows.
        horizon: float = goal.horizon + self._least_cost * 2 ** (goal.windows - 1)
        if reach == math.inf:
            return horizon if horizon <= 2 * goal.cheapest else reach
        return min(horizon, reach) if horizon <= reach or self._diagrams.work() >= goal.due else -1

    def _window_without_overflow(self, index: int, horizon: float) -> Generator[None, None, Window]:
        """A horizon that the core cannot hold gives the goal's last window."""
        goal = self._goals[index]
        if horizon <= _WIDEST_HORIZON:
            return (yield from self._window(index, horizon))
        if self._reach(goal) == math.inf:
            window = yield from self._window(index, math.inf)
            if all(distance <= _WIDEST_HORIZON for distance, _ in window.layers):
                return window
        window = yield from self._window(index, _WIDEST_HORIZON)
        goal.horizon = math.inf
        return window._replace(overflows=True)

    def _window(self, index: int, horizon: float) -> Generator[None, None, Window]:
        goal, before = self._goals[index], self._diagrams.work()
        forward = self._forward.search.confined(lambda g: goal.backward.search.within(horizon - g))
        yield from _exhaust(forward)
        backward = UniformCost(goal.states, self._preimages).confined(lambda h: forward.within(horizon - h))
        yield from _exhaust(backward)
        now = self._diagrams.work()
        goal.horizon, goal.windows, goal.due = horizon, goal.windows + 1, now + len(self._goals) * (now - before)
        return self._encoding.window(index, horizon, backward.layers())


def _exhaust(search: UniformCost) -> Iterator[None]:
    while search.distance < math.inf:
        for _ in search.expand():
            yield None
