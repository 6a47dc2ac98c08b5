"""BELA*, K*, mA* and lazy Eppstein over k, on the kinds of testbed that the BELA* and K* papers use.

With --blind they are BELA0, K0 and mDijkstra, on smaller puzzles and on roads of unit cost too.
"""

from __future__ import annotations

import argparse
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive, time_limit
from pddl_benchmarks.studies import _graphs, _paths
from planning_ksearch.graphs.grid import Grid

INFORMED = {"BELA*": "bela", "K*": "kstar", "mA*": "ma", "Eppstein": "eppstein"}
BLIND = {"BELA0": "bela", "K0": "kstar", "mDijkstra": "ma"}
# A search that takes longer than was forecast is stopped after this many times the limit.
_TIME_LIMIT_FACTOR = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--blind", action="store_true", help="use no heuristic")
    parser.add_argument("--map", type=Path, help="a MovingAI map (default: a tenth blocked at random)")
    parser.add_argument("--roads", type=Path, help="a DIMACS .gr file (default: generated)")
    parser.add_argument("--side", type=positive, default=512, help="of the generated map and roads (default: 512)")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the testbeds with this in their title")
    _graphs.add_numbers(parser, "-k", 1, 10, 100, 1_000, 10_000)
    parser.add_argument("--instances", type=positive, default=3, help="for each testbed (default: 3)")
    parser.add_argument("--limit", default=4, help="a line ends before a search this long (default: 4)")
    parser.add_argument("--seed", type=int, default=0)
    _graphs.add_plot(parser, "graph_topk")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib", "scipy")
    panels: dict[tuple[str, str], _graphs.Lines] = {}
    print(f"Means of {args.instances} instances: {' / '.join(_paths.MEASURES)}")
    ks_wanted, limit = sorted(set(args.k)), time_limit(args.limit)
    with tempfile.TemporaryDirectory() as folder:
        for title, graphs, explicit in _testbeds(args, Path(folder)):
            if args.only not in title:
                continue
            rows, costs = {}, dict[int, object]()
            for name, algorithm in (BLIND if args.blind else INFORMED).items():
                if explicit or algorithm != "eppstein":
                    options = {"algorithm": algorithm, "heuristic": "blind" if args.blind else "auto"}
                    rows[name] = list(_measure_over_k(graphs, ks_wanted, options, limit, costs))
            panels |= _graphs.tabulate(title, {k: f"k = {k:,}" for k in ks_wanted}, _paths.MEASURES, rows)
    if not panels:
        raise ks.OptionError(f"no testbed has {args.only!r} in its title")
    _graphs.plot(args.plot, panels, len(_paths.MEASURES), "k")
    return 0


def _measure_over_k(
    graphs: list[ks.Graph], ks_wanted: list[int], options: dict[str, Any], limit: float, costs: dict[int, object]
) -> Iterator[tuple[float, ...]]:
    """Measure each k in turn, and stop when the growth of the expansions forecasts too much CPU time."""
    milliseconds, expanded, growth, last = 0.0, 0.0, 0.0, 0
    for k in ks_wanted:
        if milliseconds * (1 + growth * (k - last)) > 1000 * limit:
            return
        if not (cell := _paths.measure(graphs, k, options, _TIME_LIMIT_FACTOR * limit, costs)):
            return
        yield cell
        growth = (1 - expanded / cell[1]) / (k - last) if expanded else 0
        milliseconds, expanded, last = cell[0], cell[1], k


def _testbeds(args: argparse.Namespace, folder: Path) -> Iterator[tuple[str, list[ks.Graph], bool]]:
    """A title, the instances, and whether the graph is explicit."""
    generator, count = random.Random(args.seed), range(args.instances)

    file = args.roads or _graphs.write_dimacs(folder, *_graphs.road_network(args.side, args.seed))
    roads = ks.Graph(file)
    # Junctions are numbered by region, so these lie far apart, as the papers' do.
    junctions = _paths.junctions(roads)
    near, far = junctions[: len(junctions) // 4 + 1], junctions[-len(junctions) // 4 :]
    trips = [(generator.choice(near), generator.choice(far)) for _ in count]
    yield "roads", [roads.between(*trip) for trip in trips], True
    if args.blind:
        roads = ks.Graph(file, costs="unit")
        yield "roads, unit", [roads.between(*trip) for trip in trips], True

    file = args.map or _graphs.random_map(folder, args.side, 0.1, args.seed)
    unit, octile = ks.Graph(file, moves=4), ks.Graph(file, diagonal_cost="1.4", cut_corners=True)
    grid = unit._kind
    assert isinstance(grid, Grid)
    # As in the paper, the ends lie near opposite corners.
    cells = sorted((grid.cell(state) for state, is_open in enumerate(grid.open) if is_open), key=sum)
    corner = max(1, len(cells) // 200)
    ends = [(generator.choice(cells[:corner]), generator.choice(cells[-corner:])) for _ in count]
    yield "map, 4 moves", [unit.between(*pair) for pair in ends], True
    yield "map, octile", [octile.between(*pair) for pair in ends], True

    for size, costs in ((8, "unit"), (8, "heavy")) if args.blind else ((20, "unit"), (9, "heavy")):
        stacks = [generator.sample(range(1, size + 1), size) for _ in count]
        yield f"{size}-pancake, {costs}", [ks.Graph("pancake", stack, costs=costs) for stack in stacks], False
    for side, costs, walk in ((3, "unit", 200), (3, "heavy", 200), (4, "unit", 40))[: 1 if args.blind else None]:
        boards = [_shuffled(side, walk, generator) for _ in count]
        yield f"{side * side - 1}-puzzle, {costs}", [ks.Graph("tiles", board, costs=costs) for board in boards], False


def _shuffled(side: int, moves: int, generator: random.Random) -> list[int]:
    board, blank, previous = list(range(side * side)), 0, 0
    for _ in range(moves):
        near = [at for at in range(side * side) if abs(at // side - blank // side) + abs(at % side - blank % side) == 1]
        previous, blank = blank, generator.choice([at for at in near if at != previous])
        board[previous], board[blank] = board[blank], 0
    return board
