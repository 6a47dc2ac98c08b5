"""Dropping the paths that print like an earlier one, for as long as that is cheaper than avoiding them."""

from __future__ import annotations

import math
from typing import Generic

from planning_ksearch.model.problem import Result
from planning_ksearch.runtime.checks import Number

# A search in a determinised space starts from nothing and uses no symmetries, which a few duplicates do not justify.
PATIENCE = 64


class TooManyDuplicates(Exception):
    """The search should go on in a determinised space."""


class Duplicates(Generic[Result]):
    """Plans come cheapest first. A search that starts again may bring all of them a second time."""

    def __init__(self, algorithm: str, all_plans: bool) -> None:
        # Plan sets need the task's own states, and mA* loses a plan for each duplicate among its m paths to a state.
        patience = math.inf if not all_plans else 0 if algorithm == "ma" else PATIENCE
        self.cost: Number = 0  # of the latest plan
        self._patience = self._credit = patience
        self._seen: set[Result] = set()
        self._expected: set[Result] = set()

    def restart(self) -> None:
        self._expected, self._credit = set(self._seen), self._patience

    def is_new(self, plan: Result) -> bool:
        """Raises TooManyDuplicates once they outnumber the distinct plans by more than the patience."""
        cost: Number = plan.cost  # type: ignore[attr-defined]
        if cost > self.cost:
            self.cost, self._seen, self._expected = cost, set(), set()
        if cost < self.cost or plan in self._expected:
            self._expected.discard(plan)
            return False
        if plan in self._seen:
            self._credit -= 1
            if self._credit < 0:
                raise TooManyDuplicates
            return False
        return True

    def add(self, plan: Result) -> None:
        """The new plan has been dealt with, so that any later one like it is a duplicate."""
        self._seen.add(plan)
        self._credit += bool(self._patience)
