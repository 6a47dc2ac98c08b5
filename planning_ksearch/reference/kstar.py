"""K*, Algorithm 1 of Aljazzar and Leue, "K*: Heuristics-Guided, On-the-Fly k Shortest Paths Search".

A path is identified by its sidetrack edges, which are those that are not in A*'s tree. The path graph P(G) arranges
them in heaps, so that Dijkstra's algorithm on it finds one path at each node, cheapest first. This code differs from
the paper in two places:

- Lines 17 to 25 are printed inside the `if` of line 9. They must also run once A*'s queue is empty.
- Line 15 always rebuilds P(G) and restarts Dijkstra's algorithm, which the paper does only in the worst case. The paths
  that were already returned are skipped.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Any, NamedTuple

from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.reference.space import TARGET, Edge, Edges, Searchable, Space, Vertex, first_k, trace
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.results import Results
from planning_ksearch.search.state_space import Heuristic


def k_star(
    problem: Searchable[Result], k: int | None = None, *, heuristic: HeuristicChoice = "auto"
) -> Results[Result]:
    """Find the k best plans with K*, in plain Python.

    Args:
        problem: A task from `load`, a `Graph` or a `StateSpace`.
        k: The largest number of plans to return. By default the search goes on for as long as you take plans.
        heuristic: A name or a function, as for `top_k`. It need only be admissible.

    Returns:
        An iterator over distinct plans or paths, cheapest first.

    Raises:
        OptionError: If `k` is not a positive whole number, if the heuristic is unknown, or if the state space has
            several goals.

    Examples:
        >>> import planning_ksearch as ks
        >>> from planning_ksearch import reference
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> [path.cost for path in reference.k_star(graph, 3)]
        [3, 4, 5]

    References:
        Aljazzar and Leue, "K*: Heuristics-Guided, On-the-Fly k Shortest Paths Search".
    """
    space = Space(problem)
    return first_k(space, paths(AStar(space, space.heuristic(heuristic))), k)


def paths(astar: AStar) -> Iterator[Edges]:
    found, order = set[Edges](), itertools.count(1)  # line 3
    while astar.f() < math.inf and TARGET not in astar.closed:  # line 5
        astar.expand()
    while TARGET in astar.closed:  # lines 6 and 8
        graph = PathGraph(astar)  # lines 4 and 15
        # Each entry has d(n), then n, then the sidetrack edges chosen on the way to n. None is the root *.
        open_d: list[tuple[int, int, Node | None, Edges]] = [(0, 0, None, ())]  # line 7
        while open_d:  # lines 10 and 17
            d, _, n, chosen = open_d[0]  # line 11
            sidetracks = (*chosen, n.edge) if n else ()  # line 23
            successors = [(d + length, m, sidetracks if cross else chosen) for length, m, cross in graph.successors(n)]
            if astar.g[TARGET] + max((d_m for d_m, _, _ in successors), default=d) > astar.f():  # lines 12 and 13
                break
            heappop(open_d)  # line 18
            for d_m, m, chosen_for_m in successors:  # lines 19 to 22
                heappush(open_d, (d_m, next(order), m, chosen_for_m))
            if (path := graph.full_path(sidetracks)) not in found:  # line 24
                found.add(path)
                yield path
        if astar.f() == math.inf:  # line 9
            return
        enough = 1.2 * len(astar.closed)  # the extension condition
        while astar.f() < math.inf and len(astar.closed) < enough:  # line 14
            astar.expand()


class AStar:
    """An A* search that keeps every edge that it generates, and can be resumed."""

    def __init__(self, space: Space[Any], h: Heuristic) -> None:
        self.space, self.h, self.order = space, h, itertools.count(1)
        self.g = {space.initial: 0}
        self.tree: dict[Vertex, Edge] = {}
        self.incoming: dict[Vertex, list[Edge]] = defaultdict(list)
        self.closed: dict[Vertex, list[Edge]] = {}  # with the outgoing edges
        self.open = [(h(space.initial), h(space.initial), 0, space.initial)]

    def f(self) -> Number:
        """The lowest f-value in the queue. Every path that has not been fully explored costs at least this much."""
        while self.open and self.open[0][-1] in self.closed:
            heappop(self.open)
        return self.open[0][0] if self.open else math.inf

    def expand(self) -> None:
        u = heappop(self.open)[-1]
        self.closed[u] = self.space.edges_with_target(u)
        for edge in self.closed[u]:
            self.incoming[edge.head].append(edge)
        pending = deque(self.closed[u])
        while pending:
            edge = pending.popleft()
            v, g = edge.head, self.g[edge.tail] + edge.cost
            if g < self.g.get(v, math.inf):
                self.g[v], self.tree[v] = g, edge
                if v in self.closed:
                    # h is inconsistent. Lowering the successors' g-values at once keeps every δ from being negative.
                    pending += self.closed[v]
                else:
                    heappush(self.open, (g + self.h(v), self.h(v), next(self.order), v))


class Node(NamedTuple):
    """A sidetrack edge with its detour δ, its children in an incoming heap, and those in a tree heap."""

    delta: int
    edge: Edge
    children: tuple[Node, ...]
    left: Node | None = None
    right: Node | None = None


class PathGraph:
    def __init__(self, astar: AStar) -> None:
        self.astar = astar
        self.tree_heaps: dict[Vertex, Node | None] = {astar.space.initial: self.incoming_heap(astar.space.initial)}

    def incoming_heap(self, v: Vertex) -> Node | None:
        """H_in(v), whose root has one child at most."""
        g, sidetracks = self.astar.g, [edge for edge in self.astar.incoming[v] if edge is not self.astar.tree.get(v)]
        detours = sorted(((g[e.tail] + e.cost - g[v], e) for e in sidetracks), key=lambda pair: pair[0])  # equation 1

        def node(i: int) -> Node:
            return Node(*detours[i], tuple(node(j) for j in (2 * i, 2 * i + 1) if i < j < len(detours)))

        return node(0) if detours else None

    def tree_heap(self, v: Vertex) -> Node | None:
        """H_T(v): the roots of the incoming heaps along the tree's path to v. It is built on demand."""
        for edge in () if v in self.tree_heaps else trace(self.astar.tree, v):
            if edge.head not in self.tree_heaps:
                heap, root = self.tree_heaps[edge.tail], self.incoming_heap(edge.head)
                self.tree_heaps[edge.head] = insert(heap, root) if root else heap
        return self.tree_heaps[v]

    def successors(self, n: Node | None) -> Iterator[tuple[int, Node, bool]]:
        """For each edge from n: its length Δ (equation 2), where it leads, and whether it is a cross edge."""
        if n:
            yield from ((m.delta - n.delta, m, False) for m in (*n.children, n.left, n.right) if m)
        if root := self.tree_heap(n.edge.tail if n else TARGET):
            yield root.delta, root, True

    def full_path(self, sidetracks: Edges) -> Edges:
        """χ: going back from the target, take each sidetrack edge in turn, and tree edges in between."""
        path, v = [], TARGET
        for sidetrack in sidetracks:
            while v != sidetrack.head:
                path.append(self.astar.tree[v])
                v = path[-1].tail
            path.append(sidetrack)
            v = sidetrack.tail
        return (*trace(self.astar.tree, v), *reversed(path))


def insert(heap: Node | None, node: Node) -> Node:
    """Return a new heap that shares all but one branch with the old one. Swapping the sides keeps it balanced."""
    if heap is None:
        return node._replace(left=None, right=None)
    top, other = (node, heap) if node.delta < heap.delta else (heap, node)
    return top._replace(left=insert(heap.right, other), right=heap.left)
