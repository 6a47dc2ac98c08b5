"""From the options of a request to flags, and from the flags back to the request."""

from __future__ import annotations

import argparse
import functools
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from planning_ksearch.cli.session import Session
from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.options import Option, Options

if TYPE_CHECKING:
    from planning_ksearch.output.recorder import Recorder
    from planning_ksearch.search.request import Request
    from planning_ksearch.search.results import Results
    from planning_ksearch.tasks.task import Task

OptionsType = TypeVar("OptionsType", bound=Options)


class _File(NamedTuple):
    """A name that `load` never takes for PDDL text. A pathlib.Path would do, but importing that slows every start."""

    name: str

    def __fspath__(self) -> str:
        return self.name


def spell(option: str) -> str:
    return f"-{option}" if len(option) == 1 else f"--{option.replace('_', '-')}"


def add_options(
    parser: argparse.ArgumentParser, kind: type[Options], only: Collection[str] = (), **choices: Collection[str]
) -> None:
    """Add a flag for each option, or for those named in `only`. The value of a flag that is not given is None.

    A keyword argument replaces the choices of the option with that name.
    """
    for name, option in kind.declared.items():
        if option.help is None or (only and name not in only):
            continue
        if option.default is False:
            parser.add_argument(spell(name), action="store_true", default=None, help=option.help)
            continue
        parser.add_argument(
            spell(name),
            action="append" if option.default == () else "store",
            required=option.default is ...,
            type=_with_argparse_errors(option.parse),
            choices=choices.get(name, option.choices) or None,
            metavar=option.metavar,
            help=_help(option),
        )


def _help(option: Option[Any]) -> str | None:
    if option.default in (None, ...):
        return option.help
    return f"{option.help} ({'may be repeated' if option.default == () else f'default: {option.default}'})"


def _with_argparse_errors(parse: Callable[[str], object]) -> Callable[[str], object]:
    @functools.wraps(parse, updated=())
    def parsed(text: str) -> object:
        try:
            return parse(text)
        except OptionError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parsed


def add_task(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "domain", metavar="DOMAIN", help="the domain file; leave it out to have it found beside PROBLEM"
    )
    parser.add_argument("problem", metavar="PROBLEM", nargs="?", help="the problem file")


def add_task_and_options(parser: argparse.ArgumentParser, kind: type[Request]) -> None:
    from planning_ksearch.heuristics.planning import NAMES

    add_task(parser)
    add_options(parser, kind, heuristic=NAMES)


def given(kind: type[OptionsType], args: argparse.Namespace, **more: Any) -> OptionsType:
    return kind({name: value for name, value in vars(args).items() if value is not None} | more, spell)


def load_task(args: argparse.Namespace, session: Session) -> Task:
    from planning_ksearch.tasks.task import load

    task = load(_File(args.domain), None if args.problem is None else _File(args.problem), **session.limits())
    task._groundings.keeps_instantiation = False
    session.loaded(task._lifted.unit_cost)
    return task


def answer(
    request: Request, args: argparse.Namespace, session: Session, recorder: Recorder | None = None
) -> Results[Any]:
    """Load the task, and answer within what is then left of the limits. The `recorder` learns what is compared."""
    task = load_task(args, session)
    if recorder is not None and args.compare:
        from planning_ksearch.tasks.step_patterns import read_comparison

        recorder.comparison = read_comparison(args.compare, task._lifted)
    return request.but(**session.limits()).answer(task)
