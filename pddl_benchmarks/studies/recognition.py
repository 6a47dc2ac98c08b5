"""`recognize` against two Fast Downward runs for each goal, and `--online` against a run for each prefix."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from pathlib import Path
from statistics import geometric_mean

from pddl_benchmarks.arguments import time_limit
from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.outcome import Outcome
from pddl_benchmarks.planners.peers import PEERS
from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.studies._tasks import Measured, measure, print_header, print_row
from pddl_benchmarks.sweeps.jobs import version
from pddl_benchmarks.sweeps.runner import run_ksearch
from pddl_benchmarks.tasks.archives import discover_archives, location
from pddl_benchmarks.tasks.discovery import Task

_PEER = "fast-downward"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="DIR", help="a folder of archives, or one archive")
    add("--time-limit", default="120", metavar="TIME", help="for each planner on each problem (default: 120)")
    add("--cpu", action="store_true", help="compare CPU time and not wall time, for a machine that is shared")


def run(args: argparse.Namespace) -> int:
    limits, peer = Limits(time_limit(args.time_limit), 2 << 30), configs.options([_PEER, "--recognize"])
    tasks = [
        replace(task, files=(location(task.files),)) for folder in args.folders for task in discover_archives(folder)
    ]
    seconds = attrgetter("cpu_seconds" if args.cpu else "wall_seconds")

    def ours(task: Task, *flags: str, prefix: Sequence[str] = ()) -> Measured:
        def planner(files: list[str], scratch: Scratch) -> Outcome:
            (scratch.folder / "prefix").write_text("\n".join(prefix), "utf-8")
            return run_ksearch(("recognize", *flags), files, scratch)

        return measure(planner, task, limits)

    print(f"{version('recognize')} and {version(_PEER)}: {'CPU' if args.cpu else 'wall'} seconds of whole processes.\n")
    print_header("problem", "goals", "n", "ours", "Fast Downward", "faster", "online", "n runs", "share")
    ours(tasks[0])  # The first run compiles the modules, so it is not timed.
    speedups, shares, wrong = list[float](), list[tuple[float, float]](), list[str]()
    for task in tasks:
        whole, online = ours(task), ours(task, "--online")
        theirs = measure(partial(PEERS[_PEER].run, peer), task, limits)
        seen = whole.outcome.fields.get("observations", [])
        separate = [ours(task, "--observations", "prefix", prefix=seen[: n + 1]) for n in range(len(seen))]
        runs = [whole, online, theirs, *separate]
        if not seen or not all(each.answered for each in runs):
            print_row(task.problem, f"left out: {', '.join(sorted({each.outcome.status for each in runs}))}")
            continue
        updates = [update["probabilities"] for update in online.outcome.fields["updates"]]
        expected = [[goal["probability"] for goal in each.outcome.fields["goals"]] for each in separate]
        wrong += [task.problem] * (not _costs(whole) == _costs(theirs) == _costs(online) or updates != expected)
        speedups.append(seconds(theirs) / seconds(whole))
        shares.append((seconds(online), sum(map(seconds, separate))))
        figures = seconds(whole), seconds(theirs), speedups[-1], *shares[-1], shares[-1][0] / shares[-1][1]
        print_row(task.problem, len(_costs(whole)), len(seen), *(f"{figure:.2f}" for figure in figures))
    if speedups:
        ratios, (online_total, separate_total) = [a / b for a, b in shares], map(sum, zip(*shares, strict=True))
        print(f"\nFaster than Fast Downward: geometric mean {geometric_mean(speedups):.1f}, worst {min(speedups):.1f}.")
        means = f"geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}"
        print(f"Online's share of n runs: {means}, in total {online_total / separate_total:.2f}.")
    for name in wrong:
        print(f"The answers DIFFER: {name}")
    return 1 if wrong else 0


def _costs(run: Measured) -> list[tuple[float, float]]:
    return [(goal["cost_with"], goal["cost_without"]) for goal in run.outcome.fields.get("goals", ())]
