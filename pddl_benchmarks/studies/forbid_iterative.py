"""Minimal and diverse plans beside ForbidIterative, which needs the package `forbiditerative`."""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Sequence
from functools import partial
from importlib import metadata
from statistics import geometric_mean, mean

from pddl_benchmarks.planners.peers import forbid_iterative
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.studies._tasks import add_tasks, chosen_tasks, measure, ours, print_header, print_row
from pddl_benchmarks.sweeps.checks import spread
from pddl_benchmarks.tasks.discovery import Task
from planning_ksearch.errors import OptionError
from planning_ksearch.search.topk.diverse.choice import as_bag

_PEER_PLANNERS = {"--minimal": "submultisets_topq", "--minimal-sets": "subsets_topq"}
# Shorter runs measure little but start-up.
_LEAST_SECONDS = 3
_K = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tasks(parser)
    parser.add_argument("--quality", type=float, default=1.2, metavar="Q", help="the cost bound (default: 1.2)")
    parser.add_argument("--only", choices=("minimal", "diverse"), help="make only this comparison")


def run(args: argparse.Namespace) -> int:
    try:
        metadata.version("forbiditerative")
    except metadata.PackageNotFoundError:
        raise OptionError("this study needs the package forbiditerative") from None
    with chosen_tasks(args) as (tasks, limits):
        agree = args.only == "diverse" or _compare_minimal(tasks, limits, str(args.quality))
        if args.only != "minimal":
            _compare_diverse(tasks, limits, args.quality)
    return 0 if agree else 1


def _compare_minimal(tasks: list[Task], limits: Limits, quality: str) -> bool:
    """Returns whether we have every plan that the peer's answers call for."""
    print(f"CPU seconds for all minimal plans of quality {quality}.\n")
    print_header("task", "option", "plans", "ours", "ForbidIterative", "its plans")
    speedups: dict[str, list[float]] = {flag: [] for flag in _PEER_PLANNERS}
    differing = []
    for task, (flag, planner) in itertools.product(tasks, _PEER_PLANNERS.items()):
        own = ours(task, limits, "topk", "--quality", quality, flag)
        peer = measure(partial(forbid_iterative, planner, ("--quality-bound", quality)), task, limits)
        print_row(task.name, flag, len(own.plans), own, peer, len(peer.plans) if peer.answered else "-")
        if own.answered and peer.cpu_seconds >= _LEAST_SECONDS:
            speedups[flag].append(peer.cpu_seconds / own.cpu_seconds)
        # The peer may also return a plan that one of the same cost dominates.
        kind = frozenset if flag == "--minimal-sets" else as_bag
        minimal = [kind(plan.steps.splitlines()) for plan in own.plans]
        if own.answered and not all(any(map(kind(p.steps.splitlines()).__ge__, minimal)) for p in peer.plans):
            differing.append(f"{task.name}, {flag}")
    for flag, values in speedups.items():
        if values:
            print(
                f"\n{flag}: {geometric_mean(values):.0f} times as fast in the geometric mean, and at least "
                f"{min(values):.0f} times, on the {len(values)} tasks that take the peer {_LEAST_SECONDS} s or more. "
                "A run that it does not finish counts with its time until then."
            )
    for name in differing:
        print(f"\nThe peer has a plan that contains none of ours: {name}")
    return not differing


def _compare_diverse(tasks: list[Task], limits: Limits, quality: float) -> None:
    """The peer's diverse planner takes no bound, so ours is asked for as many plans as it has within the bound."""
    print(f"\nThe spread of {_K} plans of quality {quality}, and of as many as the peer has within that bound.\n")
    print_header("task", "diverse", "first unordered", "the peer's plans", "diverse, as many", "ForbidIterative")
    bound, against_first, against_peer = ("--quality", str(quality)), [], []
    for task in tasks:
        own = ours(task, limits, "diverse", "-k", str(_K), *bound).plans
        first = ours(task, limits, "topk", "-k", str(_K), "--unordered", *bound).plans
        if min(len(own), len(first)) < 2:
            continue
        against_first.append((spread(own), spread(first)))
        peer = measure(partial(forbid_iterative, "diverse", ("--number-of-plans", str(2 * _K))), task, limits).plans
        within = [plan for plan in peer if plan.cost <= quality * own[0].cost + 1e-9][:_K]
        cells = ["-", "-"]
        if len(within) > 1:
            as_many = ours(task, limits, "diverse", "-k", str(len(within)), *bound).plans
            against_peer.append((spread(as_many), spread(within)))
            cells = _decimals(against_peer[-1])
        print_row(task.name, *_decimals(against_first[-1]), len(within), *cells)
    means = [_decimals([*map(mean, zip(*pairs, strict=True))]) or "--" for pairs in (against_first, against_peer)]
    print_row("mean", *means[0], "", *means[1])


def _decimals(values: Sequence[float]) -> list[str]:
    return [f"{value:.2f}" for value in values]
