"""Eager and lazy kA*, an A* for each goal and k-Dijkstra over 2 to 128 goals, as in the one-to-many paper."""

from __future__ import annotations

import argparse
import heapq
import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive
from pddl_benchmarks.studies import _graphs
from planning_ksearch.graphs.grid import Grid
from planning_ksearch.graphs.puzzles import Pancake

ALGORITHMS: dict[str, dict[str, Any]] = {
    "eager kA*": {"algorithm": "ka", "update": "eager"},
    "lazy kA*": {"algorithm": "ka", "update": "lazy"},
    "k x A*": {"algorithm": "kxa"},
    "k-Dijkstra": {"algorithm": "dijkstra"},
    "auto": {},
}
GOALS = (2, 4, 8, 16, 32, 64, 128)
# A graph with its source, and as many goals as are ever needed.
Query = tuple[ks.Graph, list[Any]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--map", type=Path, help="a MovingAI map (default: 384 by 384, a quarter blocked at random)")
    parser.add_argument("--instances", type=positive, default=10, help="for each number of goals (default: 10)")
    parser.add_argument("--heuristic", choices=("octile", "differential"), default="octile", help="for the map")
    parser.add_argument("--seed", type=int, default=0)
    _graphs.add_plot(parser, "graph_goals")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib")
    times: dict[tuple[str, str], _graphs.Lines] = {}
    efforts: dict[tuple[str, str], _graphs.Lines] = {}
    print(f"Mean milliseconds (thousands of expansions) of {args.instances} instances")
    for title, queries, heuristic in _testbeds(args):
        print(f"\n{title:<22}" + "".join(f"{f'{goals} goals':>17}" for goals in GOALS))
        costs: dict[int, object] = {}
        rows = {}
        for name, options in ALGORITHMS.items():
            if name == "k-Dijkstra" and heuristic == "gap":
                continue  # 15 pancakes are out of its reach
            chosen = {**options, "heuristic": "blind" if name == "k-Dijkstra" else heuristic}
            rows[name] = [_measure(queries, goals, chosen, costs) for goals in GOALS]
            cells = (f"{milliseconds:,.1f} ({expanded / 1000:,.1f})" for milliseconds, expanded in rows[name])
            print(f"  {name:<20}" + "".join(f"{cell:>17}" for cell in cells), flush=True)
        for panels, measure, column in ((times, "milliseconds", 0), (efforts, "expansions", 1)):
            panels[title, measure] = {
                name: [(goals, cell[column]) for goals, cell in zip(GOALS, row, strict=True)]
                for name, row in rows.items()
            }
    _graphs.plot(args.plot, times | efforts, len(times), "goals", base=2)
    return 0


def _measure(
    queries: list[Query], goals: int, options: dict[str, Any], costs: dict[int, object]
) -> tuple[float, float]:
    searches = [ks.one_to_many(graph, targets[:goals], **options) for graph, targets in queries]
    seconds, found = _graphs.timed(
        lambda: [{answer.index: [path.cost for path in answer.plans] for answer in search} for search in searches]
    )
    if costs.setdefault(goals, found) != found:
        raise ks.KSearchError(f"{options} disagrees with the other algorithms on the costs of {goals} goals")
    return 1000 * seconds / len(queries), sum(search.statistics.expanded for search in searches) / len(queries)


def _testbeds(args: argparse.Namespace) -> Iterator[tuple[str, list[Query], str]]:
    generator, count, most = random.Random(args.seed), range(args.instances), GOALS[-1]
    with tempfile.TemporaryDirectory() as folder:
        graph = ks.Graph(args.map or _graphs.random_map(Path(folder), 384, 0.25, args.seed))
    if not isinstance(grid := graph._kind, Grid) or len(cells := _largest_region(grid)) < most:
        raise ks.OptionError(f"--map must be a map with at least {most} connected cells")

    def cluster() -> list[Any]:
        centre = generator.choice(cells)
        return heapq.nsmallest(most, cells, key=lambda cell: math.dist(cell, centre))

    aimed = [graph.between(generator.choice(cells)) for _ in count]
    yield "map, scattered", [(each, generator.sample(cells, most)) for each in aimed], args.heuristic
    yield "map, clustered", [(each, cluster()) for each in aimed], args.heuristic

    def near_sorted() -> list[Any]:
        stacks = {tuple(range(1, 16)): None}
        while len(stacks) < most:
            stack = tuple(range(1, 16))
            for _ in range(3):
                stack = Pancake.move(stack, generator.randint(1, 15))
            stacks[stack] = None
        return list(stacks)

    stacks = [ks.Graph("pancake", generator.sample(range(1, 16), 15)) for _ in count]
    yield "15-pancake, radius 3", [(each, near_sorted()) for each in stacks], "gap"


def _largest_region(grid: Grid) -> list[tuple[int, int]]:
    """A goal that cannot be reached would make every algorithm search the whole map."""
    unseen = dict.fromkeys(grid.cell(state) for state, is_open in enumerate(grid.open) if is_open)
    largest: list[tuple[int, int]] = []
    while unseen:
        region = [unseen.popitem()[0]]
        for x, y in region:
            for cell in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                if cell in unseen:
                    del unseen[cell]
                    region.append(cell)
        largest = max(largest, region, key=len)
    return largest
