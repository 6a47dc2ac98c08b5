"""Graphs that are given by a successor function, and so may be infinite."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import InputError, OptionError, warn
from planning_ksearch.graphs.kind import GraphInstance, GraphKind, Query
from planning_ksearch.graphs.weights import DEFAULT_SCALE, Scale, bad_weight, rounding_warning
from planning_ksearch.model.path import Listed, Routes
from planning_ksearch.runtime.checks import Number, number, shown
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run

Successors = Callable[[Any], Iterable[tuple[Any, Any]] | Mapping[Any, Any]]


class ImplicitGraph(GraphKind):
    accepts_any_vertex = True

    def __init__(self, successors: Successors, units: int | None) -> None:
        self.successors = successors
        self.scale = Scale(units or DEFAULT_SCALE, exact=False)
        self.resolution_given = units is not None

    def vertex(self, given: Any) -> Any:
        try:
            hash(given)
        except TypeError:
            raise OptionError(f"a vertex must be hashable, and {shown(given)} is not") from None
        return given

    def instance(self, run: Run, query: Query) -> GraphInstance:
        return _Instance(self, run, query)


class _Explored:
    """The part of the graph that one search has seen."""

    def __init__(self, graph: ImplicitGraph, budget: Budget) -> None:
        self.vertices: list[Any] = []
        self.keys, self.costs = array("I"), array("q")  # by label
        self.floats, self._may_warn = False, not graph.resolution_given
        self._graph, self._budget = graph, budget
        self._states: dict[Any, int] = {}

    def state(self, vertex: Any) -> int:
        state = self._states.setdefault(vertex, len(self.vertices))
        if state == len(self.vertices):
            self.vertices.append(vertex)
        return state

    def expand(self, state: int) -> tuple[list[int], list[int]]:
        tail, scale = self.vertices[state], self._graph.scale
        edges = self._graph.successors(tail)
        if not isinstance(edges, Iterable):
            raise _bad_successor(tail, edges)
        heads, costs, parallel = [], [], dict[int, int]()
        for count, edge in enumerate(edges.items() if isinstance(edges, Mapping) else edges):
            if count % 1024 == 1023:
                self._budget.check()  # the successors themselves may never end
            try:
                vertex, given = edge
                hash(vertex)
            except (TypeError, ValueError):
                raise _bad_successor(tail, edge) from None
            if (weight := number(given)) is None:
                raise bad_weight(tail, vertex, given)
            if weight == math.inf:
                continue
            head = self.state(vertex)
            key = parallel[head] = parallel.get(head, -1) + 1
            self.floats |= isinstance(weight, float)
            if self._may_warn and weight < 0.001 and scale.distorts(weight):
                self._may_warn = False
                warn(f"{rounding_warning(scale)}. Give a finer resolution")
            heads.append(head)
            costs.append(scale.weight(weight))
            self.keys.append(key)
        self.costs.extend(costs)
        return heads, costs


class _Instance(GraphInstance):
    def __init__(self, graph: ImplicitGraph, run: Run, query: Query) -> None:
        self._explored = explored = _Explored(graph, run.budget)
        for vertex in (query.source, *query.targets):
            if not callable(vertex):
                explored.state(vertex)
        space = _core.graphs.CallbackSpace(explored.expand, len(explored.vertices))
        super().__init__(run, query, space, graph.scale, explored.state, explored.vertices.__getitem__)
        self._float_scale = replace(graph.scale, floats=True)

    def routes(self, batch: _core.PathBatch) -> Routes:
        # Written out at once, or a path would keep every explored vertex alive.
        paths, explored = range(len(batch)), self._explored
        return Listed(
            [_core.graphs.look_up(batch, i, self.source, explored.vertices) for i in paths],
            [array("I", map(explored.keys.__getitem__, batch.labels(i))) for i in paths],
        )

    def arc(self, label: int) -> tuple[int, int]:
        return self._explored.keys[label], self._explored.costs[label]

    def cost(self, units: int) -> Number:
        return (self._float_scale if self._explored.floats else self.scale).cost(units)


def _bad_successor(tail: object, given: object) -> InputError:
    return InputError(
        f"the successor function gave {given!r} for {tail!r}; it must give pairs of a hashable vertex and a weight"
    )
