"""Plan files in IPC format."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from planning_ksearch.errors import OptionError
from planning_ksearch.files import kinds
from planning_ksearch.files.claims import claim_series
from planning_ksearch.files.writing import can_create, unwritable, write_whole
from planning_ksearch.model.plan import Plan, plan_text


class PlanFiles:
    """Writes `NAME.1`, `NAME.2`, ...

    An earlier run's files are removed when this run has its first plan, or ends without one. If `replace` is false,
    such files are an error instead.
    """

    def __init__(self, option: str, name: str, *, numbers: int = 1, replace: bool = True) -> None:
        if not can_create(name):
            raise unwritable(option, name)
        # Whether every action costs 1. Fast Downward's driver reads this, and needs it to be the same in all files.
        self.unit_cost = False
        self._name = name
        self._written = 0
        self._provisional: dict[int, Plan] = {}  # by the number of its file
        self._by_goal: dict[int, Sequence[Plan]] = {}
        folder, stem = os.path.split(name)
        ending = r"\.[1-9]\d*" * numbers
        claim_series(name, ending, option)
        pattern = re.compile(re.escape(stem) + ending)
        self._stale = sorted(
            os.path.join(folder, entry) for entry in filter(pattern.fullmatch, os.listdir(folder or "."))
        )
        for path in self._stale:
            if not replace:
                raise OptionError(f"{option} {name}: {path} exists; remove it, or choose another name")
            if not _is_plan(path):
                raise OptionError(f"{option} {name} would replace {path}, which is not a plan; choose another name")

    def write(self, plan: Plan, suffix: str | None = None) -> None:
        self._written += 1
        if suffix is not None or self._provisional.pop(self._written, None) != plan:
            self._write(plan, suffix or str(self._written))

    def write_provisional(self, plans: Sequence[Plan]) -> None:
        """Write the plans that would come next if the run ended now, so that they survive if it is killed."""
        numbered = dict(enumerate(plans, self._written + 1))
        for number, plan in numbered.items():
            if self._provisional.get(number) != plan:
                self._write(plan, str(number))
                self._provisional[number] = plan
        if plans:
            self._remove_provisional(self._provisional.keys() - numbered.keys())

    def write_for_goal(self, goal: int, plans: Sequence[Plan]) -> None:
        """Make the files `NAME.GOAL.1`, `NAME.GOAL.2`, ... hold these plans, in place of those written before."""
        self.remove_stale()
        earlier = self._by_goal.get(goal, ())
        for number, (plan, old) in enumerate(zip_longest(plans, earlier), 1):
            if plan is None:
                os.unlink(f"{self._name}.{goal}.{number}")
            elif plan != old:
                self._write(plan, f"{goal}.{number}")
        self._by_goal[goal] = tuple(plans)

    def finish(self) -> None:
        self.remove_stale()
        self._remove_provisional(list(self._provisional))

    def _remove_provisional(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            os.unlink(f"{self._name}.{number}")
            del self._provisional[number]

    def _write(self, plan: Plan, suffix: str) -> None:
        self.remove_stale()
        self.unit_cost &= plan.cost == len(plan.actions)  # estimators replace the task's costs
        text = f"{plan_text(plan).rstrip()} ({'unit' if self.unit_cost else 'general'} cost)\n"
        write_whole(f"{self._name}.{suffix}", text)

    def remove_stale(self) -> None:
        while self._stale:
            os.unlink(self._stale.pop())


def _is_plan(path: str) -> bool:
    if not os.path.isfile(path) or kinds.kind_of(path) not in (None, kinds.PLAN):
        return False
    with open(path, "rb") as file:
        file.seek(max(0, os.path.getsize(path) - 4096))
        tail = file.read()
    return not tail or b"; cost = " in tail
