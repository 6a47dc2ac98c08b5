"""The parameters `plan_file`, `dot` and `summary`."""

from __future__ import annotations

import glob
import os
from pathlib import Path

from planning_ksearch._task import Plan
from planning_ksearch.errors import OptionError
from planning_ksearch.search.summary import summarize, to_dot


class Files:
    def __init__(
        self, plan_file: str | os.PathLike[str] | None, dot: str | os.PathLike[str] | None, summary: bool
    ) -> None:
        for name, path in (("plan_file", plan_file), ("dot", dot)):
            if path is not None and (Path(path).is_dir() or not os.access(Path(path).parent, os.W_OK)):
                raise OptionError(f"{name} {path}: expected a file name in a folder that exists and can be written to")
        # One planner serves many problems, and a second call must not overwrite the plans of the first.
        if plan_file is not None and (taken := glob.glob(f"{glob.escape(os.fspath(plan_file))}.[1-9]*")):
            raise OptionError(f"plan_file {plan_file}: {min(taken)} exists; remove it, or choose another name")
        self._plan_file, self._dot, self._summary = plan_file, dot, summary
        self._count = 0
        self._kept: list[Plan] = []

    def add(self, plan: Plan) -> None:
        self._count += 1
        if self._summary or self._dot is not None:
            self._kept.append(plan)
        if self._plan_file is not None:
            lines = [*(f"({step})" for step in plan.actions), f"; cost = {plan.cost}", ""]
            Path(f"{os.fspath(self._plan_file)}.{self._count}").write_text("\n".join(lines), encoding="utf-8")

    def finish(self) -> dict[str, object]:
        """Returns further metrics for the final result."""
        if self._dot is not None:
            Path(self._dot).write_text(to_dot(self._kept), encoding="utf-8")
        return {"summary": summarize(self._kept)} if self._summary else {}
