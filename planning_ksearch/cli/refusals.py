"""Reasons why a command lacks a flag that other commands have. Users see these instead of "unrecognized arguments"."""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import Any

_BOUNDS = ("-k", "--quality", "--max-cost")
_PLAN_EQUIVALENCES = ("--unordered", "--order-of", "--minimal", "--minimal-sets")
_PLAN_SETS = ("--loopless", *_PLAN_EQUIVALENCES)
_APPROXIMATIONS = ("--quick", "--suboptimality", "--anytime")
_OUTPUTS = ("--summary", "--dot")

_REASONS: dict[str, dict[tuple[str, ...], str]] = {
    "count": {
        _APPROXIMATIONS: "a count is either exact or of no use",
        ("-k",): "it counts all plans within the cost bound",
        (*_OUTPUTS, "--plan-file"): "it lists no plans; --by-action shows which actions they share",
    },
    "sample": {("-k",): "the number of plans to draw is -n", _APPROXIMATIONS: "a uniform draw needs all plans"},
    "diverse": {_PLAN_EQUIVALENCES: "it compares multisets of actions, and chooses among all plans within the bound"},
    "estimate": {
        (*_PLAN_SETS, "--compare"): "it ranks all plans by their estimates, and has no plan sets",
        ("--anytime",): "it is always anytime, and gives the best plan so far at a limit",
    },
    "goals": {("--compare",): "steps are compared for one goal at a time; use topk"},
    "recognize": {
        (*_BOUNDS, *_PLAN_SETS, "--compare", *_OUTPUTS): "a goal's probability rests on its two cheapest plans alone"
    },
    "explain": {
        (
            "-k",
            "--quality",
            *_PLAN_SETS,
            "--compare",
            "--summary",
        ): "it looks only at the best plan; topk lists others",
        ("--plan-file",): "it writes no plans; --plan FILE gives it one to explain",
    },
    "paths": {
        ("--compare",): "an edge has no name or arguments that a pattern could match",
        ("--plan-file",): "a path is no PDDL plan; use --json",
        ("--keep-all-actions",): "no edge of a graph is ever left out",
    },
}
_REASONS_FOR_ALL_COMMANDS = {
    ("--by-action",): "that is an option of count; --summary shows the same for plans that are listed",
    ("--allow-padding",): "only diverse leaves out padded plans",
}


class _Refuse(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        parser.error(self.const)


def add(parser: argparse.ArgumentParser, command: str) -> None:
    for flags, reason in (_REASONS.get(command, {}) | _REASONS_FOR_ALL_COMMANDS).items():
        for flag in flags:
            message, hidden = f"{command} cannot take {flag}: {reason}", argparse.SUPPRESS
            with suppress(argparse.ArgumentError):  # the command has this flag after all
                parser.add_argument(flag, action=_Refuse, nargs=0, const=message, default=hidden, help=hidden)
