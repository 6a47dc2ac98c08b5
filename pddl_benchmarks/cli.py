"""Compare planner configurations over folders of PDDL tasks."""

from __future__ import annotations

import argparse
import importlib
import pkgutil
import sys

from pddl_benchmarks import studies
from planning_ksearch.errors import KSearchError


def _study(args: argparse.Namespace) -> int:
    study = importlib.import_module(f"{studies.__name__}.{args.name}")
    parser = argparse.ArgumentParser(prog=f"ksearch-bench study {args.name}", description=study.__doc__)
    study.add_arguments(parser)
    return int(study.run(parser.parse_args(args.options)))


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="ksearch-bench", description=__doc__)
    study = parser.add_subparsers(required=True).add_parser("study", help="run a measurement made inside one process")
    study.add_argument("name", choices=[m.name for m in pkgutil.iter_modules(studies.__path__) if m.name[0] != "_"])
    study.add_argument("options", nargs=argparse.REMAINDER, help="the study's own options; try --help")
    try:
        return _study(parser.parse_args(argv))
    except KSearchError as error:
        print(f"ksearch-bench: {error}", file=sys.stderr)
        return error.exit_code
