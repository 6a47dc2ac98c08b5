"""`recognize` against two runs of Fast Downward a goal, and `--online` against a run for each prefix."""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from pddl_benchmarks.arguments import time_limit
from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.outcome import ANSWERED, Outcome
from pddl_benchmarks.planners.peers import PEERS
from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.sweeps.jobs import version
from pddl_benchmarks.sweeps.runner import run_ksearch
from pddl_benchmarks.tasks.archives import discover_archives, location

_PEER = "fast-downward"


class _Run(NamedTuple):
    outcome: Outcome
    seconds: float

    @property
    def costs(self) -> list[tuple[float, float]]:
        return [(goal["cost_with"], goal["cost_without"]) for goal in self.outcome.fields.get("goals", ())]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="DIR", help="a folder of archives, or one archive")
    add("--time-limit", default="120", metavar="TIME", help="for each planner on each problem (default: 120)")
    add("--cpu", action="store_true", help="compare CPU time and not wall time, for a machine that is shared")


def run(args: argparse.Namespace) -> int:
    limits, peer = Limits(time_limit(args.time_limit), 2 << 30), configs.options([_PEER, "--recognize"])
    problems = [location(task.files) for folder in args.folders for task in discover_archives(folder)]

    def measure(planner: Callable[[Scratch], Outcome]) -> _Run:
        with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as folder:
            scratch = Scratch(Path(folder), limits)
            return _Run(planner(scratch), scratch.cpu_seconds if args.cpu else scratch.wall_seconds)

    def ours(problem: Path, *flags: str, prefix: Sequence[str] = ()) -> _Run:
        def planner(scratch: Scratch) -> Outcome:
            (scratch.folder / "prefix").write_text("\n".join(prefix), "utf-8")
            return run_ksearch(("recognize", *flags), [str(problem)], scratch)

        return measure(planner)

    print(f"{version('recognize')} and {version(_PEER)}: {'CPU' if args.cpu else 'wall'} seconds of whole processes.\n")
    print("| problem | goals | n | ours | Fast Downward | faster | online | n runs | share |\n| --- |" + " ---: |" * 8)
    ours(problems[0])  # compiles the modules
    speedups, shares, wrong = list[float](), list[tuple[float, float]](), list[str]()
    for problem in problems:
        whole, online = ours(problem), ours(problem, "--online")
        theirs = measure(lambda scratch: PEERS[_PEER].run(peer, [str(problem)], scratch))  # noqa: B023
        seen = whole.outcome.fields.get("observations", [])
        separate = [ours(problem, "--observations", "prefix", prefix=seen[: n + 1]) for n in range(len(seen))]
        runs = [whole, online, theirs, *separate]
        if not seen or any(each.outcome.status not in ANSWERED for each in runs):
            print(f"| {problem.name} | left out: {', '.join(sorted({each.outcome.status for each in runs}))} |")
            continue
        updates = [update["probabilities"] for update in online.outcome.fields["updates"]]
        expected = [[goal["probability"] for goal in each.outcome.fields["goals"]] for each in separate]
        wrong += [problem.name] * (not whole.costs == theirs.costs == online.costs or updates != expected)
        speedups.append(theirs.seconds / whole.seconds)
        shares.append((online.seconds, sum(each.seconds for each in separate)))
        figures = whole.seconds, theirs.seconds, speedups[-1], *shares[-1], shares[-1][0] / shares[-1][1]
        cells = problem.name, len(whole.costs), len(seen), *(f"{figure:.2f}" for figure in figures)
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    if speedups:
        ratios, (online_total, separate_total) = [a / b for a, b in shares], map(sum, zip(*shares, strict=True))
        print(f"\nFaster than Fast Downward: geometric mean {geometric_mean(speedups):.1f}, worst {min(speedups):.1f}.")
        means = f"geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}"
        print(f"Online's share of n runs: {means}, in total {online_total / separate_total:.2f}.")
    for name in wrong:
        print(f"The answers DIFFER: {name}")
    return 1 if wrong else 0
