"""K* against lazy Eppstein, as in the K* paper: routes from one centre in four directions, on ever larger roads.

The routes keep their length while the generated network grows around them.
"""

from __future__ import annotations

import argparse
import math
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive
from pddl_benchmarks.studies import _graphs, _paths

ALGORITHMS = {"K*": "kstar", "lazy Eppstein": "eppstein"}
_SECONDS = 600


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _graphs.add_numbers(parser, "--sizes", 65_536, 262_144, 1_048_576)
    parser.add_argument("--blocks", type=positive, default=120, help="from the centre to a target (default: 120)")
    parser.add_argument("-k", type=positive, default=1000, help="default: 1000")
    parser.add_argument("--seed", type=int, default=0)
    _graphs.add_plot(parser, "graph_eppstein")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib", "scipy")
    sides = sorted({math.isqrt(size) for size in args.sizes})
    if sides[0] <= 2 * args.blocks:
        raise ks.OptionError(f"routes of {args.blocks} blocks need sizes from {(2 * args.blocks + 1) ** 2}")
    rows = defaultdict(list)
    for side in sides:
        with tempfile.TemporaryDirectory() as folder:
            matrix, places = _graphs.road_network(side, args.seed)
            roads, costs = ks.Graph(_graphs.write_dimacs(Path(folder), matrix, places)), dict[int, object]()
            centre, *targets = _ends(matrix, side, args.blocks)
            trips = [roads.between(centre, target) for target in targets]
            for name, algorithm in ALGORITHMS.items():
                if cell := _paths.measure(trips, args.k, {"algorithm": algorithm}, _SECONDS, costs):
                    rows[name].append(cell)
    print(f"Means of 4 routes: {' / '.join(_paths.MEASURES)}")
    columns = {side * side: f"{side * side:,} junctions" for side in sides}
    panels = _graphs.tabulate(f"{args.k:,} routes", columns, _paths.MEASURES, rows)
    _graphs.plot(args.plot, panels, len(panels), "junctions", base=2)
    return 0


def _ends(matrix: Any, side: int, blocks: int) -> list[int]:
    """The DIMACS numbers of the centre and the targets. A junction that is cut off is replaced by the next one."""
    from scipy.sparse import csgraph

    regions = csgraph.connected_components(matrix)[1].tolist()
    return [1 + regions.index(regions[0], side // 2 * (side + 1) + blocks * step) for step in (0, 1, -1, side, -side)]
