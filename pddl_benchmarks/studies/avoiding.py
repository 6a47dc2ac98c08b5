"""What a constraint costs: `topk` as it is, and when it must avoid the middle step of the best plan."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from statistics import geometric_mean

from pddl_benchmarks.arguments import positive, time_limit
from pddl_benchmarks.planners.outcome import ANSWERED, Outcome
from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.sweeps.experiment import Experiment
from pddl_benchmarks.sweeps.runner import run_ksearch
from pddl_benchmarks.tasks.discovery import Task, distinct
from planning_ksearch.errors import OptionError

# The constrained search gets this many times the limit, so that a slow one is seen to be slow.
_PATIENCE = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="DIR", help="a folder of tasks, or a problem file")
    add("--experiment", metavar="TOML", help="take the tasks of this experiment, such as frontier")
    add("-k", type=positive, default=1000, help="plans a task (default: 1000)")
    add("--time-limit", default="20", metavar="TIME", help="for the search without the constraint (default: 20)")
    add("--cpu", action="store_true", help="compare CPU time and not wall time, for a machine that is shared")


def run(args: argparse.Namespace) -> int:
    experiment = Experiment.load(args.experiment) if args.experiment else Experiment()
    seconds = time_limit(args.time_limit)

    def measure(task: Task, limit: float, *flags: str) -> tuple[Outcome, float]:
        with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as folder:
            scratch, command = Scratch(Path(folder), Limits(limit, 2 << 30)), ("topk", "-k", str(args.k), *flags)
            outcome = run_ksearch((*command, "--threads", "1"), list(map(str, task.files)), scratch)
            return outcome, scratch.cpu_seconds if args.cpu else scratch.wall_seconds

    ratios = []
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as generated:
        if not (tasks := distinct(experiment.tasks(args.folders, Path(generated)))):
            raise OptionError("give a folder of PDDL tasks")
        print("| task | plain | avoiding | ratio | status |\n| --- | ---: | ---: | ---: | --- |")
        for task in tasks:
            plain, before = measure(task, seconds)
            if plain.status not in ANSWERED or not (plans := plain.fields["plans"]) or not plans[0].steps:
                continue
            steps = plans[0].steps.split("\n")
            avoiding, after = measure(task, _PATIENCE * seconds, "--avoiding", steps[len(steps) // 2])
            ratios.append(after / before)
            print(f"| {task.name} | {before:.2f} | {after:.2f} | {ratios[-1]:.2f} | {avoiding.status} |", flush=True)
    if ratios:
        mean, worst = geometric_mean(ratios), max(ratios)
        print(f"\nOn {len(ratios)} of {len(tasks)} tasks: geometric mean {mean:.2f}, worst {worst:.2f}.")
        print("A search that met a limit counts with the time it had taken.")
    return 0
