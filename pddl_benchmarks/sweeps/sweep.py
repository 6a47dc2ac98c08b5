"""A sweep: check every configuration, then make the runs that the results file lacks."""

from __future__ import annotations

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.peers import PEERS
from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.sweeps import executors
from pddl_benchmarks.sweeps.jobs import Job
from pddl_benchmarks.sweeps.runner import run_ksearch
from pddl_benchmarks.sweeps.store import lock_results, open_store, results_file
from pddl_benchmarks.tasks.archives import location
from pddl_benchmarks.tasks.discovery import printable
from planning_ksearch.errors import OptionError
from planning_ksearch.estimators.configs.reading import load as load_config
from planning_ksearch.files.text import read_text

# A task with one plan, which any configuration finishes at once.
TRIAL = {
    "domain.pddl": "(define (domain trial) (:predicates (ready) (done))"
    " (:action go :parameters () :precondition (ready) :effect (and (done) (not (ready)))))",
    "problem.pddl": "(define (problem trial) (:domain trial) (:init (ready)) (:goal (done)))",
    "goals": "(done)",
}


def _trial_args(job: Job) -> tuple[str, ...]:
    """The job's command line without the files and actions that only fit its own task."""
    if job.args[0] == "recognize":
        return job.args
    stand_ins = {"--goals": "goals", "--estimators": "paper"}
    files, args = set(map(str, job.other_files)), list(job.args)
    for index, flag in enumerate(job.args[:-1]):
        if flag in configs.REPEATED and job.args[0] != "paths":
            args[index + 1] = "go"
        elif flag in stand_ins and args[index + 1] in files:
            args[index + 1] = stand_ins[flag]
    return tuple(args)


def _check_command(job: Job) -> None:
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as folder:
        for name, text in TRIAL.items():
            Path(folder, name).write_text(text)
        own = job.args[0] in ("paths", "recognize")
        files = [str(location(job.task_files))] if own else ["domain.pddl", "problem.pddl"]
        outcome = run_ksearch(_trial_args(job), files, Scratch(Path(folder), Limits(seconds=5)), job.executable)
    if outcome.status == "refused":
        raise OptionError(f"configuration {job.config!r}: {outcome.message.splitlines()[-1]}")


def check_configs(jobs: list[Job], workers: int) -> None:
    """Let ksearch itself judge each command line, so that every option and pairing that it refuses is caught."""
    ours = [job for job in jobs if job.args[0] not in PEERS]
    estimates = [configs.options(job.args) for job in ours if job.args[0] == "estimate" and job.other_files]
    for file, seed in dict.fromkeys((options.estimators, options.seed) for options in estimates):
        load_config(file, seed, read_text)
    trials = {job.config if job.args[0] == "paths" else (job.executable, _trial_args(job)): job for job in ours}
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(_check_command, trials.values()))


def run_sweep(jobs: list[Job], out: Path, workers: int, cluster: str | None) -> int:
    """Returns how many runs could not be made. They stay pending."""
    with lock_results(out, lambda: _tell(f"another sweep is writing {out}; waiting for it to end")):
        return _run_missing_jobs(jobs, out, workers, cluster)


def _tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def _run_missing_jobs(jobs: list[Job], out: Path, workers: int, cluster: str | None) -> int:
    missing = jobs
    if results_file(out).exists():
        with open_store(out, create=True) as store:
            missing = store.missing(jobs)
    check_configs(missing, workers)
    _tell(f"{len(jobs)} runs: {len(jobs) - len(missing)} already made, {len(missing)} to make")

    console, lost = Console(stderr=True), 0
    columns = *Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn()
    progress = Progress(*columns, console=console, refresh_per_second=2, disable=not console.is_terminal)
    results = executors.run_on_cluster(missing, cluster, _tell) if cluster else executors.run_locally(missing, workers)
    with open_store(out, create=True) as store, progress, closing(results):
        store.expect(jobs)
        bar = progress.add_task("runs", total=len(missing))
        for count, (job, result) in enumerate(results, 1):
            if isinstance(result, BaseException):
                lost += 1
                message = f"not run ({_cause(result)})"
            else:
                store.add(job.key, result)
                message = "; ".join([f"{result['status']} in {result['wall_seconds']:.2f} s", *result["faults"]])
            progress.advance(bar)
            if isinstance(result, BaseException) or not console.is_terminal:
                _tell(f"[{count}/{len(missing)}] {job.domain}/{job.problem}, {job.config}: {message}")
    if lost:
        _tell(f"{lost} of {len(missing)} runs could not be made; the same command tries them again")
    return lost


def _cause(error: BaseException) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    return f"{type(error).__name__}: {error}"
