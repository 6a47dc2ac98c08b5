"""The flags that say how a graph file is read."""

from __future__ import annotations

import argparse
from typing import Any

import planning_ksearch as ks
from planning_ksearch.cli.session import Session

OPTIONS = ("weight", "directed", "coordinates", "moves", "diagonal_cost", "cut_corners", "passable", "costs")


def add_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Returns the group of the flags for maps."""
    files = parser.add_argument_group("edge lists, GraphML and DIMACS")
    files.add_argument("--weight", metavar="COLUMN", help="the column or attribute that holds the weights")
    files.add_argument("--undirected", dest="directed", action="store_false", default=None, help="edges go both ways")
    files.add_argument("--coordinates", metavar="FILE", help="the .co file, if it is not beside the .gr file")
    maps = parser.add_argument_group("maps")
    maps.add_argument("--moves", type=int, choices=(4, 8), help="default: 8")
    maps.add_argument("--diagonal-cost", metavar="C", help="default: the square root of 2")
    maps.add_argument("--cut-corners", action="store_true", default=None, help="let diagonals pass blocked cells")
    maps.add_argument("--passable", metavar="CHARS", help="default: .GS")
    puzzles = parser.add_argument_group("puzzles and DIMACS")
    puzzles.add_argument(
        "--costs", choices=("unit", "heavy"), help="unit: every edge costs 1; heavy: a move costs its piece's number"
    )
    return maps


def open_graph(name: str, args: argparse.Namespace, session: Session) -> ks.Graph:
    options: dict[str, Any] = {option: getattr(args, option) for option in OPTIONS if getattr(args, option) is not None}
    return ks.Graph(name, **options, **session.limits())
