"""Graphs as users hold them."""

from __future__ import annotations

import copy
import os
import time
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from planning_ksearch.errors import LimitReached, OptionError, warn
from planning_ksearch.graphs.constrained import constrained
from planning_ksearch.graphs.kind import Query
from planning_ksearch.graphs.opening import open_graph
from planning_ksearch.model.path import Path
from planning_ksearch.model.problem import Instance, Problem
from planning_ksearch.model.step_patterns import UNCONSTRAINED, Constraints
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run


class Graph(Problem[Path]):
    """A graph with a source and a target, which the searches take in place of a task.

    Args:
        data: A function that maps a vertex to its `(successor, weight)` pairs or to a dictionary of them. It may also
            be a networkx graph, a numpy or scipy matrix, `"pancake"`, `"tiles"`, or the path of an edge list, a GraphML
            file, a DIMACS file or a MovingAI map.
        source: The vertex at which paths start. It can also be given later, with `between`.
        target: The vertex at which paths end, or a function that says whether a vertex is a goal. For a puzzle the
            default is the sorted position.
        heuristic: A function that maps a vertex and the target to a lower bound on the cost between them, or to None if
            there is no path.
        consistent: Your promise that the heuristic never falls by more than an edge costs.
        time_limit: The wall-clock time for reading, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow while reading, in bytes or as text such as `"500M"`.
        **options: How to read the data. `weight` names the attribute or column of the weights, and `resolution` is the
            unit to which they are rounded. Edge lists and GraphML take `directed`, DIMACS files take `coordinates` and
            `costs`, and puzzles take `costs`. Maps take `moves`, `diagonal_cost`, `cut_corners` and `passable`.

    Raises:
        InputError: If a file cannot be read or is malformed, or if a weight is negative or not a number.
        OptionError: If `data` is of an unknown kind, if an option does not apply to it, or if the source or the target
            is not a vertex.
        LimitReached: If a limit is reached.

    Examples:
        >>> import planning_ksearch as ks
        >>> numbers = ks.Graph(lambda n: [(n + 1, 1), (2 * n, 1)], source=3, target=8)
        >>> [(path.cost, path.vertices) for path in ks.top_k(numbers, 2)]
        [(2, (3, 4, 8)), (3, (3, 6, 7, 8))]
    """

    def __init__(
        self,
        data: object,
        source: Any = None,
        target: Any = None,
        *,
        heuristic: Callable[[Any, Any], float | None] | None = None,
        consistent: bool = False,
        time_limit: float | str | None = None,
        memory_limit: int | str | None = None,
        **options: Any,
    ) -> None:
        if heuristic is not None and not callable(heuristic):
            raise OptionError("a graph's heuristic is a function of a vertex and a target; give a name to the search")
        start = time.perf_counter()
        try:
            self._kind = self._opened = open_graph(data, options, Budget(time_limit, memory_limit))
        except MemoryError:
            raise LimitReached("memout") from None
        self._read_seconds = time.perf_counter() - start
        for warning in self.warnings:
            warn(warning)
        self._name = repr(os.fspath(data)) if isinstance(data, str | os.PathLike) else type(data).__name__
        self._heuristic, self._consistent = heuristic, bool(consistent)
        self._set_ends(source, target)

    def between(self, source: Any, target: Any = None) -> Graph:
        """Return the same graph with another source and target, without reading or copying it again.

        Args:
            source: The vertex at which paths start.
            target: The vertex at which paths end, or a function that says whether a vertex is a goal. If it is left
                out, the old target is not kept.

        Returns:
            A new `Graph`. This one stays as it is.

        Raises:
            OptionError: If the source or the target is not a vertex of the graph.

        Examples:
            >>> import planning_ksearch as ks
            >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
            >>> graph = ks.Graph(roads.get, "home", "work")
            >>> next(ks.top_k(graph.between("park", "home"))).vertices
            ('park', 'home')
        """
        other = copy.copy(self)
        other._set_ends(source, target)
        return other

    @property
    def warnings(self) -> tuple[str, ...]:
        """Oddities of the input that did not stop it from being read."""
        return tuple(self._kind.warnings)

    def __repr__(self) -> str:
        return f"<Graph of {self._name} from {self._source!r} to {self._target!r}>"

    def _set_ends(self, source: Any, target: Any) -> None:
        if callable(source):
            raise OptionError("the source must be a vertex, not a function")
        self._kind = self._opened.named_like(source)
        self._source = None if source is None else self._kind.vertex(source)
        self._target = None if target is None else self._goal(target)

    def _goal(self, target: Any) -> Any:
        return target if callable(target) else self._kind.vertex(target)

    def _goal_identity(self, goal: Any) -> Hashable:
        try:
            return frozenset([self._goal(goal)])
        except (OptionError, TypeError):  # `_prepare` refuses an unknown vertex, and a test need not be hashable
            return object()

    def _prepare(
        self,
        run: Run,
        *,
        goals: Sequence[Any] | None = None,
        keep_all_actions: bool = False,
        constraints: Constraints = UNCONSTRAINED,
    ) -> Instance[Path]:
        if self._source is None:
            raise OptionError("the graph has no source; give one to Graph() or between()")
        if goals is not None:
            targets = [self._goal(goal) for goal in goals]
            _warn_of_respelt_goals(goals, targets)
        else:
            targets = [self._kind.default_target(self._source) if self._target is None else self._target]
        run.charge("read", self._read_seconds)
        query = Query(self._source, targets, self._heuristic, self._consistent)
        return constrained(self._kind, run, query, constraints) if any(constraints) else self._kind.instance(run, query)


def _warn_of_respelt_goals(goals: Sequence[Any], vertices: Sequence[Any]) -> None:
    """Only the graph knows that `3,4` and `(3, 4)`, or an id and a label, are one vertex."""
    spellings: dict[Any, Any] = {}
    for goal, vertex in zip(goals, vertices, strict=True):
        if not callable(vertex) and repr(first := spellings.setdefault(vertex, goal)) != repr(goal):
            warn(f"the goal {first!r} is listed twice, the second time as {goal!r}")
            return
