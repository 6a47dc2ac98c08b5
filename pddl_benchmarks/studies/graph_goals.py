"""The algorithms of the one-to-many paper over the number of goals: its Tables 4 and 5, and section 8.4."""

from __future__ import annotations

import argparse
import random
from collections.abc import Iterator

from pddl_benchmarks.studies import _goals, _graphs

_CLUSTER_RADIUS, _PANCAKES, _FLIPS = 8, 15, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _goals.add_arguments(parser, "graph_goals")
    _graphs.add_numbers(parser, "--goals", 2, 4, 8, 16, 32, 64, 128)
    parser.add_argument("--heuristic", choices=("octile", "differential"), default="octile", help="for the map")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib")
    panels: dict[tuple[str, str], _graphs.Lines] = {}
    headings = {goals: f"{goals} goals" for goals in sorted(args.goals)}
    print(f"Means of {args.instances} instances: {' / '.join(_goals.MEASURES)}")
    for title, queries, heuristic in _testbeds(args):
        # Pancakes are out of k-Dijkstra's reach.
        names = [name for name in _goals.ALGORITHMS if name != "k-Dijkstra" or heuristic != "gap"]
        columns = [
            _goals.compare(names, [(graph, targets[:goals]) for graph, targets in queries], heuristic)
            for goals in headings
        ]
        panels |= _graphs.tabulate(title, headings, _goals.MEASURES, _goals.by_algorithm(columns))
        best = (min(column[name][0] for name in names if name != "auto") for column in columns)
        ratios = (column["auto"][0] / max(fixed, 1e-6) for column, fixed in zip(columns, best, strict=True))
        print(f"  {'auto over the fastest':<24}" + "".join(f"{ratio:>22.2f}" for ratio in ratios))
    _graphs.plot(args.plot, panels, len(_goals.MEASURES), "goals", base=2)
    return 0


def _testbeds(args: argparse.Namespace) -> Iterator[tuple[str, list[_goals.Query], str]]:
    generator, count, most = random.Random(args.seed), range(args.instances), max(args.goals)
    grid = _goals.Map(args, blocked=0.25)
    yield "map, scattered", [grid.query(most, None, generator) for _ in count], args.heuristic
    yield "map, clustered", [grid.query(most, _CLUSTER_RADIUS, generator) for _ in count], args.heuristic
    stacks = [_goals.pancake_query(_PANCAKES, most, _FLIPS, generator) for _ in count]
    yield f"{_PANCAKES}-pancake, radius {_FLIPS}", stacks, "gap"
