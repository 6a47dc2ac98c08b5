"""A graph whose paths must use some vertices and edges, and avoid others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.kind import GraphInstance, Kind, Trip
from planning_ksearch.graphs.patterns import Place, read_places
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.path import Edge, Path
from planning_ksearch.model.patterns import Constraints
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run

_MOST_USED = 64  # a bit each
_NO_RANK = 2**31  # no edge has it


def constrained(kind: Kind, run: Run, trip: Trip, constraints: Constraints) -> ConstrainedGraph:
    if len(constraints.using) > _MOST_USED:
        raise OptionError(f"a path can be asked to use at most {_MOST_USED} vertices and edges")
    places = [(place, 1 << i) for i, pattern in enumerate(constraints.using) for place in read_places(kind, pattern)]
    places += [(place, 0) for pattern in constraints.avoiding for place in read_places(kind, pattern)]
    graph = kind.instance(run, _with_stops(trip, places))
    return ConstrainedGraph(kind, graph, len(trip.targets), places)


def _with_stops(trip: Trip, places: Sequence[tuple[Place, int]]) -> Trip:
    """As further targets, the vertices that constraints name get their states and their heuristics."""
    return replace(trip, targets=[*trip.targets, *dict.fromkeys(end for place, _ in places for end in place[:2])])


class ConstrainedGraph(Estimable[Path]):
    """Each of `places` has the bit of the constraint that it meets, or 0 if it is avoided."""

    space: _core.graphs.ConstrainedSpace

    def __init__(self, kind: Kind, graph: GraphInstance, goals: int, places: Sequence[tuple[Place, int]]) -> None:
        self._kind, self._graph, self._goals, self._places = kind, graph, goals, places
        self.run, self.cost_scale, self.long_paths = graph.run, graph.cost_scale, graph.long_paths
        self._stops = {vertex: goal for goal, vertex in enumerate(graph.trip.targets) if goal >= goals}
        passages = [(*self._passage(place), bit) for place, bit in self.run.budget.watch(places)]
        self.space = _core.graphs.ConstrainedSpace(graph.space, goals, passages)

    def _state(self, vertex: Any) -> int:
        state = self._graph.targets[self._stops[vertex]]
        if state is None:
            raise OptionError("a pattern is a vertex or an edge, not a function")
        return state

    def _passage(self, place: Place) -> tuple[int, int | None, int | None]:
        """Its head, its tail, and its rank among the edges between them."""
        if len(place) == 1:
            return self._state(place[0]), None, None
        tail, head = map(self._state, place[:2])
        if self._kind.unlisted:
            ranks = (key if isinstance(key, int) and 0 <= key < _NO_RANK else _NO_RANK for key in place[2:])
            return head, tail, next(ranks, None)
        keys = list(self._graph.edges_between(place, tail, head))
        return head, tail, keys.index(place[2]) if place[2:] else None

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        graph, direct = self._graph, self._graph.heuristic(choice, goal)
        bits = [bit for _, bit in self._places]
        required = [(place[0], bit) for place, bit in self._places if bit and bits.count(bit) == 1]
        if isinstance(direct, _core.ZeroHeuristic) or not any(bits):
            return direct
        # A user's function is asked only about the user's own targets.
        built_in = not callable(choice) and (choice != "auto" or graph.trip.heuristic is None)
        onwards = direct.evaluate([self._state(vertex) for vertex, _ in required], self.run.budget)
        vias = [
            (bit, graph.heuristic(choice if built_in else "blind", self._stops[vertex]), rest)
            for (vertex, bit), rest in zip(required, onwards, strict=True)
        ]
        return _core.graphs.Detours(self.space, direct, vias)

    def reversed(self) -> ConstrainedGraph:
        trip = self._graph.trip
        places = [((*place[:2][::-1], *place[2:]), bit) for place, bit in self._places]
        stops = trip.targets[self._goals :]
        return ConstrainedGraph(self._kind, self._graph.reversed(stops), 1, places)

    def results(self, batch: _core.PathBatch) -> list[Path]:
        return self._graph.results(self.space.in_graph(batch))

    def labels(self, pattern: Any) -> Sequence[int]:
        return self._graph.labels(pattern)

    def edge(self, source: int, label: int, target: int) -> Edge:
        return self._graph.edge(self.space.vertex(source), label, self.space.vertex(target))

    def state(self, state: int) -> Any:
        return self._graph.state(self.space.vertex(state))

    def describe(self, state: int) -> str:
        return self._graph.describe(self.space.vertex(state))

    def fingerprint(self) -> str:
        return self._graph.fingerprint()

    def cost(self, units: int) -> Number:
        return self._graph.cost(units)

    def units(self, bound: Fraction) -> int:
        return self._graph.units(bound)
