"""`--plan-file`: one file a plan, in IPC format."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from planning_ksearch.cli.output import plan_text, write_whole
from planning_ksearch.errors import OptionError

if TYPE_CHECKING:
    from planning_ksearch._task import Plan


def check_destination(flag: str, path: str) -> None:
    """Refuse, before the search, a file that could not be written after it."""
    folder, name = os.path.split(path)
    if not name or not os.path.isdir(folder or ".") or not os.access(folder or ".", os.W_OK):
        raise OptionError(f"{flag} {path}: expected a file name in a folder that exists and can be written to")


class PlanFiles:
    """Writes `NAME.1`, `NAME.2`, ... Those of an earlier run go when this one has its first plan, or ends with none."""

    def __init__(self, name: str, numbering: str = r"\.[1-9]\d*") -> None:
        check_destination("--plan-file", name)
        self._name = name
        self._written = 0
        folder, stem = os.path.split(name)
        pattern = re.compile(re.escape(stem) + numbering)
        self._stale = [os.path.join(folder, entry) for entry in os.listdir(folder or ".") if pattern.fullmatch(entry)]
        for path in self._stale:
            if not _is_plan(path):
                raise OptionError(f"--plan-file {name} would replace {path}, which is not a plan; choose another name")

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
