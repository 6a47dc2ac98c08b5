"""What each kind of graph provides, and the part of a search's instance that all kinds share."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.weights import Scale
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.path import Backwards, Edge, Path, Routes
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.model.python_heuristic import python_heuristic
from planning_ksearch.runtime.checks import Number, number, shown
from planning_ksearch.runtime.run import Run


@dataclass(frozen=True)
class Query:
    """What a search is asked. A target is a vertex or a test. `heuristic` takes a vertex and a target."""

    source: Any
    targets: Sequence[Any]
    heuristic: Callable[[Any, Any], float | None] | None = None
    consistent: bool = False


class GraphKind(ABC):
    """A graph without source or target. It never changes, except to keep tables that any search may use."""

    warnings: Sequence[str] = ()
    # Whether any value may turn out to be a vertex.
    accepts_any_vertex = False

    @abstractmethod
    def vertex(self, given: Any) -> Any:
        """The vertex that a user names, or OptionError."""

    @abstractmethod
    def instance(self, run: Run, query: Query) -> GraphInstance: ...

    def named_like(self, source: Any) -> GraphKind:
        """Where vertices have several names, this graph with the sort of names that the source is given by."""
        return self

    def default_target(self, source: Any) -> Any:
        raise OptionError("the graph has no target; give one")

    def text(self, vertex: Any) -> Any:
        """A vertex as the command line writes it: a string or an integer."""
        return vertex


@dataclass(slots=True)
class RoutesWithoutKeys:
    """The routes of a graph that has no parallel edges."""

    # This is a field, because calling a Python method would take a tenth as long as making a map's tuple.
    vertices: Callable[[int], tuple[Any, ...]]

    def keys(self, path: int) -> None:
        return None


def digest(*parts: object) -> str:
    import hashlib

    return hashlib.sha256(ascii(parts).encode()).hexdigest()


class GraphInstance(Estimable[Path]):
    space: _core.graphs.GraphSpace
    # Beside `auto` and `blind`.
    heuristic_names: ClassVar[tuple[str, ...]] = ()

    def __init__(
        self,
        run: Run,
        query: Query,
        space: _core.graphs.GraphSpace,
        scale: Scale,
        state: Callable[[Any], int],
        vertex: Callable[[int], Any],
    ) -> None:
        """`state` and `vertex` translate. The space will hold `vertex`, which therefore must not hold the space."""
        self.run, self.query, self.space, self.scale, self.vertex = run, query, space, scale, vertex
        self.cost_scale = scale.units
        self.source = state(query.source)
        self.targets = [None if callable(target) else state(target) for target in query.targets]
        self._backwards = False
        space.set_source_and_goals(self.source, self.targets, lambda at, goal: bool(query.targets[goal](vertex(at))))

    @abstractmethod
    def routes(self, batch: _core.PathBatch) -> Routes: ...

    @abstractmethod
    def arc(self, label: int) -> tuple[Hashable, int]:
        """The key and the cost in units of an edge with this label."""

    def named_heuristic(self, name: str, target: int) -> _core.Heuristic:
        """One of `heuristic_names`, or `auto`."""
        return _core.ZeroHeuristic()

    def on_reverse_graph(self, query: Query) -> GraphInstance:
        """An instance for the query on the graph with every edge turned round."""
        raise OptionError("eppstein needs an explicit graph, which it can search backwards; use kstar")

    def results(self, batch: _core.PathBatch) -> list[Path]:
        routes = Backwards(self.routes(batch)) if self._backwards else self.routes(batch)
        units = batch.costs()
        costs = {each: self.cost(each) for each in set(units)}
        return list(map(Path, map(costs.__getitem__, units), itertools.repeat(routes), itertools.count()))

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        own, target = self.query.heuristic, self.targets[goal]
        if callable(choice):
            return self._callback(choice, consistent=False)
        if choice not in (names := ("auto", "blind", *self.heuristic_names)):
            raise OptionError(f"unknown heuristic {choice!r} for this graph; choose from {', '.join(names)}")
        if choice == "auto" and own is not None:
            given = self.query.targets[goal]
            return self._callback(lambda vertex: own(vertex, given), self.query.consistent)
        if choice == "blind" or (choice == "auto" and target is None):
            return _core.ZeroHeuristic()
        if target is None:
            raise OptionError(f"the heuristic {choice} needs a vertex as its target, not a test")
        with self.run.phase("heuristic"):
            return self.named_heuristic(choice, target)

    def edges_between(self, edge: Sequence[Any], tail: int, head: int) -> dict[Hashable, int]:
        """By key, the labels of the edges with the ends of `edge`, which a user has named and so must exist."""
        labels = {self.arc(label)[0]: label for label in self.space.edges_between(tail, head)}
        if not labels or (edge[2:] and edge[2] not in list(labels)):
            which = f" with the key {shown(edge[2])}" if labels else ""
            advice = "; did you mean the other way?" if not labels and self.space.edges_between(head, tail) else ""
            raise OptionError(f"the graph has no edge from {shown(edge[0])} to {shown(edge[1])}{which}{advice}")
        return labels

    def reversed(self, waypoints: Sequence[Any] = ()) -> GraphInstance:
        """`waypoints` are the last targets, which no search aims at. They stay."""
        if self.targets[0] is None or len(self.targets) != 1 + len(waypoints):
            raise OptionError("eppstein searches backwards from the target, which must be one vertex; use kstar")
        instance = self.on_reverse_graph(
            replace(self.query, source=self.query.targets[0], targets=[self.query.source, *waypoints])
        )
        instance._backwards = True
        return instance

    def edge(self, source: int, label: int, target: int) -> Edge:
        key, units = self.arc(label)
        return Edge(self.vertex(source), self.vertex(target), key, self.cost(units))

    def state(self, state: int) -> Any:
        return self.vertex(state)

    def describe(self, state: int) -> str:
        return repr(self.vertex(state))

    def cost(self, units: int) -> Number:
        return self.scale.cost(units)

    def units(self, bound: Fraction) -> int:
        # A path's own cost, as a float, must admit that path, even if it was rounded down.
        units = super().units(bound)
        while units < _core.INFINITY - 1 and isinstance(cost := self.cost(units + 1), float) and cost <= float(bound):
            units += 1
        return units

    def _callback(self, function: Callable[[Any], float | None], consistent: bool) -> _core.Heuristic:
        scale, source, first = self.scale, self.vertex(self.source), function(self.vertex(self.source))
        whole = isinstance(value := number(first), int) and value > 0
        return python_heuristic(
            lambda vertex: first if vertex == source else function(vertex),
            self.vertex,
            lambda value: scale.estimate(value, whole),
            consistent,
        )
