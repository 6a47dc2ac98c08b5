"""Count the plans of each cost within a bound (default: the optimal ones), exactly and without listing them."""

from __future__ import annotations

import argparse
import itertools
import sys
from collections.abc import Iterator

from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.model.wording import format_cost
from planning_ksearch.output.summary import usage_text
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.results import Results
from planning_ksearch.search.topk.counting import Count, CountRequest, Counts

_ALIGNED_ROWS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, CountRequest)


def run(args: argparse.Namespace, session: Session) -> int:
    return deliver(arguments.answer(arguments.given(CountRequest, args), args, session), session)


def deliver(results: Results[Count], session: Session) -> int:
    total, is_empty = 0, True

    def cells(row: Count) -> tuple[Number, int | str]:
        nonlocal total, is_empty
        is_empty = False
        total += row.count if isinstance(row.count, int) else 0
        return row.cost, row.count if isinstance(row.count, int) else "infinite"

    with session.progress(results):
        rows = map(cells, results)
        if session.json is not None:
            session.json.add_each("counts", ({"cost": cost, "count": count} for cost, count in rows))
        else:
            _print_table((format_cost(cost), count if isinstance(count, str) else f"{count:,}") for cost, count in rows)
    if isinstance(results, Counts) and results.by_action is not None:
        if session.json is not None:
            session.json.add("by_action", results.by_action)
        else:
            sys.stdout.write("\n" + usage_text(results.by_action, total))
    return session.finish(results.status, results.statistics, is_empty=is_empty)


def _print_table(rows: Iterator[tuple[str, str]]) -> None:
    """The first rows set the columns' widths, so that the others are printed as they come."""
    first = [("cost", "count"), *itertools.islice(rows, _ALIGNED_ROWS)]
    left, right = (max(map(len, column)) for column in zip(*first, strict=True))
    for cost, count in itertools.chain(first, rows):
        sys.stdout.write(f"{cost:>{left}}  {count:>{right}}\n")
