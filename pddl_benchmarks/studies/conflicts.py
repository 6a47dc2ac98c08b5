"""`explain --conflicts` against one top-k search with k = 1 for each subset of the goal's conjuncts.

Both run in this process on one core, so neither pays for starting Python or for reading the task. The cost bound is a
share of the task's optimal cost. Each search of the baseline has that bound, and grounds the task for its own subset.
The last column leaves that grounding out of the baseline's time, but not out of ours.
"""

from __future__ import annotations

import argparse
import copy
import os
import time
from fractions import Fraction
from itertools import combinations
from statistics import geometric_mean
from typing import NamedTuple

import planning_ksearch as ks
from pddl_benchmarks.studies._tasks import add_tasks, chosen_tasks, print_header, print_row
from planning_ksearch.pddl import Goal
from planning_ksearch.pddl.conjuncts import conjuncts
from planning_ksearch.pddl.formulas import conjunction
from planning_ksearch.runtime.checks import exact
from planning_ksearch.runtime.limits import Budget

_MOST_GOALS = 12


class _Baseline(NamedTuple):
    seconds: float
    grounding_seconds: float
    # None if the time limit came first.
    conflicts: set[frozenset[str]] | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tasks(parser)
    parser.add_argument(
        "--share",
        action="append",
        metavar="S",
        help="the cost bound as a share of the optimal cost (may be repeated; default: 0.5 and 0.75)",
    )


def run(args: argparse.Namespace) -> int:
    shares = [exact("--share", share, 0) or Fraction(0) for share in args.share or ("0.5", "0.75")]
    speedups, wrong = list[tuple[float, float]](), list[str]()
    with chosen_tasks(args) as (tasks, limits):
        print("CPU seconds of `explain --conflicts`, and of one `topk` for each subset of the goals.\n")
        print_header("task", "goals", "bound", "conflicts", "ours", "subsets", "faster", "without grounding")
        for number, files in enumerate(tasks):
            task = ks.load(*files.files)
            goals = conjuncts(task._lifted, Budget())
            best = next(ks.top_k(task, 1, time_limit=limits.seconds), None) if len(goals) <= _MOST_GOALS else None
            if best is None:
                print_row(files.name, len(goals), "left out", *"-----")
                continue
            if not number:
                ks.explain(task, conflicts=True, time_limit=limits.seconds)  # which imports the modules
            for bound in (int(share * best.cost) for share in shares):
                start = _cpu_seconds()
                ours = ks.explain(task, conflicts=True, max_cost=bound, threads=1, time_limit=limits.seconds)
                seconds, theirs = _cpu_seconds() - start, _each_subset(task, goals, bound, limits.seconds)
                ratios = theirs.seconds / seconds, (theirs.seconds - theirs.grounding_seconds) / seconds
                if ours.proved:
                    speedups.append(ratios)
                    wrong += [files.name] * (theirs.conflicts not in (None, set(map(frozenset, ours.conflicts))))
                more = "over " * (theirs.conflicts is None)
                cells = [f"{more}{ratio:.1f}" if ours.proved else ours.status for ratio in ratios]
                times = f"{seconds:.3f}", f"{more}{theirs.seconds:.2f}"
                print_row(files.name, len(goals), bound, len(ours.conflicts), *times, *cells)
    for name, some in zip(("Faster", "Without the baseline's grounding"), zip(*speedups, strict=True), strict=False):
        print(f"\n{name}: geometric mean {geometric_mean(some):.1f}, worst {min(some):.1f}, of {len(some)} runs.")
    for name in wrong:
        print(f"The answers DIFFER: {name}")
    return 1 if wrong else 0


def _each_subset(task: ks.Task, goals: list[Goal], bound: int, time_limit: float) -> _Baseline:
    start, deadline, grounding = _cpu_seconds(), time.monotonic() + time_limit, 0.0
    conflicts = set[frozenset[str]]()
    for subset in (some for size in range(1, len(goals) + 1) for some in combinations(goals, size)):
        lifted = copy.copy(task._lifted)
        lifted.goal, lifted.warnings = conjunction(goal.formula for goal in subset), []
        part, before = ks.Task(lifted), _cpu_seconds()
        with ks.top_k(part, 1, max_cost=bound, threads=1, time_limit=max(0, deadline - time.monotonic())) as results:
            has_plan = bool(list(results))
        # The statistics are in wall-clock time, so only their proportions are used.
        phases = results.statistics.seconds
        grounding += (_cpu_seconds() - before) * phases["ground"] / sum(phases.values())
        if results.status in ("timeout", "memout"):
            return _Baseline(_cpu_seconds() - start, grounding, None)
        names = frozenset(goal.text for goal in subset)
        if not has_plan and not any(conflict <= names for conflict in conflicts):
            conflicts.add(names)
    return _Baseline(_cpu_seconds() - start, grounding, conflicts)


def _cpu_seconds() -> float:
    """Grounding and the symbolic search may run in child processes."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
