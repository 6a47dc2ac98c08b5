"""BELA*, from Linares López and Herman, "Evolving A* to Efficiently Solve the κ Shortest-Path Problem".

A centroid is an edge together with a cost. It stands for all paths of that cost that reach the edge by an optimal
prefix, so its paths combine each such prefix with each suffix of the right cost. Line numbers are those of Algorithm 2,
unless a comment says otherwise. This code differs from the paper in two places:

- Lines 10 to 12 never expand the goal, and so miss the paths that pass through it. Here they apply to `TARGET`.
- Algorithm 1 recurses for ever on a cycle of free edges, and lists all prefixes at once. Here it only sets the
  g_b-values, and `walks` hands out the paths one at a time.

When two paths to a state tie, a tree edge becomes a centroid too (Section 5). Such an edge has only just been found,
so none of its paths has been returned yet.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.reference.space import TARGET, Edge, Edges, Searchable, Space, Vertex, first_k
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.results import Results
from planning_ksearch.search.state_space import Heuristic


def bela_star(
    problem: Searchable[Result], k: int | None = None, *, heuristic: HeuristicChoice = "auto"
) -> Results[Result]:
    """Find the k best plans with BELA*, in plain Python.

    Args:
        problem: A task from `load`, a `Graph` or a `StateSpace`.
        k: The largest number of plans to return. By default the search goes on for as long as you take plans.
        heuristic: A name or a function, as for `top_k`. It must be consistent.

    Returns:
        An iterator over distinct plans or paths, cheapest first.

    Raises:
        OptionError: If `k` is not a positive whole number, if the heuristic is unknown or not consistent, or if the
            state space has several goals.

    Examples:
        >>> import planning_ksearch as ks
        >>> from planning_ksearch import reference
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> [path.cost for path in reference.bela_star(graph, 3)]
        [3, 4, 5]

    References:
        Linares López and Herman, "Evolving A* to Efficiently Solve the κ Shortest-Path Problem".
    """
    space = Space(problem)
    if not (h := space.heuristic(heuristic)).consistent:
        raise OptionError("BELA* needs a consistent heuristic, and this one is only admissible; use k_star")
    return first_k(space, Bela(space).paths(h), k)


class Bela:
    def __init__(self, space: Space[Any]) -> None:
        self.space, self.order = space, itertools.count(1)
        self.closed: dict[Vertex, list[Edge]] = {}  # line 1, with the incoming edges
        self.centroids: list[tuple[int, int, Edge]] = []  # Z
        self.g_star: dict[Vertex, int] = {}
        # The g_b-values of a node, each with the first edges of the suffixes that cost so much.
        self.g_b: dict[Vertex, dict[int, list[Edge]]] = defaultdict(dict, {TARGET: {0: []}})

    def paths(self, h: Heuristic) -> Iterator[Edges]:
        s = self.space.initial
        open_: list[tuple[Number, Number, int, int, Edge]] = [(h(s), h(s), 0, 0, Edge(None, s, 0))]  # line 2
        while open_ and open_[0][0] < math.inf:  # line 3
            f, _, _, g, edge = heappop(open_)  # line 4
            n = edge.head
            yield from self.use_centroids(f)  # lines 5 to 9
            if n is TARGET:  # lines 10 to 12
                self.add_centroid(edge, 0)
            elif n in self.closed:  # line 13
                if g < self.g_star[n]:
                    raise OptionError(f"the heuristic is declared consistent, but {n!r} was expanded too early")
                self.closed[n].append(edge)  # line 14
                for g_b in self.g_b[n]:  # lines 15 and 16
                    self.add_centroid(edge, g_b)
            else:
                self.closed[n], self.g_star[n] = [] if n == s else [edge], g  # line 18
                for child in self.space.edges_with_target(n):  # lines 19 to 21
                    g_c, h_c = g + child.cost, h(child.head)
                    heappush(open_, (g_c + h_c, h_c, next(self.order), g_c, child))
        yield from self.use_centroids(math.inf)  # lines 22 to 26

    def add_centroid(self, edge: Edge, g_b: int) -> None:
        heappush(self.centroids, (self.g_star[edge.tail] + edge.cost + g_b, next(self.order), edge))

    def use_centroids(self, f: Number) -> Iterator[Edges]:
        while self.centroids and self.centroids[0][0] <= f:
            cost, _, edge = heappop(self.centroids)
            g_b = cost - self.g_star[edge.tail] - edge.cost
            self.set_g_b(edge, g_b)
            for prefix in self.prefixes(edge.tail):  # GetPaths
                for suffix in self.suffixes(edge.head, g_b):
                    yield *prefix, edge, *suffix

    def is_tree_edge(self, edge: Edge) -> bool:
        """Definition 2. Any other is a sidetrack edge."""
        return self.g_star[edge.tail] + edge.cost == self.g_star[edge.head]

    def set_g_b(self, edge: Edge, g_b: int) -> None:
        """Algorithm 1: carry a g_b-value of the edge's head back along all prefixes, and find new centroids."""
        pending = [(edge, g_b)]
        while pending:
            edge, g_b = pending.pop()
            n, g_b = edge.tail, g_b + edge.cost
            if g_b not in self.g_b[n]:  # lines 1 and 2
                self.g_b[n][g_b] = []
                for parent in self.closed[n]:  # lines 3 and 8
                    if self.is_tree_edge(parent):  # lines 9 and 10
                        pending.append((parent, g_b))
                    else:  # lines 4 and 5
                        self.add_centroid(parent, g_b)
            self.g_b[n][g_b].append(edge)

    def prefixes(self, n: Vertex) -> Iterator[Edges]:
        """The optimal paths to n."""

        def steps_back(vertex: Vertex) -> list[tuple[Edge, Vertex]]:
            return [(e, e.tail) for e in self.closed[vertex] if self.is_tree_edge(e)]

        return (walk[::-1] for walk in walks(n, self.space.initial, steps_back))

    def suffixes(self, n: Vertex, g_b: int) -> Iterator[Edges]:
        """The paths from n to the target that cost g_b."""

        def steps_forward(place: tuple[Vertex, int]) -> list[tuple[Edge, Any]]:
            vertex, rest = place
            return [(e, (e.head, rest - e.cost)) for e in self.g_b[vertex][rest]]

        return walks((n, g_b), (TARGET, 0), steps_forward)


def walks(start: Any, end: Any, steps: Callable[[Any], list[tuple[Edge, Any]]]) -> Iterator[Edges]:
    """List the walks depth first.

    The oldest step from each place leads towards the end, so a zero-cost cycle never delays the next walk.
    """
    stack: list[tuple[Any, Edges]] = [(start, ())]
    while stack:
        place, walk = stack.pop()
        if place == end:
            yield walk
        stack += [(following, (*walk, edge)) for edge, following in reversed(steps(place))]
