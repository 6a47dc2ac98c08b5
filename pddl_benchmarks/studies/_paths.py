"""What the studies of the k shortest paths share."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import planning_ksearch as ks
from pddl_benchmarks.studies import _graphs
from planning_ksearch.graphs.formats.dimacs import DimacsGraph

MEASURES = ("milliseconds", "1,000 expansions", "MiB")


def junctions(roads: ks.Graph) -> Sequence[int]:
    if not isinstance(roads._kind, DimacsGraph):
        raise ks.OptionError("--roads must be a DIMACS file")
    return list(roads._kind.states)


def measure(
    graphs: Sequence[ks.Graph], k: int, options: dict[str, Any], seconds: float, costs: dict[int, object]
) -> tuple[float, ...]:
    """Return the means of MEASURES, or an empty tuple if a limit ends a search.

    `costs` holds, for each k, the costs that the other algorithms found, which this one must find too.
    """
    # Coordinates and the reversed graph are made once for a graph, and are no part of a search.
    list(ks.top_k(graphs[0], 1, max_cost=0, **options))
    efforts, found = [], []
    for graph in graphs:
        before = _graphs.bytes_in_use()
        results = ks.top_k(graph, k, time_limit=seconds, **options)
        spent, (these, memory) = _graphs.timed(lambda: _costs_and_memory(results, k))  # noqa: B023
        if results.status in ("timeout", "memout"):
            return ()
        efforts.append((1000 * spent, results.statistics.expanded / 1000, max(0, memory - before) / 2**20))
        found.append(these)
    if costs.setdefault(k, found) != found:
        raise ks.KSearchError(f"{options['algorithm']} disagrees with the other algorithms on the {k} best costs")
    return tuple(map(fmean, zip(*efforts, strict=True)))


def _costs_and_memory(results: ks.Results[ks.Path], k: int) -> tuple[list[Any], int]:
    """As in the BELA* paper, memory is taken at the end of the search, and without the paths."""
    costs, memory = [], 0
    for path in results:
        costs.append(path.cost)
        if len(costs) == k:
            memory = _graphs.bytes_in_use()
    return costs, memory
