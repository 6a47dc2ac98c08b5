"""Finding the problems of goal recognition in folders laid out like the field's data sets."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from pddl_benchmarks.tasks.discovery import Task, folders_in, natural_key, printable
from planning_ksearch.errors import OptionError
from planning_ksearch.tasks.archive import FILES

_PACKED = re.compile(r"\.(tar(\.(bz2|gz|xz))?|tbz2?|tgz|txz)$", re.IGNORECASE)
# As in logistics_p01_hyp-0_30_2, where 30% of the plan's steps were observed.
_SHARE = re.compile(r"hyp-\d+_(\d+|full)|_(\d+|full)(?:_\d+)?$")


def discover_archives(path: Path) -> list[Task]:
    """A task's files are one archive, or those of a folder that holds one problem."""
    path = Path(os.path.abspath(path))
    tasks = [_task(path, [path])] if path.is_file() else []
    for folder in folders_in(path):
        files = [file for file in folder.iterdir() if file.name[0] != "." and file.is_file()]
        files.sort(key=lambda file: natural_key(file.name))
        if set(FILES[:3]) <= {file.name.lower() for file in files}:
            tasks.append(_task(folder, [file for file in files if file.name.lower() in FILES]))
        else:
            tasks += [_task(file, [file]) for file in files if _PACKED.search(file.name)]
    if not tasks:
        raise OptionError(f"no problems of recognition in {path}: expected .tar.bz2 files, or folders with a hyps.dat")
    return tasks


def location(files: Sequence[Path]) -> Path:
    """What `ksearch recognize` takes."""
    return files[0] if len(files) == 1 else files[0].parent


def domain_and_share(problem: Path) -> tuple[str, int | None]:
    """From the folders if they are DOMAIN/SHARE/, and else from the problem's name. The share is in percent."""
    if problem.parent.name.isdecimal() and int(problem.parent.name) <= 100:
        return printable(problem.parent.parent.name), int(problem.parent.name)
    name = _PACKED.sub("", problem.name)
    if not (found := _SHARE.search(name)):
        return printable(problem.parent.name), None
    domain, share = printable(name.partition("_")[0]), found[1] or found[2]
    return domain + "-noisy" * ("noisy" in name and "noisy" not in domain), 100 if share == "full" else int(share)


def _task(problem: Path, files: Sequence[Path]) -> Task:
    return Task(printable(problem.parent.name), printable(problem.name), tuple(files))
