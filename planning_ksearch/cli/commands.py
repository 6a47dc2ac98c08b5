"""Parsing a command line, running its subcommand, and turning errors into exit codes."""

from __future__ import annotations

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

from planning_ksearch import __version__
from planning_ksearch.cli import process, refusals
from planning_ksearch.errors import KSearchError, LimitReached, OptionError, warnings_to

if TYPE_CHECKING:
    from planning_ksearch.cli.session import Session

COMMANDS = {
    "topk": "the k best plans, or all plans within a cost bound",
    "count": "how many plans there are at each cost",
    "sample": "plans drawn uniformly from all within a cost bound",
    "diverse": "k plans within a cost bound that differ as much as possible",
    "estimate": "the best plan when costs come from increasingly expensive estimators",
    "goals": "the best plans for each of many goals",
    "recognize": "which of many goals best explains some observed actions",
    "explain": "what each step of a plan is for, and which goals conflict",
    "paths": "the k shortest paths in a graph, a map or a puzzle",
    "inspect": "the size of a task after grounding",
    "validate": "replay plans, and name the first step that fails",
}

_EPILOG = """example:
  ksearch topk domain.pddl problem.pddl -k 100

exit codes:
  0 solved or exhausted   11 unsolvable        22 out of memory   23 out of time
  2 wrong usage           31 malformed input   34 not classical planning
  1 invalid plan, or another error             130, 143 interrupted   25 out of estimator calls"""

_BROKEN_PIPE = 141


class _UsageError(SystemExit):
    """argparse's exit, with the message that it printed."""

    message: str


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        try:
            super().error(message)
        except SystemExit as stop:
            error = _UsageError(stop.code)
            error.message = message
            raise error from None


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="ksearch",
        description="Exact top-k, one-to-many and estimated-cost search for classical planning.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"ksearch {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    if not argv or argv[0] not in COMMANDS:
        for name, summary in COMMANDS.items():
            commands.add_parser(name, help=summary)
        parser.parse_args(argv or ["--help"])
        parser.error("the command comes first")
    # Only the chosen command is imported. Abbreviations are off, since a new flag would break them.
    module = importlib.import_module(f"{__package__}.{argv[0]}")
    command = _Parser(prog=f"ksearch {argv[0]}", description=module.__doc__, allow_abbrev=False)
    module.add_arguments(command)
    refusals.add(command, argv[0])
    command.add_argument("--json", action="store_true", help="print one JSON object")
    command.set_defaults(command=argv[0], run=module.run)
    return command.parse_intermixed_args(argv[1:])


def run(argv: Sequence[str], session: Session | None = None) -> int:
    """Run a command and return its exit code."""
    from planning_ksearch.cli.session import Session
    from planning_ksearch.files.claims import guarded

    session = session or Session()
    try:
        args = parse(argv)
    except _UsageError as error:
        session.configure(argparse.Namespace(command=argv[0], json="--json" in argv))
        session.close_json("error", error=error.message)
        return OptionError.exit_code
    session.configure(args)
    try:
        with warnings_to(session.warn), guarded():
            code: int = args.run(args, session)
    except LimitReached as limit:
        return session.finish(limit.status)
    except MemoryError:
        return session.finish("memout")
    except KSearchError as error:
        return session.fail(str(error), error.exit_code)
    except BrokenPipeError:
        raise
    except OSError as error:
        return session.fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    return code


def run_process() -> NoReturn:
    # Importing and grounding make many objects and few cycles.
    gc.set_threshold(200_000, 50, 100)
    from planning_ksearch.cli.session import Session

    sys.set_int_max_str_digits(0)
    session = Session()
    process.prepare_streams()
    session.take_over_process()
    process.release_signals()
    # The paper's preset runs no code of the user's, and a second thread costs address space.
    if sys.argv[1:2] == ["estimate"] and "paper" not in sys.argv:
        session.lend_main_thread(lambda: _run_and_exit(session))
    _run_and_exit(session)


def _run_and_exit(session: Session) -> NoReturn:
    try:
        try:
            code = run(sys.argv[1:], session)
        except SystemExit as stop:
            code = int(stop.code or 0)  # after --help or --version, whose text may yet fail to be written
        sys.stdout.flush()
    except BrokenPipeError:
        code = _BROKEN_PIPE
    except OSError as error:
        print(f"ksearch: error: cannot write the output: {error.strerror}", file=sys.stderr)
        code = 1
    except KeyboardInterrupt:
        code = 130
    except BaseException as error:  # a fault of ours, which on another thread would leave the process waiting
        sys.excepthook(type(error), error, error.__traceback__)
        code = 1
    sys.stderr.flush()
    os._exit(code)  # freeing a large task object by object would overrun the time limit
