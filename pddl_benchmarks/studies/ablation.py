"""What each technique of `topk` is worth: the default search with all of them, and with one off at a time."""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import geometric_mean
from typing import NamedTuple

from pddl_benchmarks.arguments import positive
from pddl_benchmarks.planners.outcome import ANSWERED
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.studies._tasks import add_tasks, chosen_tasks, measure
from pddl_benchmarks.sweeps.runner import run_ksearch
from pddl_benchmarks.tasks.discovery import Task
from planning_ksearch.runtime.tuning import Technique

_ALL = "all on"
# The techniques are not an option of ksearch, so the child passes a tuning of its own.
_CHILD = """from planning_ksearch import cli
from planning_ksearch.runtime.tuning import Technique, tuned
with tuned({}):
    cli.main()"""
_VARIANTS = {_ALL: ""}
_VARIANTS |= {f"no {each.name}": f"scheduler=dict(techniques=~Technique.{each.name})" for each in Technique}
_VARIANTS |= {f"no {kind.upper()}": f"heuristics=dict({kind}_weight=0)" for kind in ("sparse", "cartesian")}


class _Run(NamedTuple):
    status: str
    seconds: float
    expanded: int
    costs: list[float]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tasks(parser)
    parser.add_argument("-k", type=positive, default=1000, help="plans a task (default: 1000)")
    parser.add_argument("--jobs", type=positive, default=1, metavar="N", help="runs at a time (default: 1)")


def run(args: argparse.Namespace) -> int:
    k, jobs = args.k, args.jobs
    with chosen_tasks(args) as (tasks, limits):
        pairs = [(task, variant) for task in tasks for variant in _VARIANTS]
        runs: dict[str, dict[str, _Run]] = {variant: {} for variant in _VARIANTS}
        with ThreadPoolExecutor(jobs) as pool:
            measured = pool.map(lambda pair: _measure(pair[0], pair[1], k, limits), pairs)
            for (task, variant), made in zip(pairs, measured, strict=True):
                words = f"{made.status} in {made.seconds:.2f} s, {made.expanded} expanded"
                print(f"{task.name}, {variant}: {words}", file=sys.stderr)
                runs[variant][task.name] = made
    print(
        f"topk -k {k} on {len(tasks)} tasks, {limits.seconds:g} s each. Ratios are geometric means against `{_ALL}`.\n"
    )
    return 0 if _print_table(runs) else 1


def _measure(task: Task, variant: str, k: int, limits: Limits) -> _Run:
    launch = "-c", _CHILD.format(_VARIANTS[variant])
    outcome, _, seconds = measure(partial(run_ksearch, ("topk", "-k", str(k)), launch=launch), task, limits)
    late = outcome.status in ANSWERED and seconds > limits.seconds
    expanded = outcome.fields.get("statistics", {}).get("expanded", 0)
    costs = [plan.cost for plan in outcome.fields.get("plans", ())]
    return _Run("timeout" if late else outcome.status, seconds, expanded, costs)


def _print_table(runs: dict[str, dict[str, _Run]]) -> bool:
    """Returns whether all variants found plans of the same costs."""
    solved = {name: {t: r for t, r in made.items() if r.status in ANSWERED} for name, made in runs.items()}
    base, differing = solved[_ALL], list[str]()
    print("| variant | solved | solved by both | time | expansions |\n| --- | ---: | ---: | ---: | ---: |")
    for variant, made in solved.items():
        both = [task for task in made if task in base]
        times = [made[task].seconds / base[task].seconds for task in both]
        expansions = [max(made[task].expanded, 1) / max(base[task].expanded, 1) for task in both]
        ratios = " | ".join(f"{geometric_mean(values):.2f}" if both else "-" for values in (times, expansions))
        print(f"| {variant} | {len(made)} | {len(both)} | {ratios} |")
        differing += [f"{task}, {variant}" for task in both if made[task].costs != base[task].costs]
    for name in differing:
        print(f"\nThe plans' costs DIFFER: {name}")
    return not differing
