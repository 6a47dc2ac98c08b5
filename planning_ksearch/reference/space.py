"""The state space as the papers see it, and the way from their paths to results."""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.kind import GraphInstance
from planning_ksearch.model.path import Listed, Path
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import Number, optional, positive_integer
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.state_space import Heuristic, StateSpace, state_space

Searchable = Problem[Result] | StateSpace[Result]
Vertex = Any
# The top-k papers have one target, but a task has many goal states. Each of those gets a zero-cost edge to this vertex.
TARGET: Vertex = object()


class Edge(NamedTuple):
    tail: Vertex
    head: Vertex
    cost: int
    action: Any = None
    label: int = -1  # tells apart the edges from one tail


# A path.
Edges = tuple[Edge, ...]


class Space(StateSpace[Result]):
    """One search's view of a state space. Costs are whole units, since the algorithms test sums for equality."""

    def __init__(self, problem: Searchable[Result], goals: Any = None, keep_all_actions: bool = False) -> None:
        self.run = Run()
        if not isinstance(problem, StateSpace):
            with self.run.phase("ground"):
                problem = state_space(problem, goals=goals, keep_all_actions=keep_all_actions)
        elif goals is not None:
            raise OptionError("a state space has its goals already; give them to state_space()")
        self.instance = copy.copy(problem._instance)
        self.instance.run, self.run.diagnosis = self.run, problem._instance.run.diagnosis
        super().__init__(self.instance, problem._goals)
        self.goals = self._goals
        self.statistics: Any = SimpleNamespace(expanded=0, generated=0, states=1)
        self.run.track(self)

    def check_one_goal(self) -> None:
        if (count := self.instance.space.goal_count) > 1:
            raise OptionError(f"this search takes one goal, and the state space has {count}; use ka_star")

    def edges(self, tail: Vertex) -> list[Edge]:
        """Expand a state."""
        self.run.budget.check()
        source = self._id(tail)
        edges = [
            Edge(tail, self._state(target), units, self._action(source, label, target), label)
            for label, target, units in self.instance.space.expand(source)
        ]
        self.statistics.expanded += 1
        self.statistics.generated += len(edges)
        self.statistics.states = len(self._states)
        return edges

    def edges_with_target(self, tail: Vertex) -> list[Edge]:
        if tail is TARGET:
            return []
        return ([Edge(tail, TARGET, 0)] if self.is_goal(tail) else []) + self.edges(tail)

    def heuristic(self, name: HeuristicChoice = "auto", goal: int = 0) -> Heuristic:
        h = super().heuristic(name, goal)
        return Heuristic(functools.cache(lambda vertex: 0 if vertex is TARGET else h(vertex)), h.consistent)

    def _estimate(self, units: int) -> Number:
        return or_infinite(units)

    def in_core(self, edge: Edge) -> tuple[int, int, int]:
        return self._id(edge.tail), edge.label, self._id(edge.head)

    def result(self, path: Sequence[Edge]) -> Any:
        """The `Plan`, or for a graph the `Path`."""
        steps = [edge for edge in path if edge.head is not TARGET]
        cost: Any = self.instance.cost(sum(edge.cost for edge in steps))
        if not isinstance(self.instance, GraphInstance):
            return Plan(cost, tuple(edge.action for edge in steps))
        vertices, keys = (self.initial, *(edge.head for edge in steps)), [edge.action[2] for edge in steps]
        return Path(cost, Listed([vertices], [keys]), 0)


def or_infinite(units: int) -> Number:
    return math.inf if units >= _core.INFINITY else units


def trace(parent: dict[Vertex, Edge], vertex: Vertex) -> Edges:
    """The path to a vertex in a search tree."""
    path = []
    while vertex in parent:
        path.append(parent[vertex])
        vertex = path[-1].tail
    return tuple(reversed(path))


def first_k(space: Space[Result], paths: Iterable[Edges], k: int | None) -> Results[Result]:
    """A stream of the results for the first k paths, or for all of them."""
    space.check_one_goal()
    k = optional(positive_integer)("k", k)

    def batches() -> Batches[Result]:
        count = 0
        results = map(space.result, space.run.budget.watch(paths))
        # Where several actions share a name, two paths may be one plan.
        for count, result in enumerate(_distinct(results) if space.instance.ambiguous else results, 1):
            yield [result]
            if count == k:
                return "solved"
        return "exhausted" if count else "unsolvable"

    return Results(space.run, batches())


def _distinct(results: Iterable[Result]) -> Iterator[Result]:
    seen = set()
    for result in results:
        if result not in seen:
            seen.add(result)
            yield result
