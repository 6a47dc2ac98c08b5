"""What the studies that run commands on PDDL tasks share."""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from pddl_benchmarks.arguments import time_limit
from pddl_benchmarks.planners.outcome import ANSWERED, Outcome, Plan
from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.sweeps.experiment import Experiment
from pddl_benchmarks.sweeps.runner import run_ksearch
from pddl_benchmarks.tasks.discovery import Task, distinct
from planning_ksearch.errors import OptionError


class Measured(NamedTuple):
    outcome: Outcome
    cpu_seconds: float
    wall_seconds: float

    @property
    def answered(self) -> bool:
        return self.outcome.status in ANSWERED

    @property
    def plans(self) -> list[Plan]:
        return list(self.outcome.fields.get("plans", ()))

    def __str__(self) -> str:
        return f"{self.cpu_seconds:.2f}" + ("" if self.outcome.status == "solved" else f" ({self.outcome.status})")


def add_tasks(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="DIR", help="a folder of tasks, or a problem file")
    add("--experiment", metavar="TOML", help="take the tasks and limits of this experiment, such as frontier")
    add("--time-limit", metavar="TIME", help="for each run (default: the experiment's, or 300)")


@contextmanager
def chosen_tasks(args: argparse.Namespace) -> Iterator[tuple[list[Task], Limits]]:
    experiment = Experiment.load(args.experiment) if args.experiment else Experiment()
    seconds = experiment.limits.seconds if args.time_limit is None else time_limit(args.time_limit)
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as generated:
        tasks = distinct(experiment.tasks(args.folders, Path(generated)))
        if not tasks or any(len(task.files) != 2 for task in tasks):
            raise OptionError("give a folder of PDDL tasks")
        yield tasks, Limits(seconds, experiment.limits.memory)


def measure(planner: Callable[[list[str], Scratch], Outcome], task: Task, limits: Limits) -> Measured:
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as folder:
        scratch = Scratch(Path(folder), limits)
        outcome = planner([str(Path(file).absolute()) for file in task.files], scratch)
        return Measured(outcome, scratch.cpu_seconds, scratch.wall_seconds)


def ours(task: Task, limits: Limits, *words: str) -> Measured:
    return measure(lambda files, scratch: run_ksearch(words, files, scratch), task, limits)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row("---", *["---:"] * (len(cells) - 1))
