"""What a better but slower heuristic gains for many goals that lie close together: the one-to-many paper's Table 7.

The heuristic is the differential one. As in the paper, the pivots' distances are measured beforehand.
"""

from __future__ import annotations

import argparse
import random

from pddl_benchmarks.studies import _goals, _graphs
from planning_ksearch.runtime.limits import Budget

_RADIUS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _goals.add_arguments(parser, "graph_pivots")
    _graphs.add_numbers(parser, "--goals", 2, 16, 128)
    _graphs.add_numbers(parser, "--pivots", 1, 2, 4, 8, 16)


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib")
    # So many obstacles force long detours, as the walls of the paper's map do.
    testbed, generator = _goals.Map(args, blocked=0.35), random.Random(args.seed)
    queries = [testbed.query(max(args.goals), _RADIUS, generator) for _ in range(args.instances)]
    headings = {count: f"{count} pivots" for count in sorted(args.pivots)}
    columns: dict[int, list[dict[str, tuple[float, float]]]] = {goals: [] for goals in args.goals}
    for count in headings:
        testbed.grid.place_pivots(testbed.grid.state(testbed.cells[0]), count, Budget())
        for goals, done in columns.items():
            these = [(graph, targets[:goals]) for graph, targets in queries]
            done.append(_goals.compare(("lazy kA*", "k x A*", "k-Dijkstra"), these, "differential"))
    panels: dict[tuple[str, str], _graphs.Lines] = {}
    print(f"Means of {args.instances} instances: {' / '.join(_goals.MEASURES)}")
    for goals, done in columns.items():
        panels |= _graphs.tabulate(f"{goals} goals", headings, _goals.MEASURES, _goals.by_algorithm(done))
    _graphs.plot(args.plot, panels, len(_goals.MEASURES), "pivots", base=2)
    return 0
