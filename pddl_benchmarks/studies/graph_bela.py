"""The instances of the BELA* paper, against the search times of its authors' C++ (github.com/clinaresl/ksearch).

Each line of an instance file starts with an id. The baselines are totals for the first five instances of a testbed, on
the machine of docs/performance.md. `search` ends with every path written out step by step in the core, and `objects`
adds a Python tuple of vertices for each. `one by one` lets go of each path before the next.
"""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive
from pddl_benchmarks.studies import _graphs
from planning_ksearch.files.text import read_text
from planning_ksearch.output import plots

# k, and the authors' seconds.
BASELINES = {"20-pancake": (1_000, 3.2), "15-puzzle": (100, 7.0), "random512-10-0": (10_000, 0.43)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--pancakes", type=Path, metavar="FILE", help="stacks of 20")
    parser.add_argument("--tiles", type=Path, metavar="FILE", help="boards of the 15-puzzle")
    parser.add_argument("--map", type=Path, nargs=2, metavar=("MAP", "QUERIES"), help="a query is ID X Y X Y")
    parser.add_argument("--repeats", type=positive, default=3, help="the fastest counts (default: 3)")
    _graphs.add_plot(parser, "graph_bela")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib")
    testbeds = {}
    if args.pancakes:
        testbeds["20-pancake"] = [ks.Graph("pancake", " ".join(row)) for row in _instances(args.pancakes)]
    if args.tiles:
        testbeds["15-puzzle"] = [ks.Graph("tiles", " ".join(row)) for row in _instances(args.tiles)]
    if args.map:
        grid = ks.Graph(args.map[0], diagonal_cost="1.4", cut_corners=True)
        queries = _instances(args.map[1])
        testbeds["random512-10-0"] = [grid.between(",".join(row[:2]), ",".join(row[2:])) for row in queries]
    if not testbeds:
        raise ks.OptionError("give at least one of --pancakes, --tiles and --map")

    print(
        f"{'':<15} {'k':>6} {'expanded':>10} {'authors s':>10} {'search s':>9} {'speed-up':>9} "
        f"{'objects s':>10} {'one by one s':>13}"
    )
    bars = {}
    for name, graphs in testbeds.items():
        k, baseline = BASELINES[name]
        seconds, expanded = min(_measure(graphs, k, objects=False) for _ in range(args.repeats))
        with_objects, _ = min(_measure(graphs, k, objects=True) for _ in range(args.repeats))
        one_by_one = min(_graphs.timed(partial(_stream, graphs, k))[0] for _ in range(args.repeats))
        bars[name] = (baseline, seconds, with_objects)
        print(
            f"{name:<15} {k:>6,} {expanded:>10,} {baseline:>10.2f} {seconds:>9.3f} {baseline / seconds:>9.1f} "
            f"{with_objects:>10.3f} {one_by_one:>13.3f}",
            flush=True,
        )
    _plot(args.plot, bars)
    return 0


def _instances(path: Path) -> list[list[str]]:
    return [line.split()[1:] for line in read_text(path).splitlines() if line.strip()][:5]


def _measure(graphs: list[ks.Graph], k: int, objects: bool) -> tuple[float, int]:
    def search(graph: ks.Graph) -> int:
        results = ks.top_k(graph, k, algorithm="bela")
        # All k are held at once, as the authors' are.
        if len([path.vertices if objects else path for path in results]) != k:
            raise ks.KSearchError(f"{graph} has fewer than {k} paths")
        return results.statistics.expanded

    return _graphs.timed(lambda: sum(map(search, graphs)))


def _stream(graphs: list[ks.Graph], k: int) -> int:
    return sum(len(path.vertices) for graph in graphs for path in ks.top_k(graph, k, algorithm="bela"))


def _plot(path: Path, bars: dict[str, tuple[float, float, float]]) -> None:
    figure = plots.figure(4.2 * len(bars), 3, dpi=110)
    for number, (name, seconds) in enumerate(bars.items(), 1):
        axes = figure.add_subplot(1, len(bars), number)
        drawn = axes.bar(["authors' C++", "search", "with objects"], seconds, color=["C7", "C0", "C9"])
        axes.bar_label(drawn, fmt="%.2f")
        axes.set(title=f"{name}, k = {BASELINES[name][0]:,}", ylabel="seconds")
        axes.margins(y=0.12)
    plots.save(figure, str(path))
    print(f"wrote {path}")
