"""A graph whose paths must use some vertices and edges, and avoid others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.kind import GraphInstance, GraphKind, Query
from planning_ksearch.graphs.step_filters import StepFilter, read_step_filters
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.path import Edge, Path
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.model.step_patterns import Constraints
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run

_MOST_REQUIRED = 64  # a bit each
_NO_RANK = 2**31  # no edge has it


def constrained(kind: GraphKind, run: Run, query: Query, constraints: Constraints) -> ConstrainedGraph:
    if len(constraints.using) > _MOST_REQUIRED:
        raise OptionError(f"a path can be asked to use at most {_MOST_REQUIRED} vertices and edges")
    filters = [
        (step, 1 << i) for i, pattern in enumerate(constraints.using) for step in read_step_filters(kind, pattern)
    ]
    filters += [(step, 0) for pattern in constraints.avoiding for step in read_step_filters(kind, pattern)]
    graph = kind.instance(run, _with_waypoints(query, filters))
    return ConstrainedGraph(kind, graph, len(query.targets), filters)


def _with_waypoints(query: Query, filters: Sequence[tuple[StepFilter, int]]) -> Query:
    """As further targets, the vertices that constraints name get their states and their heuristics."""
    return replace(query, targets=[*query.targets, *dict.fromkeys(end for step, _ in filters for end in step[:2])])


class ConstrainedGraph(Estimable[Path]):
    """Each of `filters` has the bit of the constraint that it meets, or 0 if it is avoided."""

    space: _core.graphs.ConstrainedSpace

    def __init__(
        self, kind: GraphKind, graph: GraphInstance, goals: int, filters: Sequence[tuple[StepFilter, int]]
    ) -> None:
        self._kind, self._graph, self._goals, self._filters = kind, graph, goals, filters
        self.run, self.cost_scale, self.long_paths = graph.run, graph.cost_scale, graph.long_paths
        self._waypoints = {vertex: goal for goal, vertex in enumerate(graph.query.targets) if goal >= goals}
        steps = [(*self._in_states(step), bit) for step, bit in self.run.budget.watch(filters)]
        self.space = _core.graphs.ConstrainedSpace(graph.space, goals, steps)

    def _state(self, vertex: Any) -> int:
        state = self._graph.targets[self._waypoints[vertex]]
        if state is None:
            raise OptionError("a pattern is a vertex or an edge, not a function")
        return state

    def _in_states(self, step: StepFilter) -> tuple[int, int | None, int | None]:
        """Its head, its tail, and its rank among the edges between them."""
        if len(step) == 1:
            return self._state(step[0]), None, None
        tail, head = map(self._state, step[:2])
        if self._kind.accepts_any_vertex:
            ranks = (key if isinstance(key, int) and 0 <= key < _NO_RANK else _NO_RANK for key in step[2:])
            return head, tail, next(ranks, None)
        keys = list(self._graph.edges_between(step, tail, head))
        return head, tail, keys.index(step[2]) if step[2:] else None

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        graph, direct = self._graph, self._graph.heuristic(choice, goal)
        bits = [bit for _, bit in self._filters]
        required = [(step[0], bit) for step, bit in self._filters if bit and bits.count(bit) == 1]
        if isinstance(direct, _core.ZeroHeuristic) or not any(bits):
            return direct
        # A user's function is asked only about the user's own targets.
        built_in = not callable(choice) and (choice != "auto" or graph.query.heuristic is None)
        remaining_costs = direct.evaluate([self._state(vertex) for vertex, _ in required], self.run.budget)
        detours = [
            (bit, graph.heuristic(choice if built_in else "blind", self._waypoints[vertex]), rest)
            for (vertex, bit), rest in zip(required, remaining_costs, strict=True)
        ]
        return _core.graphs.ConstrainedHeuristic(self.space, direct, detours)

    def reversed(self) -> ConstrainedGraph:
        query = self._graph.query
        filters = [((*step[:2][::-1], *step[2:]), bit) for step, bit in self._filters]
        waypoints = query.targets[self._goals :]
        return ConstrainedGraph(self._kind, self._graph.reversed(waypoints), 1, filters)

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
