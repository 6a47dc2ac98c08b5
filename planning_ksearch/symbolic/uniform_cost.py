"""Uniform-cost search on sets of states, in one direction."""

from __future__ import annotations

import copy
import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import Self

from planning_ksearch.symbolic.diagrams import Diagram

Move = Callable[[Diagram], Diagram]


class UniformCost:
    """`moves` maps each cost to its transitions. `invariants` may drop states that are on no plan.

    All states nearer than `distance` are expanded, and `frontier` lies at that distance.
    """

    def __init__(self, start: Diagram, moves: Mapping[int, Sequence[Move]], invariants: Sequence[Diagram] = ()) -> None:
        self._moves, self._invariants = moves, invariants
        self._nothing = start & ~start
        self.distance: float = 0
        self.frontier = start
        # The distances reached so far, and for each the states at or below it. The last set is the closed list.
        self.distances, self._within = [0], [start]
        self._open: dict[int, Diagram] = {}
        # The states that are still wanted at a distance, if not all are.
        self._wanted: Callable[[int], Diagram] | None = None

    @property
    def complete_distance(self) -> float:
        """`within` is complete up to this distance. Moves of cost 0 may still add to the frontier."""
        return self.distance - (0 in self._moves)

    def within(self, distance: float) -> Diagram:
        count = bisect_right(self.distances, distance)
        return self._within[count - 1] if count else self._nothing

    def nearest(self, states: Diagram) -> float:
        """The least distance known for any of the states."""
        if not (states := states & self._within[-1]).satisfiable():
            return math.inf
        return self.distances[bisect_left(self._within, True, key=lambda near: (near & states).satisfiable())]

    def layers(self) -> Iterator[tuple[int, Diagram]]:
        for distance, states, nearer in zip(self.distances, self._within, [self._nothing, *self._within], strict=False):
            yield distance, states & ~nearer

    def restricted_to(self, wanted: Callable[[int], Diagram]) -> Self:
        """A copy that visits only the states in `wanted(distance)`. Those sets must shrink as the distance grows."""
        search = copy.copy(self)
        search.distances, search._within, search._open = list(self.distances), list(self._within), dict(self._open)
        search._wanted, search._invariants = wanted, ()
        if self.distance < math.inf:
            search.frontier = self.frontier & wanted(self.distances[-1])
            search._within[-1] = self.within(self.distance - 1) | search.frontier
        return search

    def expand(self) -> Iterator[tuple[int, Diagram] | None]:
        """Expand the frontier, yielding between operations, and each new set with its distance.

        The search changes only at the very end, so it can be read, or dropped, at any yield.
        """
        distance, layer, closed = self.distances[-1], self.frontier, self._within[-1]
        if distance == 0:
            closed = layer = yield from self._prune(layer, distance)
        if 0 in self._moves:
            new = layer
            while new.satisfiable():
                new = yield from self._prune((yield from self._image(new, 0)) & ~closed, distance)
                layer, closed = layer | new, closed | new
            yield distance, layer
        waiting = dict(self._open)
        for cost in filter(None, self._moves):
            reached = yield from self._prune((yield from self._image(layer, cost)) & ~closed, distance + cost)
            if reached.satisfiable():
                waiting[distance + cost] = waiting.get(distance + cost, self._nothing) | reached
                yield distance + cost, reached
        self._advance(waiting, closed)

    def _image(self, states: Diagram, cost: int) -> Generator[None, None, Diagram]:
        reached = self._nothing
        for move in self._moves[cost]:
            reached |= move(states)
            yield
        return reached

    def _prune(self, states: Diagram, distance: int) -> Generator[None, None, Diagram]:
        for invariant in self._invariants:
            states &= invariant
            yield
        return states if self._wanted is None else states & self._wanted(distance)

    def _advance(self, waiting: dict[int, Diagram], closed: Diagram) -> None:
        while waiting:
            distance = min(waiting)
            frontier = waiting.pop(distance) & ~closed
            if self._wanted is not None:
                frontier &= self._wanted(distance)
            if frontier.satisfiable():
                self._within[-1:] = closed, closed | frontier
                self.distances.append(distance)
                self.distance, self.frontier, self._open = distance, frontier, waiting
                return
        self._within[-1] = closed
        self.distance, self.frontier, self._open = math.inf, self._nothing, {}
