"""mA*, of Dechter, Flerova and Marinescu, as the BELA* paper describes its baseline.

It is A* on paths instead of states, and expands each state up to m times. A path is dropped if m others that cost no
more have already reached its last state, because it cannot be among the m best. Since we compare those costs and do
not only count the paths, the heuristic may be inconsistent.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Any

from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.reference.space import TARGET, Edges, Searchable, Space, Vertex, first_k
from planning_ksearch.runtime.checks import Number, positive_integer
from planning_ksearch.search.results import Results
from planning_ksearch.search.state_space import Heuristic


def ma_star(problem: Searchable[Result], k: int, *, heuristic: HeuristicChoice = "auto") -> Results[Result]:
    """Find the k best plans with mA*, in plain Python.

    Args:
        problem: A task from `load`, a `Graph` or a `StateSpace`.
        k: The largest number of plans to return.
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
        >>> [path.cost for path in reference.ma_star(graph, 3)]
        [3, 4, 5]

    References:
        The algorithm of Dechter, Flerova and Marinescu, as it is described by Linares López and Herman, "Evolving A* to
        Efficiently Solve the κ Shortest-Path Problem".
    """
    m, space = positive_integer("k", k), Space(problem)
    return first_k(space, paths(space, space.heuristic(heuristic), m), m)


def paths(space: Space[Any], h: Heuristic, m: int) -> Iterator[Edges]:
    s, order = space.initial, itertools.count(1)
    open_: list[tuple[Number, Number, int, int, Vertex, Edges]] = [(h(s), h(s), 0, 0, s, ())]
    # The cost and the actions of each path that was expanded at a state. Paths that share both are one plan.
    closed: dict[Vertex, set[tuple[int, tuple[Any, ...]]]] = defaultdict(set)
    while open_ and open_[0][0] < math.inf:
        _, _, _, g, n, path = heappop(open_)
        plan = g, tuple(edge.action for edge in path)
        if plan in closed[n] or sum(cost <= g for cost, _ in closed[n]) >= m:
            continue
        closed[n].add(plan)
        if n is TARGET:
            yield path
        for edge in space.edges_with_target(n):
            g_c, h_c = g + edge.cost, h(edge.head)
            heappush(open_, (g_c + h_c, h_c, next(order), g_c, edge.head, (*path, edge)))
