"""BEAUTY, Algorithm 1 and Procedure 2 of Weiss, Felner and Kaminka.

The paper is "A Generalization of the Shortest Path Problem to Graphs with Multiple Edge-Cost Estimates". Each edge has
estimators that give ever tighter lower bounds on its cost, and l* is the smallest tightest bound of any path. BEAUTY is
uniform-cost search that stops estimating an edge once it cannot improve the way to its head, or leads beyond l_est.
"""

from __future__ import annotations

import itertools
import math
from heapq import heappop, heappush
from typing import Any, NamedTuple

from planning_ksearch.model.problem import Result
from planning_ksearch.reference.estimates import Estimates
from planning_ksearch.reference.space import Edge, Edges, Searchable, Vertex, trace
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.estimation.progress import Iteration
from planning_ksearch.search.results import Batches, Results


def beauty(
    problem: Searchable[Result],
    estimators: object,
    *,
    seed: int | None = None,
    l_est: Number | None = None,
    l_prune: Number | None = None,
) -> Results[Iteration[Result]]:
    """Find a plan under cost estimators with one run of BEAUTY, in plain Python.

    The plan is optimal if neither threshold is below l*, the smallest tightest lower bound of any plan.

    Args:
        problem: A task from `load`, a `Graph` or a `StateSpace`.
        estimators: The layers, cheapest first, as for `estimate`.
        seed: The seed of the paper's synthetic layers.
        l_est: Stop applying further layers to an edge once the path through it costs more than this.
        l_prune: Drop the paths that cost more than this.

    Returns:
        An iterator over at most one `Iteration`. Its `status` is `bounded` if a threshold was too low to prove that the
        plan is optimal.

    Raises:
        OptionError: If an argument is wrong, or if the state space has several goals.
        InputError: If a config is faulty.
        EstimatorError: While iterating, if an estimator fails or returns impossible bounds.

    Examples:
        >>> import planning_ksearch as ks
        >>> from planning_ksearch import reference
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> layers = [lambda edge: edge.cost, lambda edge: 2 * edge.cost]
        >>> [(each.plan.cost, each.optimal) for each in reference.beauty(graph, layers)]
        [(6, True)]

    References:
        Weiss, Felner and Kaminka, "A Generalization of the Shortest Path Problem to Graphs with Multiple Edge-Cost
        Estimates".
    """
    estimates = Estimates(problem, estimators, seed)
    thresholds = estimates.units("l_est", l_est), estimates.units("l_prune", l_prune)

    def iterations() -> Batches[Iteration[Result]]:
        path, lower, upper, evaluated, pruned = search(estimates, *thresholds)
        if path is None:
            return "bounded" if pruned else "unsolvable"
        if upper < math.inf:  # Otherwise the last estimators found that one of its edges cannot be used.
            yield [estimates.iteration(path, lower, evaluated, pruned)]
        return "solved" if lower == upper else "bounded"

    return estimates.results(iterations())


class Outcome(NamedTuple):
    """`lower` ≤ l* ≤ `upper`, and the paper's Opt is that they are equal. The counts are those of `Iteration`."""

    path: Edges | None
    lower: Number
    upper: Number
    evaluated: int
    pruned: int


def search(estimates: Estimates[Any], l_est: Number, l_prune: Number) -> Outcome:
    space, order = estimates.space, itertools.count(1)
    g_l: dict[Vertex, Number] = {space.initial: 0}  # line 1
    parent: dict[Vertex, Edge] = {}
    open_: list[tuple[Number, int, Vertex]] = [(0, 0, space.initial)]  # line 2
    evaluated = pruned = 0
    while open_:  # line 3
        key, _, n = heappop(open_)  # line 4
        if key > g_l[n]:  # lines 24 and 25, done lazily: n has since got a better entry
            continue
        if space.is_goal(n):  # line 5
            path = trace(parent, n)
            return Outcome(path, g_l[n], post_search(estimates, path), evaluated, pruned)  # lines 6 to 8
        for e in space.edges(n):  # line 10
            s = e.head
            g_l.setdefault(s, math.inf)  # lines 11 and 12
            g = g_l[n]  # line 13
            bounds = estimates.lower_bounds(e)  # line 14
            while g < g_l[s] and (bound := next(bounds, None)) is not None:  # lines 15 to 17, and 21
                g = g_l[n] + bound  # line 18
                if g > l_est:  # lines 19 and 20
                    break
            if g < g_l[s]:  # line 22
                evaluated += 1
                if g > l_prune:
                    pruned += 1
                else:
                    g_l[s], parent[s] = g, e  # line 23
                    heappush(open_, (g, next(order), s))  # line 26
    return Outcome(None, math.inf, math.inf, evaluated, pruned)  # line 27


def post_search(estimates: Estimates[Any], path: Edges) -> Number:
    """BEAUTY-PS: apply all the remaining estimators to a path, whose tightest lower bound is at least l*."""
    return sum(max(estimates.lower_bounds(e)) for e in path)
