"""Graphs that are stored whole."""

from __future__ import annotations

import copy
import math
import operator
from array import array
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.kind import GraphInstance, GraphKind, Query, digest
from planning_ksearch.graphs.step_filters import read_step_filters
from planning_ksearch.graphs.weights import Scale, choose_scale, rounding_warning
from planning_ksearch.model.path import Routes
from planning_ksearch.runtime.checks import Number, shown
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run


class ExplicitGraph(GraphKind):
    """`states` maps names to indices, in the order of the indices. A range stands for vertices that are their index."""

    def __init__(self, arcs: _core.graphs.Digraph, scale: Scale, states: dict[Any, int] | range) -> None:
        self.arcs, self.scale, self.states = arcs, scale, states
        self.names = None if isinstance(states, range) else list(states)
        # For a multigraph, the keys of the arcs between two indices.
        self.keys: Mapping[tuple[int, int], Sequence[Hashable]] | None = None
        self._reversed_arcs: _core.graphs.Digraph | None = None
        self._reverse_graph: ExplicitGraph | None = None

    def vertex(self, given: Any) -> Any:
        if isinstance(self.states, range):
            if isinstance(given, str) and given.strip().isdecimal():
                given = int(given)
            if hasattr(given, "__index__") and operator.index(given) in self.states:
                return operator.index(given)
            first, last = self.states.start, self.states.stop - 1
            raise OptionError(f"the graph has no vertex {shown(given)}; its vertices are the numbers {first} to {last}")
        if not isinstance(given, Hashable) or given not in self.states:
            raise OptionError(f"the graph has no vertex {shown(given)}{self._suggestion(given)}")
        return given

    def _suggestion(self, given: Any) -> str:
        import difflib

        names = [name for name in (self.names or [])[:5000] if isinstance(name, str) and len(name) < 200]
        close = difflib.get_close_matches(given[:100], names, 1) if isinstance(given, str) else []
        return f"; did you mean {close[0]!r}?" if close else ""

    def instance(self, run: Run, query: Query) -> GraphInstance:
        return ExplicitInstance(self, run, query)

    def arc(self, label: int) -> tuple[Hashable, int]:
        tail, head, rank, units = self.arcs.arc(label)
        return self.keys[tail, head][rank] if self.keys else rank, units

    def reversed_arcs(self, budget: Budget) -> _core.graphs.Digraph:
        if self._reversed_arcs is None:
            self._reversed_arcs = self.arcs.reversed(budget)
        return self._reversed_arcs

    def reverse_graph(self, budget: Budget) -> ExplicitGraph:
        if self._reverse_graph is None:
            reverse_graph = copy.copy(self)
            reverse_graph.arcs, reverse_graph._reversed_arcs = self.reversed_arcs(budget), self.arcs
            reverse_graph.keys = self.keys and {(head, tail): keys for (tail, head), keys in self.keys.items()}
            self._reverse_graph = reverse_graph
        return self._reverse_graph


class EdgeColumns:
    """Collects edges one by one."""

    def __init__(self, budget: Budget) -> None:
        self.states: dict[Any, int] = {}
        self._tails, self._heads = array("I"), array("I")
        self._weights: list[Number] = []
        self._budget = budget

    def add(self, tail: Any, head: Any, weight: Number) -> None:
        """An infinite weight is no edge, but its ends are still vertices."""
        states = self.states
        source, target = states.setdefault(tail, len(states)), states.setdefault(head, len(states))
        if weight == math.inf:
            return
        self._tails.append(source)
        self._heads.append(target)
        self._weights.append(weight)
        if len(self._weights) % 4096 == 0:
            self._budget.check()

    def is_symmetric(self) -> bool:
        pairs = set(self._budget.watch(zip(self._tails, self._heads, strict=True)))
        return all((head, tail) in pairs for tail, head in self._budget.watch(pairs))

    def rounding_warnings(self, scale: Scale, units: int | None) -> list[str]:
        """A warning if exact weights are rounded at all, or floats noticeably, unless the user chose the `units`."""
        rounded = units is None and not scale.exact and (not scale.floats or any(map(scale.distorts, self._weights)))
        return [rounding_warning(scale)] if rounded else []

    def finish(self, units: int | None) -> tuple[_core.graphs.Digraph, Scale, dict[Any, int]]:
        scale, costs = choose_scale(self._weights, units), array("q")
        for start in range(0, len(self._weights), 4096):
            self._budget.check()
            costs.extend(map(scale.weight, self._weights[start : start + 4096]))
        arcs = _core.graphs.Digraph.from_arcs(len(self.states), self._tails, self._heads, costs, self._budget)
        return arcs, scale, self.states


class ExplicitInstance(GraphInstance):
    long_paths = True

    def __init__(self, graph: ExplicitGraph, run: Run, query: Query) -> None:
        self._graph, self._vertices = graph, _core.graphs.Vertices(0)
        self._distance: _core.Heuristic | None = None
        self._state: Callable[[Any], int] = int if graph.names is None else graph.states.__getitem__
        vertex: Callable[[int], Any] = int if graph.names is None else graph.names.__getitem__
        super().__init__(run, query, _core.graphs.DigraphSpace(graph.arcs), graph.scale, self._state, vertex)

    def routes(self, batch: _core.PathBatch) -> Routes:
        return _Routes(self._graph, batch, self.source, self._vertices)

    def named_heuristic(self, name: str, target: int) -> _core.Heuristic:
        if len(self.targets) > 1:  # one search forwards beats one backwards from each
            return _core.ZeroHeuristic()
        if self._distance is None:
            budget = self.run.budget
            self._distance = _core.graphs.TargetDistance(self._graph.reversed_arcs(budget), self.source, target, budget)
        return self._distance

    def arc(self, label: int) -> tuple[Hashable, int]:
        return self._graph.arc(label)

    def labels(self, pattern: Any) -> Sequence[int]:
        [step] = read_step_filters(self._graph, pattern)
        if len(step) == 1:
            return self._graph.arcs.arcs_into(self._state(step[0]))
        labels = self.edges_between(step, self._state(step[0]), self._state(step[1]))
        return [labels[step[2]]] if step[2:] else list(labels.values())

    def fingerprint(self) -> str:
        return digest(self._graph.names, self._graph.keys, self.scale.units, self._graph.arcs.checksum())

    def on_reverse_graph(self, query: Query) -> GraphInstance:
        return ExplicitInstance(self._graph.reverse_graph(self.run.budget), self.run, query)


@dataclass(slots=True)
class _Routes:
    graph: ExplicitGraph
    batch: _core.PathBatch
    source: int
    shared: _core.graphs.Vertices

    def vertices(self, path: int) -> tuple[Any, ...]:
        if self.graph.names is None:
            return self.shared.numbers(self.batch, path, self.source)
        return _core.graphs.look_up(self.batch, path, self.source, self.graph.names)

    def keys(self, path: int) -> list[Hashable]:
        return [self.graph.arc(label)[0] for label in self.batch.labels(path)]
