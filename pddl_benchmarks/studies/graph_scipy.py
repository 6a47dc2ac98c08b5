"""Against scipy's dijkstra and yen on generated road networks, and how time and memory grow with their size.

Our times include copying the matrix and making every path's vertices. The ends are opposite corners, so that the search
covers the whole graph, as dijkstra does.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from typing import Any

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive
from pddl_benchmarks.studies import _graphs
from planning_ksearch.runtime.machine import resident_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sizes",
        type=positive,
        nargs="+",
        default=[10**4, 10**5, 10**6, 10**7],
        metavar="N",
        help="default: up to 10^7",
    )
    parser.add_argument("--repeats", type=positive, default=3, help="the fastest counts (default: 3)")
    parser.add_argument("--seed", type=int, default=0)
    _graphs.add_plot(parser, "graph_scipy")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib", "scipy")
    from scipy.sparse import csgraph

    def fastest(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
        runs = [_graphs.timed(lambda: work(*arguments, **options)) for _ in range(max(1, args.repeats))]
        return min(seconds for seconds, _ in runs), runs[0][1]

    matrix = _graphs.road_network(100, args.seed)[0]
    theirs, expected = _graphs.timed(lambda: csgraph.yen(matrix, 0, matrix.shape[0] - 1, 100))
    ours, (costs, _) = fastest(_paths, matrix, 100, loopless=True)
    _agree(costs, expected)
    print(f"100 loopless paths, 10,000 vertices: yen {theirs:.3f} s, we {ours:.4f} s, speed-up {theirs / ours:.0f}\n")

    print(
        f"{'vertices':>11} {'dijkstra s':>11} {'1,000 paths s':>14} {'ratio':>6} {'ns/vertex':>10} {'bytes/vertex':>13}"
    )
    rows = []
    for side in (max(2, math.isqrt(size)) for size in args.sizes):
        matrix, size = _graphs.road_network(side, args.seed)[0], side * side
        theirs, distances = fastest(csgraph.dijkstra, matrix, indices=0)
        ours, (costs, memory) = fastest(_paths, matrix, 1000)
        _agree(costs[:1], distances[-1:])
        rows.append((size, theirs, ours, memory))
        print(
            f"{size:>11,} {theirs:>11.3f} {ours:>14.3f} {ours / theirs:>6.2f} {1e9 * ours / size:>10.0f} "
            f"{memory / size:>13.0f}",
            flush=True,
        )
    seconds = {
        "scipy's dijkstra": [(row[0], row[1]) for row in rows],
        "1,000 paths": [(row[0], row[2]) for row in rows],
    }
    megabytes = {"1,000 paths": [(row[0], row[3] / 2**20) for row in rows if row[3] > 0]}
    _graphs.plot(args.plot, {("time", "seconds"): seconds, ("memory", "MiB"): megabytes}, 2, "vertices")
    return 0


def _paths(matrix: Any, k: int, loopless: bool = False) -> tuple[list[Any], int]:
    """The costs, and the memory that the graph and the search hold at the last path."""
    before, costs, memory = resident_bytes(), [], 0
    for path in ks.top_k(ks.Graph(matrix, 0, matrix.shape[0] - 1), k, loopless=loopless, heuristic="blind"):
        if path.vertices[-1] == matrix.shape[0] - 1:
            costs.append(path.cost)
        if len(costs) == k:
            memory = resident_bytes() - before
    return costs, memory


def _agree(ours: list[Any], theirs: Any) -> None:
    if len(ours) != len(theirs) or not all(map(math.isclose, ours, theirs)):
        raise ks.KSearchError("our costs differ from scipy's")
