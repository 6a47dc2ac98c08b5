"""Files that are written whole or not at all, and plan files in IPC format."""

from __future__ import annotations

import os
import re
import stat
from typing import TYPE_CHECKING

from planning_ksearch._export.text import plan_text
from planning_ksearch.errors import OptionError

if TYPE_CHECKING:
    from planning_ksearch._plan import Plan


def check_destination(option: str, path: str) -> None:
    """Refuse, before the search, a file that could not be written after it."""
    if os.path.isdir(path) or not (os.access(path, os.W_OK) if _is_special(path) else _can_create(path)):
        raise _unwritable(option, path)


def write_whole(path: str, content: str | bytes) -> None:
    """Write a file whole or not at all. A link, a pipe or a device is written through, and never replaced."""
    folder, name = os.path.split(path)
    partial = path if _is_special(path) else os.path.join(folder, f".{name}.{os.getpid()}.part")
    try:
        with open(partial, "wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        if partial != path:
            os.replace(partial, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        if partial != path and os.path.exists(partial):
            os.unlink(partial)


def _is_special(path: str) -> bool:
    try:
        return not stat.S_ISREG(os.lstat(path).st_mode)
    except OSError:
        return False


def _can_create(path: str) -> bool:
    folder, name = os.path.split(path)
    return bool(name) and os.path.isdir(folder or ".") and os.access(folder or ".", os.W_OK)


def _unwritable(option: str, path: str) -> OptionError:
    return OptionError(f"{option} {path}: expected a file name in a folder that exists and can be written to")


class PlanFiles:
    """Writes `NAME.1`, `NAME.2`, ... Those of an earlier run go when this one has its first plan, or ends with none.

    Without `replace`, they are refused instead.
    """

    def __init__(self, option: str, name: str, *, numbers: int = 1, replace: bool = True) -> None:
        if not _can_create(name):
            raise _unwritable(option, name)
        self._name = name
        self._written = 0
        folder, stem = os.path.split(name)
        pattern = re.compile(re.escape(stem) + r"\.[1-9]\d*" * numbers)
        self._stale = sorted(
            os.path.join(folder, entry) for entry in filter(pattern.fullmatch, os.listdir(folder or "."))
        )
        for path in self._stale:
            if not replace:
                raise OptionError(f"{option} {name}: {path} exists; remove it, or choose another name")
            if not _is_plan(path):
                raise OptionError(f"{option} {name} would replace {path}, which is not a plan; choose another name")

    def write(self, plan: Plan, suffix: str | None = None) -> None:
        self.remove_stale()
        self._written += 1
        write_whole(f"{self._name}.{suffix or self._written}", plan_text(plan))

    def remove_stale(self) -> None:
        while self._stale:
            os.unlink(self._stale.pop())


def _is_plan(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        file.seek(max(0, os.path.getsize(path) - 4096))
        tail = file.read()
    return not tail or b"; cost = " in tail
