"""Compare planner configurations over folders of PDDL tasks."""

from __future__ import annotations

import argparse
import gc
import importlib
import os
import pkgutil
import signal
import sys
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path

from pddl_benchmarks import studies
from pddl_benchmarks.arguments import memory_limit, positive, time_limit
from pddl_benchmarks.tasks import generate
from pddl_benchmarks.tasks.generators import GENERATORS
from planning_ksearch.cli.process import discard_output
from planning_ksearch.errors import KSearchError, OptionError
from planning_ksearch.files import kinds
from planning_ksearch.files.claims import claim, guarded
from planning_ksearch.files.writing import check_destination

EXAMPLES = """examples:
  ksearch-bench run --suite small --config "topk -k 100" --config "topk -k 100 --heuristic blind" --out small.db
  ksearch-bench run benchmarks/gripper --config "topk -k 100" --config "symk -k 100" --time-limit 60 --out gripper.db
  ksearch-bench report gripper.db --html gripper.html
"""


def _run(args: argparse.Namespace) -> int:
    from pddl_benchmarks.planners.configs import Config
    from pddl_benchmarks.planners.process import Limits
    from pddl_benchmarks.report.build import report
    from pddl_benchmarks.sweeps.experiment import Experiment
    from pddl_benchmarks.sweeps.jobs import plan_jobs
    from pddl_benchmarks.sweeps.store import results_file
    from pddl_benchmarks.sweeps.sweep import run_sweep
    from pddl_benchmarks.tasks.archives import discover_archives
    from pddl_benchmarks.tasks.discovery import discover, distinct

    if os.name != "posix":
        raise OptionError("sweeps run on Linux and macOS only")
    if args.cluster and args.jobs:
        raise OptionError("--jobs is for local runs; on a cluster, each worker thread makes one run at a time")
    claim(results_file(args.out), "--out")
    experiment = Experiment.load(args.experiment) if args.experiment else Experiment()
    limits = Limits(
        experiment.limits.seconds if args.time_limit is None else time_limit(args.time_limit),
        experiment.limits.memory if args.memory_limit is None else memory_limit(args.memory_limit),
    )
    configs = [*experiment.configs, *map(Config.parse, args.config)]
    if not configs:
        raise OptionError('nothing to run: give --config, such as --config "topk -k 100", or --experiment')
    if args.only:
        chosen = [c for c in configs if any(c.name == name or fnmatchcase(c.name, name) for name in args.only)]
        if not chosen:
            raise OptionError(f"--only matches none of: {', '.join(repr(config.name) for config in configs)}")
        configs = chosen
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-") as generated:
        recognizing = [config.recognizes for config in configs]
        if any(recognizing) and (args.suite or not all(recognizing)):
            raise OptionError("recognition takes folders of archives, so it needs a sweep of its own")
        if any(recognizing):
            tasks = [task for folder in args.folders for task in discover_archives(folder)]
        else:
            tasks = experiment.tasks(args.folders, Path(generated))
        if args.suite:
            tasks += discover(generate.write_suite(args.suite, Path(generated, args.suite)))
        if not tasks:
            raise OptionError("no tasks: give a folder of PDDL files, or --suite small")
        jobs = plan_jobs(distinct(tasks), configs, limits, args.validate)
        lost = run_sweep(jobs, args.out, max(1, min(args.jobs or 1, len(jobs))), args.cluster)
    print(report(args.out))
    return 1 if lost else 0


def _report(args: argparse.Namespace) -> int:
    from pddl_benchmarks.report.build import report
    from pddl_benchmarks.sweeps.store import results_file

    claim(results_file(args.results))
    gc.disable()  # rows hold no cycles, and searching a large sweep's for them takes longer than the report
    try:
        print(report(args.results, args.baseline, args.min_seconds, args.runs, args.html, args.csv, args.lab))
    finally:
        gc.enable()
    return 0


def _generate(args: argparse.Namespace) -> int:
    print(generate.write(args.domain, args.size, args.seed, args.out, args.goals))
    return 0


def _study(args: argparse.Namespace) -> int:
    study = importlib.import_module(f"{studies.__name__}.{args.name}")
    parser = argparse.ArgumentParser(prog=f"ksearch-bench study {args.name}", description=study.__doc__)
    study.add_arguments(parser)
    options = parser.parse_args(args.options)
    if "plot" in options:
        check_destination("--plot", str(options.plot), kinds.PLOT)
    return int(study.run(options))


def _replays(text: str) -> int | None:
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of plans or `all`, not {text!r}")
    return None if text == "all" else int(text)


def _parser() -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(prog="ksearch-bench", description=__doc__, epilog=EXAMPLES, formatter_class=raw)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run or resume a sweep", epilog=EXAMPLES, formatter_class=raw)
    run.set_defaults(action=_run)
    add = run.add_argument
    add("folders", nargs="*", type=Path, metavar="DIR", help="a folder of tasks, searched in depth, or a problem file")
    add("--suite", choices=generate.SUITES, help="generated tasks from our own domains")
    add(
        "--config",
        action="append",
        default=[],
        help="a ksearch command without its files, or kstar-planner, symk, fast-downward or translator; repeatable",
    )
    add("--experiment", metavar="TOML", help="an experiment file, or the name of a bundled one")
    add("--only", action="append", metavar="PATTERN", help="only the configurations with such names; repeatable")
    add("--out", required=True, type=Path, metavar="RESULTS", help="the SQLite file to create or continue")
    add("--time-limit", metavar="TIME", help="wall clock, for each run: seconds, or 30m or 2h (default 300)")
    add("--memory-limit", metavar="SIZE", help="for each run's processes together (default 4G)")
    add("--validate", type=_replays, default=5, metavar="N|all", help="plans to replay for each run (default 5)")
    add("--jobs", type=positive, metavar="N", help="runs at a time on this machine (default 1)")
    add("--cluster", metavar="ADDRESS", help="run on the workers of this Dask scheduler")

    report = commands.add_parser("report", help="print and export a sweep's results")
    report.set_defaults(action=_report)
    add = report.add_argument
    add("results", type=Path, metavar="RESULTS")
    add("--baseline", action="append", default=[], metavar="NAME", help="compare the others with this; repeatable")
    add("--min-seconds", type=float, default=0, metavar="N", help="compare only where the baseline takes this long")
    add("--runs", action="store_true", help="also list every run")
    add("--html", type=Path, metavar="FILE", help="write one self-contained page with tables and plots")
    add("--csv", type=Path, metavar="FILE", help="write one row a run")
    add("--lab", type=Path, metavar="FILE", help="write Downward Lab's properties file")

    write = commands.add_parser("generate", help="write a task of one of our domains")
    write.set_defaults(action=_generate)
    add = write.add_argument
    add("domain", choices=GENERATORS, metavar="DOMAIN", help=", ".join(GENERATORS))
    add("--size", type=positive, required=True, metavar="N", help="3 is tiny, 12 is hard")
    add("--seed", type=int, default=0, metavar="S", help="default 0")
    add("--goals", type=positive, default=generate.GOALS, metavar="N", help="goals in the goals file (default 8)")
    add("--out", required=True, type=Path, metavar="DIR", help="a folder for this domain")

    study = commands.add_parser("study", help="run a measurement that is not a sweep")
    study.set_defaults(action=_study)
    study.add_argument("name", choices=[m.name for m in pkgutil.iter_modules(studies.__path__) if m.name[0] != "_"])
    study.add_argument("options", nargs=argparse.REMAINDER, help="the study's own options; try --help")
    return parser


def main(argv: list[str] | None = None) -> int:
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # unwind, so that scratch files go
    args = argparse.Namespace(action=None)
    try:
        try:
            args = _parser().parse_args(argv)
            with guarded():
                return int(args.action(args))
        finally:
            _flush_output()
    except BrokenPipeError:
        return 0
    except (KSearchError, OSError) as error:
        print(f"ksearch-bench: {error}", file=sys.stderr)
        return error.exit_code if isinstance(error, KSearchError) else 1
    except MemoryError:
        print("ksearch-bench: out of memory", file=sys.stderr)
        return 1
    except BaseException as error:
        if not _comes_from_ctrl_c(error):
            raise
        resume = "; finished runs are stored, and the same command resumes" if args.action is _run else ""
        print(f"ksearch-bench: interrupted{resume}", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)


def _flush_output() -> None:
    try:
        sys.stdout.flush()
    except OSError as error:
        discard_output()
        if isinstance(error, BrokenPipeError):
            raise
        raise KSearchError(f"cannot write the output: {error.strerror}") from None


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """A library that is interrupted while it is imported may raise another error in its place."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _comes_from_ctrl_c(error.__context__))
