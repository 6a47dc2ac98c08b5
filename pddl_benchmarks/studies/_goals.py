"""What the studies of the one-to-many paper share: its algorithms, and its two kinds of query."""

from __future__ import annotations

import argparse
import random
import tempfile
from collections.abc import Iterable, Sequence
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
    "projection": {"algorithm": "ka", "aggregate": "projection"},
    "k x A*": {"algorithm": "kxa"},
    "k x A*, shared g": {"algorithm": "kxa-shared"},
    "k-Dijkstra": {"algorithm": "dijkstra", "heuristic": "blind"},
    "auto": {},
}
MEASURES = ("milliseconds", "1,000 expansions")
# A graph with its source, and the goals.
Query = tuple[ks.Graph, Sequence[Any]]
Cell = tuple[int, int]


def add_arguments(parser: argparse.ArgumentParser, name: str) -> None:
    parser.add_argument("--map", type=Path, help="a MovingAI map (default: blocked at random)")
    parser.add_argument("--side", type=positive, default=384, help="of the generated map (default: 384)")
    parser.add_argument("--instances", type=positive, default=10, help="for each point (default: 10)")
    parser.add_argument("--seed", type=int, default=0)
    _graphs.add_plot(parser, name)


class Map:
    """A map whose queries lie in its largest region, since an unreachable goal makes every algorithm search it all."""

    def __init__(self, args: argparse.Namespace, blocked: float) -> None:
        with tempfile.TemporaryDirectory() as folder:
            self.graph = ks.Graph(args.map or _graphs.random_map(Path(folder), args.side, blocked, args.seed))
        if not isinstance(grid := self.graph._kind, Grid) or not (cells := _largest_region(grid)):
            raise ks.OptionError("--map must be a map with an open cell")
        self.grid, self.cells, self._region = grid, cells, set(cells)

    def query(self, goals: int, radius: int | None, generator: random.Random) -> Query:
        """Draw a source and goals, which may repeat as in the paper. With a `radius`, all lie near the first."""
        source, (x, y) = generator.choices(self.cells, k=2)
        near = self.cells
        if radius is not None:
            span = range(-radius, radius + 1)
            near = [cell for dx in span for dy in span if (cell := (x + dx, y + dy)) in self._region]
        return self.graph.between(source), [(x, y), *generator.choices(near, k=goals - 1)]


def pancake_query(size: int, goals: int, radius: int, generator: random.Random) -> Query:
    """The first goal is the sorted stack, and the others are `radius` random flips from it."""
    source, stacks = generator.sample(range(1, size + 1), size), [tuple(range(1, size + 1))] * goals
    for _ in range(radius):
        stacks[1:] = [Pancake.move(stack, generator.randint(2, size)) for stack in stacks[1:]]
    return ks.Graph("pancake", source), stacks


def compare(names: Iterable[str], queries: Sequence[Query], heuristic: str) -> dict[str, tuple[float, float]]:
    """For each algorithm, the means of MEASURES."""
    efforts, costs = {}, None
    for name in names:
        options: dict[str, Any] = {"heuristic": heuristic} | ALGORITHMS[name]
        searches = [ks.one_to_many(graph, goals, **options) for graph, goals in queries]
        seconds, found = _graphs.timed(lambda: list(map(_costs, searches)))  # noqa: B023
        if found != (costs := costs or found):
            raise ks.KSearchError(f"{name} disagrees with the other algorithms on a cost")
        expanded = sum(search.statistics.expanded for search in searches)
        efforts[name] = 1000 * seconds / len(queries), expanded / 1000 / len(queries)
    return efforts


def by_algorithm(columns: Sequence[dict[str, tuple[float, float]]]) -> dict[str, list[tuple[float, float]]]:
    return {name: [column[name] for column in columns] for name in columns[0]}


def _costs(answers: Iterable[ks.GoalAnswer[ks.Path]]) -> dict[int, list[Any]]:
    return {answer.index: [path.cost for path in answer.plans] for answer in answers}


def _largest_region(grid: Grid) -> list[Cell]:
    unseen = dict.fromkeys(grid.cell(state) for state, is_open in enumerate(grid.open) if is_open)
    largest: list[Cell] = []
    while unseen:
        region = [unseen.popitem()[0]]
        for x, y in region:
            for cell in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                if cell in unseen:
                    del unseen[cell]
                    region.append(cell)
        largest = max(largest, region, key=len)
    return largest
