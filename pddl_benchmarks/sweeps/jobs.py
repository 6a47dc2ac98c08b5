"""A job is one configuration on one task. Its key changes with anything that could change its result."""

from __future__ import annotations

import hashlib
import json
import os
import re
import subprocess
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from pathlib import Path

import planning_ksearch
from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.peers import PEERS
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.tasks.discovery import Task, printable, repeated
from planning_ksearch.errors import OptionError
from planning_ksearch.files.claims import claim
from planning_ksearch.files.text import read_text


@dataclass(frozen=True)
class Job:
    key: str
    domain: str
    problem: str
    config: str
    template: tuple[str, ...]  # the configuration's command line
    args: tuple[str, ...]  # the same, filled in for this task
    task_files: tuple[Path, ...]
    other_files: tuple[Path, ...]
    task: str  # a digest of the task's files
    inputs: str  # a digest of the other files
    limits: Limits
    replays: int | None  # how many plans to validate; None for all
    executable: str | None = None  # another installed ksearch
    contents: dict[Path, bytes] = field(default_factory=dict)

    def packed(self) -> Job:
        """This job with its files inside, for a machine that does not have them."""
        return replace(self, contents={file: file.read_bytes() for file in (*self.task_files, *self.other_files)})

    def unpacked(self, folder: Path) -> Job:
        """The reverse of `packed`. Files keep their relative places, since one may name another."""
        moved = {file: folder / file.relative_to(file.anchor) for file in self.contents}
        for file, copy in moved.items():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(self.contents[file])
        args = tuple(str(moved.get(Path(arg), arg)) for arg in self.args)
        return replace(self, args=args, task_files=tuple(moved.get(file, file) for file in self.task_files))


def _digest(value: object) -> str:
    return hashlib.sha256(value if isinstance(value, bytes) else json.dumps(value).encode()).hexdigest()[:24]


def _content(file: Path) -> str:
    claim(file)
    return _digest(file.read_bytes())


@cache
def version(program: str) -> str:
    """The version of the planner behind a command. Ours ends in a digest of its code, which tells builds apart."""
    if os.path.isabs(program):
        return _installed_version(program)
    package = PEERS[program].package if program in PEERS else "planning-ksearch"
    try:
        number = metadata.version(package)
    except metadata.PackageNotFoundError:
        if program in PEERS:
            raise OptionError(f"{program} is not installed: in a clone, pip install '.[peers]'") from None
        number = "source"
    if program in PEERS:
        return f"{package} {number}"
    code = sorted(file for file in Path(planning_ksearch.__file__).parent.rglob("*") if file.suffix in (".py", ".so"))
    return f"{package} {number}+{_digest([_digest(file.read_bytes()) for file in code])[:8]}"


def _installed_version(executable: str) -> str:
    """Two builds may print the same version, so the executable's date is added. Every install changes that date."""
    try:
        asked = subprocess.run([executable, "--version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise OptionError(f"cannot run {executable}: {getattr(error, 'strerror', 'it does not answer')}") from None
    if not (printed := re.search(rb"ksearch ([!-~]+)\s*\Z", asked.stdout)):
        raise OptionError(f"{executable} is not a ksearch: it does not answer --version as one")
    return f"ksearch {printed[1].decode()}+{_digest([executable, os.stat(executable).st_mtime_ns])[:8]}"


def _named_in(file: Path) -> list[Path]:
    """The cost tables and Python files beside an estimator config that it names."""
    if file.suffix.lower() != ".toml":
        return []
    strings = [match[2] for match in re.finditer(r"""(["'])(.*?)\1""", read_text(file))]
    modules = [text.split(":")[0] for text in strings if ":" in text]
    names = [*strings, *modules, *(f"{module.replace('.', '/')}.py" for module in modules)]
    return sorted({Path(os.path.abspath(file.parent / name)) for name in names if os.path.isfile(file.parent / name)})


def plan_jobs(tasks: list[Task], sweep: list[configs.Config], limits: Limits, replays: int | None) -> list[Job]:
    """List the jobs task by task, so that a sweep that is cut short has run all configurations on the same tasks."""
    if twice := repeated(config.name for config in sweep):
        raise OptionError(f"two configurations are called {twice[0]!r}")
    content, named_in = cache(_content), cache(_named_in)
    jobs = []
    for task in tasks:
        for config in sweep:
            try:
                args, files = config.for_task(task.variables)
                configs.options(args)
                if not config.recognizes and (args[0] == "paths") != (len(task.files) == 1):
                    raise OptionError("`paths` takes graph files, and every other command takes .pddl files")
            except OptionError as error:
                raise OptionError(f"configuration {config.name!r} on {task.name}: {error}") from None
            # Files count by their contents, so that a folder can move.
            portable = [content(Path(arg)) if Path(arg) in files else arg for arg in args]
            other = (*files, *(named for file in files for named in named_in(file)))
            digests = _digest([content(file) for file in task.files]), _digest([content(file) for file in other])
            names = task.domain, printable(task.problem), printable(config.name)
            planner = version(config.executable or args[0])
            key = _digest([names, portable, digests, limits.seconds, limits.memory, replays, planner])
            commands = config.args, tuple(args)
            jobs.append(Job(key, *names, *commands, task.files, other, *digests, limits, replays, config.executable))
    return jobs
