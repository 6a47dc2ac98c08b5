"""What workers, a proved factor and -k cost when the last layer of the paper's preset is slow.

The layers have the slacks 2, 1.4 and 1, so the last is exact. Times are those of the whole command.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from pddl_benchmarks.arguments import positive
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.studies._tasks import chosen_tasks, ours
from pddl_benchmarks.tasks.discovery import Task
from planning_ksearch import load
from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.run import Run

_CONFIG = 'preset = "paper"\n[[layer]]\nslack = 2\n[[layer]]\nslack = 1.4\n[[layer]]\nslack = 1\nlatency = {}\n'
_FACTOR = 2


class _Run(NamedTuple):
    seconds: float
    calls: int  # of the last layer
    cost: float
    most: float


class _Row(NamedTuple):
    one: _Run
    workers: _Run
    factor: _Run
    ranked: _Run
    actions: int

    @property
    def agrees(self) -> bool:
        return self.one.cost == self.workers.cost == self.ranked.cost and self.factor.most <= _FACTOR * self.one.cost


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="DIR", help="a folder of tasks, or a problem file")
    add("--experiment", metavar="TOML", help="take the tasks and seeds of this experiment, such as estimators")
    add("--latency", type=float, default=0.2, metavar="SECONDS", help="of a call of the last layer (default: 0.2)")
    add("--workers", type=positive, default=16, metavar="N", help="to compare with one (default: 16)")
    add("-k", type=positive, default=100, help="plans a task (default: 100)")
    add("--jobs", type=positive, default=1, metavar="N", help="tasks at a time; they mostly sleep (default: 1)")
    parser.set_defaults(time_limit=None)


def run(args: argparse.Namespace) -> int:
    if not 0 < args.latency < 60:
        raise OptionError("--latency must lie between 0 and 60 seconds")
    variants = ("", f"--workers {args.workers}", f"--suboptimality {_FACTOR}", f"-k {args.k}")
    with chosen_tasks(args) as (tasks, _), tempfile.TemporaryDirectory(prefix="ksearch-bench-") as folder:
        (config := Path(folder, "layers.toml")).write_text(_CONFIG.format(args.latency))
        with ThreadPoolExecutor(args.jobs) as pool:
            measured = list(pool.map(lambda task: _measure(task, config, variants), tasks))
    rows = [row for row in measured if row is not None]
    print(
        f"{len(rows)} of {len(tasks)} tasks solved in every way. Calls are the last layer's, and count as at least 1.\n"
    )
    if rows:
        _print_table(rows, variants)
    if not all(row.agrees for row in rows):
        print("\nThe plans' costs DIFFER")
        return 1
    return 0


def _measure(task: Task, config: Path, variants: tuple[str, ...]) -> _Row | None:
    command = "estimate", "--estimators", str(config), "--seed", str(task.variables.get("seed", 0))
    runs = []
    for variant in variants:
        measured = ours(task, Limits(), *command, *variant.split())
        if not (measured.answered and measured.plans):
            print(f"{task.name}, {variant or 'default'}: {measured.outcome.status}", file=sys.stderr)
            return None
        fields = measured.outcome.fields
        runs.append(_Run(measured.wall_seconds, fields["statistics"]["calls"][-1], *fields["cost_interval"]))
    one, workers, factor, ranked = runs
    row = _Row(one, workers, factor, ranked, _priced_actions(task))
    made = ", ".join(f"{each.calls} in {each.seconds:.2f} s" for each in runs)
    print(f"{task.name}: {row.actions} actions; calls {made}", file=sys.stderr)
    return row


def _priced_actions(task: Task) -> int:
    """The calls that estimating every action would make: the preset makes none for a free one."""
    ground = load(*task.files)._prepare(Run()).ground
    return len({(operator.action, operator.cost) for operator in ground.operators if operator.cost})


def _print_table(rows: list[_Row], variants: tuple[str, ...]) -> None:
    _, workers, factor, ranked = variants
    ratios = {
        f"`{workers}`: speed, against one": [row.one.seconds / row.workers.seconds for row in rows],
        f"`{workers}`: calls, against one": [_ratio(row.workers.calls, row.one.calls) for row in rows],
        f"`{factor}`: calls, against the optimum's": [_ratio(row.factor.calls, row.one.calls) for row in rows],
        f"`{ranked}`: calls, against one for every action": [_ratio(row.ranked.calls, row.actions) for row in rows],
    }
    print("| ratio | geometric mean | least | most |\n| --- | ---: | ---: | ---: |")
    for name, values in ratios.items():
        print(f"| {name} | {geometric_mean(values):.2f} | {min(values):.2f} | {max(values):.2f} |")


def _ratio(calls: int, other: int) -> float:
    return max(calls, 1) / max(other, 1)
