"""The arguments that several commands share."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planning_ksearch.cli.session import Session
from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.limits import parse_size

if TYPE_CHECKING:
    from planning_ksearch.tasks.task import Task


def add_task(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "domain", metavar="DOMAIN", help="the domain file; leave it out to have it found beside PROBLEM"
    )
    parser.add_argument("problem", metavar="PROBLEM", nargs="?", help="the problem file")
    parser.add_argument("--keep-all-actions", action="store_true", help="also use actions that cannot help the goal")


def load_task(args: argparse.Namespace, session: Session) -> Task:
    from planning_ksearch.tasks.task import load

    task = load(Path(args.domain), None if args.problem is None else Path(args.problem), **session.limits())
    for warning in task.warnings:
        session.warn(warning)
    return task


def search_options(args: argparse.Namespace, session: Session) -> dict[str, Any]:
    """What every search of a task takes. Call it after loading, since it holds what is left of the limits."""
    return {"heuristic": args.heuristic, "keep_all_actions": args.keep_all_actions, **session.limits()}


def add_cost_bound(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quality", metavar="Q", help="only those that cost at most Q times the optimum")
    parser.add_argument("--max-cost", metavar="C", help="only those that cost at most C")


def wanted_k(args: argparse.Namespace) -> int | None:
    """One result, unless `-k` or a cost bound asks for more."""
    k: int | None = args.k
    return 1 if k is None and args.quality is None and args.max_cost is None else k


def add_heuristic(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--heuristic",
        choices=("auto", "blind", "hmax", "lmcut", "scp"),
        default="auto",
        help="scp is pattern databases; auto (the default) grows stronger as the search goes on",
    )


def add_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", metavar="SECONDS", type=_seconds, help="wall clock, for the whole run")
    parser.add_argument("--memory-limit", metavar="SIZE", type=_size, help="resident memory, such as 500M or 4G")


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, not {text!r}")
    return seconds


def _size(text: str) -> int:
    try:
        return parse_size(text)
    except OptionError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
