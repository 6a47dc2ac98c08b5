"""What each technique of `topk` is worth: the default search with all of them, and with one off at a time."""

from __future__ import annotations

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from pddl_benchmarks.arguments import positive, time_limit
from pddl_benchmarks.planners.outcome import ANSWERED
from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.sweeps.experiment import Experiment
from pddl_benchmarks.sweeps.runner import run_ksearch
from pddl_benchmarks.tasks.discovery import Task, distinct
from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.tuning import Technique

_ALL = "all on"
# The techniques are not an option of ksearch, so the child passes a tuning of its own.
_CHILD = """from planning_ksearch import cli
from planning_ksearch.runtime.tuning import Technique, tuned
with tuned(scheduler=dict(techniques=~Technique({}))):
    cli.main()"""
_VARIANTS = {_ALL: 0} | {f"no {technique.name}": technique.value for technique in Technique}


class _Run(NamedTuple):
    status: str
    seconds: float
    expanded: int
    costs: list[float]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="DIR", help="a folder of tasks, or a problem file")
    add("--experiment", metavar="TOML", help="take the tasks and limits of this experiment, such as frontier")
    add("-k", type=positive, default=1000, help="plans a task (default: 1000)")
    add("--time-limit", metavar="TIME", help="for each run (default: the experiment's, or 300)")
    add("--jobs", type=positive, default=1, metavar="N", help="runs at a time (default: 1)")


def run(args: argparse.Namespace) -> int:
    k, jobs = args.k, args.jobs
    experiment = Experiment.load(args.experiment) if args.experiment else Experiment()
    seconds = experiment.limits.seconds if args.time_limit is None else time_limit(args.time_limit)
    limits = Limits(seconds, experiment.limits.memory)
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as generated:
        tasks = distinct(experiment.tasks(args.folders, Path(generated)))
        if not tasks or any(len(task.files) != 2 for task in tasks):
            raise OptionError("give a folder of PDDL tasks")
        pairs = [(task, variant) for task in tasks for variant in _VARIANTS]
        runs: dict[str, dict[str, _Run]] = {variant: {} for variant in _VARIANTS}
        with ThreadPoolExecutor(jobs) as pool:
            measured = pool.map(lambda pair: _measure(pair[0], pair[1], k, limits), pairs)
            for (task, variant), made in zip(pairs, measured, strict=True):
                words = f"{made.status} in {made.seconds:.2f} s, {made.expanded} expanded"
                print(f"{task.name}, {variant}: {words}", file=sys.stderr)
                runs[variant][task.name] = made
    print(f"topk -k {k} on {len(tasks)} tasks, {seconds:g} s each. Ratios are geometric means against `{_ALL}`.\n")
    return 0 if _print_table(runs) else 1


def _measure(task: Task, variant: str, k: int, limits: Limits) -> _Run:
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as folder:
        scratch, launch = Scratch(Path(folder), limits), ("-c", _CHILD.format(_VARIANTS[variant]))
        outcome = run_ksearch(("topk", "-k", str(k)), list(map(str, task.files)), scratch, launch=launch)
    late = outcome.status in ANSWERED and scratch.wall_seconds > limits.seconds
    expanded = outcome.fields.get("statistics", {}).get("expanded", 0)
    costs = [plan.cost for plan in outcome.fields.get("plans", ())]
    return _Run("timeout" if late else outcome.status, scratch.wall_seconds, expanded, costs)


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
