"""Against scipy's dijkstra and yen on generated road networks, and how time and memory grow with their size.

Our times include copying the matrix and making every path's vertices. The ends are opposite corners, so that the search
covers the whole graph, as dijkstra does. `1,000 paths` takes no option, and `blind` forbids the default heuristic.
"""

from __future__ import annotations

import argparse
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive
from pddl_benchmarks.studies import _graphs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _graphs.add_numbers(parser, "--sizes", 10**4, 10**5, 10**6, 10**7)
    parser.add_argument("--yen", type=positive, default=10**4, metavar="N", help="its vertices (default: 10000)")
    parser.add_argument("--repeats", type=positive, default=3, help="the fastest counts (default: 3)")
    parser.add_argument("--seed", type=int, default=0)
    _graphs.add_plot(parser, "graph_scipy")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib", "scipy")
    from scipy.sparse import csgraph

    def fastest(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
        runs = [_graphs.timed(lambda: work(*arguments, **options)) for _ in range(args.repeats)]
        return min(seconds for seconds, _ in runs), runs[0][1]

    matrix = _roads(args.yen, args.seed)
    theirs, expected = _graphs.timed(lambda: csgraph.yen(matrix, 0, matrix.shape[0] - 1, 100))
    ours, (costs, _) = fastest(_paths, matrix, 100, loopless=True)
    _agree(costs, expected)
    print(f"100 loopless paths, {matrix.shape[0]:,} vertices: yen {theirs:.3f} s, we {ours:.4f} s\n")

    print(f"{'':<12} {'vertices':>11} {'dijkstra s':>11} {'our s':>8} {'ratio':>6} {'bytes/vertex':>13}")
    seconds, megabytes = (defaultdict[str, list[tuple[float, float]]](list) for _ in range(2))
    for matrix in (_roads(size, args.seed) for size in args.sizes):
        size = matrix.shape[0]
        theirs, distances = fastest(csgraph.dijkstra, matrix, indices=0)
        seconds["scipy's dijkstra"].append((size, theirs))
        for name, heuristic in (("1,000 paths", "auto"), ("blind", "blind")):
            ours, (costs, memory) = fastest(_paths, matrix, 1000, heuristic=heuristic)
            _agree(costs[:1], distances[-1:])
            seconds[name].append((size, ours))
            megabytes[name] += [(size, memory / 2**20)] if memory > 0 else []
            ratio = ours / theirs if theirs else math.inf
            print(
                f"{name:<12} {size:>11,} {theirs:>11.3f} {ours:>8.3f} {ratio:>6.2f} {memory / size:>13.0f}", flush=True
            )
    _graphs.plot(args.plot, {("time", "seconds"): seconds, ("memory", "MiB"): megabytes}, 2, "vertices")
    return 0


def _roads(size: int, seed: int) -> Any:
    return _graphs.road_network(max(2, math.isqrt(size)), seed)[0]


def _paths(matrix: Any, k: int, **options: Any) -> tuple[list[Any], int]:
    """The costs, and the memory that the graph and the search hold at the last path."""
    before, costs, memory = _graphs.bytes_in_use(), [], 0
    for path in ks.top_k(ks.Graph(matrix, 0, matrix.shape[0] - 1), k, **options):
        if path.vertices[-1] == matrix.shape[0] - 1:
            costs.append(path.cost)
        if len(costs) == k:
            memory = _graphs.bytes_in_use() - before
    return costs, memory


def _agree(ours: list[Any], theirs: Any) -> None:
    if len(ours) != len(theirs) or not all(map(math.isclose, ours, theirs)):
        raise ks.KSearchError("our costs differ from scipy's")
