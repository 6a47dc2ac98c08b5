"""BELA*, K*, mA* and lazy Eppstein over k, on the kinds of testbed that the BELA* and K* papers use."""

from __future__ import annotations

import argparse
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive, time_limit
from pddl_benchmarks.studies import _graphs
from planning_ksearch.graphs.dimacs import Roads
from planning_ksearch.graphs.grid import Grid

ALGORITHMS = {"BELA*": "bela", "K*": "kstar", "mA*": "ma", "Eppstein": "eppstein"}
KS = (1, 10, 100, 1_000, 10_000)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--map", type=Path, help="a MovingAI map (default: 512 by 512, a tenth blocked at random)")
    parser.add_argument("--roads", type=Path, help="a DIMACS .gr file (default: 160,000 generated junctions)")
    parser.add_argument("--instances", type=positive, default=3, help="for each testbed (default: 3)")
    parser.add_argument("--limit", default=4, help="the time for one search; a line ends there (default: 4)")
    parser.add_argument("--seed", type=int, default=0)
    _graphs.add_plot(parser, "graph_topk")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib", "scipy")
    panels: dict[tuple[str, str], _graphs.Lines] = {}
    print(f"Mean milliseconds (thousands of expansions) of {args.instances} instances")
    with tempfile.TemporaryDirectory() as folder:
        for title, graphs, explicit in _testbeds(args, Path(folder)):
            print(f"\n{title:<24}" + "".join(f"{f'k = {k:,}':>18}" for k in KS))
            lines, costs = {}, dict[int, object]()
            for name, algorithm in ALGORITHMS.items():
                if explicit or algorithm != "eppstein":
                    rows = list(_sweep(graphs, algorithm, time_limit(args.limit), costs))
                    lines[name] = [(k, milliseconds) for k, milliseconds, _ in rows]
                    cells = (f"{milliseconds:,.1f} ({expanded / 1000:,.1f})" for _, milliseconds, expanded in rows)
                    print(f"  {name:<22}" + "".join(f"{cell:>18}" for cell in cells), flush=True)
            panels[title, "milliseconds"] = lines
    _graphs.plot(args.plot, panels, 4, "k")
    return 0


def _sweep(
    graphs: list[ks.Graph], algorithm: str, limit: float, costs: dict[int, object]
) -> Iterator[tuple[int, float, float]]:
    # Coordinates and the reversed graph are made once for a graph, and are no part of a search.
    list(ks.top_k(graphs[0], 1, max_cost=0, algorithm=algorithm))
    for k in KS:
        seconds, expanded, found = 0.0, 0, []
        for graph in graphs:
            results = ks.top_k(graph, k, algorithm=algorithm, time_limit=limit)
            spent, these = _graphs.timed(lambda: [path.cost for path in results])  # noqa: B023
            if results.status == "timeout":
                return
            seconds, expanded = seconds + spent, expanded + results.statistics.expanded
            found.append(these)
        if costs.setdefault(k, found) != found:
            raise ks.KSearchError(f"{algorithm} disagrees with the other algorithms on the {k} best costs")
        yield k, 1000 * seconds / len(graphs), expanded / len(graphs)


def _testbeds(args: argparse.Namespace, folder: Path) -> Iterator[tuple[str, list[ks.Graph], bool]]:
    """A title, the instances, and whether the graph is explicit."""
    generator, count = random.Random(args.seed), range(args.instances)

    roads = ks.Graph(args.roads or _graphs.write_dimacs(folder, *_graphs.road_network(400, args.seed)))
    if not isinstance(roads._kind, Roads):
        raise ks.OptionError("--roads must be a DIMACS file")
    # Junctions are numbered by region, so these lie far apart, as the papers' do.
    junctions = roads._kind.states
    near, far = list(junctions)[: len(junctions) // 4 + 1], list(junctions)[-len(junctions) // 4 :]
    yield "roads", [roads.between(generator.choice(near), generator.choice(far)) for _ in count], True

    file = args.map or _graphs.random_map(folder, 512, 0.1, args.seed)
    unit, octile = ks.Graph(file, moves=4), ks.Graph(file, diagonal_cost="1.4", cut_corners=True)
    grid = unit._kind
    assert isinstance(grid, Grid)
    # As in the paper, the ends lie near opposite corners.
    cells = sorted((grid.cell(state) for state, is_open in enumerate(grid.open) if is_open), key=sum)
    corner = max(1, len(cells) // 200)
    ends = [(generator.choice(cells[:corner]), generator.choice(cells[-corner:])) for _ in count]
    yield "map, 4 moves", [unit.between(*pair) for pair in ends], True
    yield "map, octile", [octile.between(*pair) for pair in ends], True

    for size, costs in ((20, "unit"), (9, "heavy")):
        stacks = [generator.sample(range(1, size + 1), size) for _ in count]
        yield f"{size}-pancake, {costs}", [ks.Graph("pancake", stack, costs=costs) for stack in stacks], False
    for side, costs, walk in ((3, "unit", 200), (3, "heavy", 200), (4, "unit", 40)):
        boards = [_shuffled(side, walk, generator) for _ in count]
        yield f"{side * side - 1}-puzzle, {costs}", [ks.Graph("tiles", board, costs=costs) for board in boards], False


def _shuffled(side: int, moves: int, generator: random.Random) -> list[int]:
    board, blank, previous = list(range(side * side)), 0, 0
    for _ in range(moves):
        near = [at for at in range(side * side) if abs(at // side - blank // side) + abs(at % side - blank % side) == 1]
        previous, blank = blank, generator.choice([at for at in near if at != previous])
        board[previous], board[blank] = board[blank], 0
    return board
