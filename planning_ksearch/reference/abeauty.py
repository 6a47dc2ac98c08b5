"""A-BEAUTY, Algorithm 3 of the paper in `beauty.py`.

It runs BEAUTY again and again, with the bounds of one run as the thresholds of the next, until they meet. Estimates
are cached, so none is computed twice. This code differs from the paper in two places:

- Lines 6 and 7 are garbled. They must keep the smallest upper bound so far, with its path.
- Line 2 asks whether the latest path is optimal. Here the loop also ends when an earlier one turns out to be.
"""

from __future__ import annotations

import math

from planning_ksearch.model.problem import Result
from planning_ksearch.reference.beauty import search
from planning_ksearch.reference.estimates import Estimates
from planning_ksearch.reference.space import Searchable
from planning_ksearch.runtime.checks import Number, optional, positive_integer
from planning_ksearch.search.estimation.progress import Iteration
from planning_ksearch.search.results import Batches, Results


def a_beauty(
    problem: Searchable[Result], estimators: object, *, seed: int | None = None, max_iterations: int | None = None
) -> Results[Iteration[Result]]:
    """Find ever better plans under cost estimators with A-BEAUTY, in plain Python.

    Args:
        problem: A task from `load`, a `Graph` or a `StateSpace`.
        estimators: The layers, cheapest first, as for `estimate`.
        seed: The seed of the paper's synthetic layers.
        max_iterations: The number of the last iteration, which finds an optimal plan.

    Returns:
        An iterator over `Iteration`s. Each has the best plan so far and closer bounds on l*, the smallest tightest
        lower bound of any plan.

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
        >>> *_, last = reference.a_beauty(graph, layers)
        >>> last.lower_bound, last.upper_bound
        (6, 6)

    References:
        Weiss, Felner and Kaminka, "A Generalization of the Shortest Path Problem to Graphs with Multiple Edge-Cost
        Estimates".
    """
    last = optional(positive_integer)("max_iterations", max_iterations)
    estimates = Estimates(problem, estimators, seed)
    return estimates.results(iterations(estimates, last))


def iterations(estimates: Estimates[Result], last: int | None) -> Batches[Iteration[Result]]:
    lower: Number = 0  # line 1
    upper: Number = math.inf
    best, count = None, 0
    while lower < upper:  # line 2
        count += 1
        # With l_est at the upper bound, a run is optimal (Lemma 3), and so it is the last.
        outcome = search(estimates, l_est=upper if count == last else lower, l_prune=upper)  # line 3
        if outcome.path is None:  # lines 4 and 5
            return "unsolvable"
        lower = outcome.lower
        if outcome.upper < upper:  # lines 6 and 7
            upper, best = outcome.upper, outcome.path
        if best is not None:
            yield [estimates.iteration(best, lower, outcome.evaluated, outcome.pruned)]  # line 8
    return "solved"
