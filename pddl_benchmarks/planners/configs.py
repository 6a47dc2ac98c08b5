"""A configuration is a command line without the task: `topk -k 100`, or a peer such as `symk -k 100`."""

from __future__ import annotations

import argparse
import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from pddl_benchmarks.planners.peers import PEERS
from planning_ksearch.errors import OptionError

COMMANDS = ("topk", "count", "sample", "diverse", "goals", "recognize", "estimate", "paths", "inspect")
FILE_FLAGS = {"goals": "--goals", "estimate": "--estimators"}
PLACEHOLDER = re.compile(r"\{(\w+)\}")
# Flags that decide what is asked, as opposed to how it is searched for.
VALUES: dict[str, type] = {"-k": int, "-n": int, "--quality": float, "--max-cost": float, "--seed": int}
VALUES |= dict.fromkeys(("--goals", "--estimators", "--l-est", "--l-prune", "--resolution", "--suboptimality"), str)
VALUES |= {"--beta": float, "--discard-cost": float}
PEERS_ONLY = ("--symmetries", "--recognize")
REPEATED = ("--using", "--avoiding", "--order-of")
SWITCHES: tuple[str, ...] = ("--quick", "--anytime")
SWITCHES += ("--loopless", "--unordered", "--keep-all-actions", "--state-dependent", "--minimal", "--minimal-sets")
METHOD = ("--algorithm", "--heuristic", "--aggregate", "--update", "--threads")
RESERVED = ("--time-limit", "--memory-limit", "--plan-file", "--dot", "--plot", "--help", "-h")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(message)


def _attribute(flag: str) -> str:
    return flag.lstrip("-").replace("-", "_")


@cache
def _parser(program: str) -> _Parser:
    peer = PEERS.get(program)
    parser = _Parser(add_help=False, allow_abbrev=False)
    for flag in (*VALUES, *REPEATED, *SWITCHES, *PEERS_ONLY):
        if not (flag in peer.flags if peer else flag not in PEERS_ONLY):
            parser.set_defaults(**{_attribute(flag): None if flag in (*VALUES, *REPEATED) else False})
        elif flag in VALUES:
            parser.add_argument(flag, type=VALUES[flag])
        else:
            parser.add_argument(flag, action="append" if flag in REPEATED else "store_true")
    if peer and peer.implies:
        parser.set_defaults(**{_attribute(peer.implies): True})
    if peer and peer.heuristics:
        parser.add_argument("--heuristic", choices=peer.heuristics, default=peer.heuristics[0])
    return parser


def options(args: Sequence[str]) -> argparse.Namespace:
    """What a command line asks for.

    `command` is the ksearch command that it amounts to, and `rest` has its other flags. `exact` says whether a run that
    meets no limit proves its answer the best.
    """
    program, peer = args[0], PEERS.get(args[0])
    parsed, rest = _parser(program).parse_known_args(args[1:])
    if peer and rest:
        takes = ", ".join([*peer.flags, *["--heuristic"] * bool(peer.heuristics)]) or "no options"
        raise OptionError(f"{program} does not take {rest[0]}; it takes {takes}")
    if peer and not all(value is None or value >= 1 for value in (parsed.k, parsed.quality)):
        raise OptionError("-k and --quality must be at least 1")
    parsed.command = program if peer is None else "goals" if parsed.goals else peer.command
    parsed.command = "recognize" if parsed.recognize else parsed.command
    parsed.rest = rest
    parsed.exact = not (parsed.quick or parsed.suboptimality or (peer and parsed.anytime))
    if peer and peer.command == "diverse" and parsed.k is None:
        raise OptionError(f"{program} needs -k")
    if program == "paths" and "--count" in rest:
        parsed.command = "count"
    if parsed.command in ("topk", "goals", "paths") and (parsed.k, parsed.quality, parsed.max_cost) == (None,) * 3:
        parsed.k = 1
    if parsed.estimators == "paper":
        parsed.seed = parsed.seed or 0
    return parsed


def value_of(args: Sequence[str], flag: str) -> str | None:
    return args[args.index(flag) + 1] if flag in args[:-1] else None


def question(parsed: argparse.Namespace) -> dict[str, Any]:
    """The options that decide the answer. Runs on the same files that agree on them must give the same costs."""
    flags = [flag for flag in (*VALUES, *SWITCHES, *REPEATED) if flag not in FILE_FLAGS.values()]
    names = ["command", *map(_attribute, flags)]
    asked = {name: value for name in names if (value := getattr(parsed, name)) is not None and value is not False}
    if "--source" in parsed.rest or parsed.command == "paths":  # the other flags describe the graph and the query
        method = {i + j for i, arg in enumerate(parsed.rest) if arg in METHOD for j in (0, 1)}
        asked["query"] = [arg for i, arg in enumerate(parsed.rest) if i not in method]
    return asked


def substitute(text: str, variables: Mapping[str, object]) -> str:
    return PLACEHOLDER.sub(lambda match: str(variables.get(match[1], match[0])), text)


@dataclass(frozen=True)
class Config:
    name: str
    args: tuple[str, ...]  # may hold {placeholders} that each task fills
    folder: Path  # what relative file names start from
    executable: str | None = None  # another installed ksearch

    @classmethod
    def parse(cls, text: str, name: str | None = None, folder: Path = Path()) -> Config:
        try:
            words = shlex.split(text)
        except ValueError as error:
            raise OptionError(f"configuration {text!r}: {error}") from None
        words = words[1:] if words[:1] == ["ksearch"] else words
        name, executable = name or " ".join(words), None
        if words and os.sep in words[0]:
            executable = os.path.abspath(folder / os.path.expanduser(words.pop(0)))
        programs = COMMANDS if executable else (*COMMANDS, *PEERS)
        args = [part for word in words for part in (word.split("=", 1) if word.startswith("--") else [word])]
        if not args or args[0] not in programs:
            raise OptionError(f"configuration {text!r} must start with one of: {', '.join(programs)}")
        if reserved := [arg for arg in args if arg in RESERVED]:
            raise OptionError(f"configuration {text!r}: leave out {reserved[0]}; the sweep sets limits and output")
        if (flag := FILE_FLAGS.get(args[0])) and flag not in args:
            args += [flag, f"{{{flag[2:]}}}"]
        return cls(name, tuple(args), folder, executable)

    @property
    def recognizes(self) -> bool:
        return self.args[0] == "recognize" or "--recognize" in self.args

    def for_task(self, variables: Mapping[str, object]) -> tuple[list[str], list[Path]]:
        """The command line for one task, and the files that it names."""
        if missing := [name for arg in self.args for name in PLACEHOLDER.findall(arg) if name not in variables]:
            hint = {
                "goals": "put PROBLEM.goals or hyps.dat beside it, or give --goals FILE",
                "estimators": "put PROBLEM.estimators.toml beside it, or give --estimators paper",
            }.get(missing[0], "set it in the experiment's grid or task list")
            raise OptionError(f"the task has no {{{missing[0]}}}: {hint}")
        args, files = [substitute(arg, variables) for arg in self.args], []
        for index, flag in enumerate(args[:-1]):
            name = args[index + 1]
            if flag in ("--goals", "--priors") or (flag == "--estimators" and (self.folder / name).suffix):
                file = Path(os.path.abspath(self.folder / name))
                if not file.is_file():
                    raise OptionError(f"no such file: {file}")
                args[index + 1] = str(file)
                files.append(file)
        return args, files
