"""Finding tasks in folders laid out like downward-benchmarks."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from planning_ksearch.errors import OptionError
from planning_ksearch.pddl import find_domain


@dataclass(frozen=True)
class Task:
    domain: str  # the folder's name
    problem: str
    files: tuple[Path, ...]  # domain and problem, or one graph
    variables: Mapping[str, object] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.domain}/{self.problem}"


def printable(text: str) -> str:
    """File names may hold undecodable bytes or a terminal's control codes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def natural_key(text: str) -> list[str | int]:
    """A sort key that puts p2 before p10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", text))]


def _is_domain(file: Path) -> bool:
    with file.open("rb") as stream:
        head = stream.read(1 << 16).replace(b"\0", b"")  # enough of UTF-16 to find a keyword
    kind = re.search(rb"\(\W*define\W*\(\W*(domain|problem)", re.sub(rb";[^\r\n]*", b"", head), re.IGNORECASE)
    return kind[1].lower() == b"domain" if kind else "domain" in file.name.lower()


def _tasks_in(folder: Path) -> list[Task]:
    files = [f for f in folder.iterdir() if f.suffix.lower() == ".pddl" and f.name[0] != "." and f.is_file()]
    domains = set(filter(_is_domain, files))
    # A lone domain file serves every problem, unless a number in its name ties it to one of them.
    lone = next((f for f in domains if len(domains) == 1 and not re.search(r"\d.*dom|dom.*\d", f.stem.lower())), None)
    return [task_at(file, lone) for file in sorted(set(files) - domains, key=lambda f: (natural_key(f.name), f.name))]


def task_at(problem: Path, domain: Path | None = None) -> Task:
    problem = Path(os.path.abspath(problem))
    names = printable(problem.parent.name), printable(problem.name)
    if problem.suffix.lower() != ".pddl":
        return Task(*names, (problem,))
    beside = [
        ("goals", problem.with_name("hyps.dat")),
        ("goals", problem.with_suffix(".goals")),
        ("estimators", problem.with_suffix(".estimators.toml")),
    ]
    found: dict[str, object] = {name: file for name, file in beside if file.is_file()}
    return Task(*names, (Path(os.path.abspath(domain or find_domain(problem))), problem), found)


def folders_in(path: Path) -> Iterator[Path]:
    """The folder and all below it that are not hidden, each once whatever links lead to it."""
    seen = set()
    for folder, subfolders, _ in os.walk(path, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = sorted((name for name in subfolders if name[0] != "."), key=natural_key)
        yield Path(folder)


def discover(path: Path) -> list[Task]:
    """The tasks in a folder and its subfolders, or the one task that a problem file is."""
    if path.is_file():
        return [task_at(path)]
    tasks = [task for folder in folders_in(path) for task in _tasks_in(folder)]
    if not tasks:
        raise OptionError(f"no tasks in {path}: expected domain and problem files that end in .pddl")
    return tasks


def repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def distinct(tasks: Iterable[Task]) -> list[Task]:
    """Drop repeats, and lengthen the names of different folders that are called the same."""
    kept = list({(task.files, task.problem, repr(task.variables)): task for task in tasks}.values())
    depth = 1
    while shared := repeated(domain for domain, _ in {(task.domain, task.files[-1].parent) for task in kept}):
        depth += 1
        for index, task in enumerate(kept):
            if task.domain in shared:
                kept[index] = replace(task, domain=printable("/".join(task.files[-1].parent.parts[-depth:])))
    if twice := repeated(task.name for task in kept):
        raise OptionError(f"the task {twice[0]} is listed twice with different settings: give each its own `name`")
    return kept
