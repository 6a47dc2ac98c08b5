"""Count the plans of each cost within a bound (default: the optimal ones), exactly and without listing them."""

from __future__ import annotations

import argparse
import itertools
import math
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import planning_ksearch as ks
from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.output.text import format_cost

if TYPE_CHECKING:
    from planning_ksearch.search.results import Results
    from planning_ksearch.search.topk.counting import Count

_ALIGNED_ROWS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task(parser)
    arguments.add_cost_bound(parser)
    arguments.add_heuristic(parser)
    arguments.add_limits(parser)


def run(args: argparse.Namespace, session: Session) -> int:
    results = ks.count(
        arguments.load_task(args, session),
        quality=args.quality,
        max_cost=args.max_cost,
        **arguments.search_options(args, session),
    )
    return deliver(results, session)


def deliver(results: Results[Count], session: Session) -> int:
    with session.progress(results):
        rows = ((row.cost, "infinite" if row.count == math.inf else row.count) for row in results)
        if session.json is not None:
            session.json.add_each("counts", ({"cost": cost, "count": count} for cost, count in rows))
        else:
            _print_table((format_cost(cost), count if isinstance(count, str) else f"{count:,}") for cost, count in rows)
    return session.finish(results.status, results.statistics)


def _print_table(rows: Iterator[tuple[str, str]]) -> None:
    """The first rows set the columns' widths, so that the others are printed as they come."""
    first = [("cost", "count"), *itertools.islice(rows, _ALIGNED_ROWS)]
    left, right = (max(map(len, column)) for column in zip(*first, strict=True))
    for cost, count in itertools.chain(first, rows):
        sys.stdout.write(f"{cost:>{left}}  {count:>{right}}\n")
