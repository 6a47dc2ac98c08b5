"""How the goals' radius decides between kA* and an A* for each: the one-to-many paper's Tables 6, 8, 9.

The overlap is the expansions of the separate searches divided by those of kA*. Apart from ties, kA* expands the union
of the states that they expand.
"""

from __future__ import annotations

import argparse
import random
from collections.abc import Callable
from functools import partial

from pddl_benchmarks.studies import _goals, _graphs

_PANCAKES = 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _goals.add_arguments(parser, "graph_radius")
    _graphs.add_numbers(parser, "--goals", 2, 16, 128)
    _graphs.add_numbers(parser, "--radii", 1, 2, 4, 8, 16, 64)


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib")
    testbeds: dict[str, tuple[Callable[..., _goals.Query], str, list[str]]] = {
        "map": (_goals.Map(args, blocked=0.25).query, "octile", ["k-Dijkstra"]),
        f"{_PANCAKES}-pancake": (partial(_goals.pancake_query, _PANCAKES), "gap", []),
    }
    panels: dict[tuple[str, str], _graphs.Lines] = {}
    headings = {radius: f"radius {radius}" for radius in sorted(args.radii)}
    print(f"Means of {args.instances} instances: {' / '.join(_goals.MEASURES)}")
    for testbed, (query, heuristic, others) in testbeds.items():
        for goals in args.goals:
            columns = []
            for radius in headings:
                # Each radius has the same sources and first goals.
                queries = [query(goals, radius, random.Random(f"{args.seed} {i}")) for i in range(args.instances)]
                columns.append(_goals.compare(["lazy kA*", "k x A*", *others], queries, heuristic))
            title = f"{testbed}, {goals} goals"
            panels |= _graphs.tabulate(title, headings, _goals.MEASURES, _goals.by_algorithm(columns))
            overlaps = [column["k x A*"][1] / max(column["lazy kA*"][1], 1e-9) for column in columns]
            print(f"  {'overlap':<24}" + "".join(f"{overlap:>22.2f}" for overlap in overlaps))
            panels[title, "overlap"] = {"overlap": list(zip(headings, overlaps, strict=True))}
    _graphs.plot(args.plot, panels, len(_goals.MEASURES) + 1, "radius", base=2)
    return 0
