"""EI-UCS, BEAUTY and A-BEAUTY (Weiss, Felner and Kaminka)."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from fractions import Fraction

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.model.problem import Result
from planning_ksearch.search.estimation.progress import Iteration, Progress


def beauty(
    progress: Progress[Result], l_est: Fraction | None, l_prune: Fraction | None, indifferent: bool
) -> Iterator[Iteration[Result]]:
    _search(progress, progress.oracle.units(l_est), progress.oracle.units(l_prune), indifferent)
    yield from progress.report()


def a_beauty(progress: Progress[Result], cap: int | None, threshold: Fraction | None) -> Iterator[Iteration[Result]]:
    """Algorithm 3. It also stops when the lower bound meets the upper bound of an earlier iteration."""
    for iteration in itertools.count(1):
        close = threshold is not None and progress.upper <= threshold * progress.lower
        _search(progress, progress.upper if close or iteration == cap else progress.lower, progress.upper)
        yield from progress.report()
        if progress.closed:
            return


def _search(progress: Progress[Result], l_est: int, l_prune: int, indifferent: bool = False) -> None:
    together = any(layer.concurrency > 1 for layer in progress.oracle.layers)
    search = _core.estimation.Beauty(progress.estimates, l_est, l_prune, indifferent, together)
    progress.instance.run.track(search)
    try:
        route = search.run(progress.budget)
    finally:
        progress.prove(search.bound)
        progress.evaluated, progress.pruned = search.evaluated, search.pruned
    if route is not None:
        progress.complete(route)
    else:
        progress.prove(l_prune if search.pruned else INFINITY)
