"""Dropping the paths that print like an earlier one, for as long as that is cheaper than avoiding them."""

from __future__ import annotations

import math
from typing import Generic

from planning_ksearch.model.problem import Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.topk.options import TopKOptions


class Duplicates(Generic[Result]):
    """Plans come cheapest first. A search that starts again may bring all of them a second time."""

    def __init__(self, request: TopKOptions, tolerated: int) -> None:
        # Plan sets need the task's own states, and mA* loses a plan for each duplicate among its m paths to a state.
        self._tolerated = math.inf if request.plan_set_options else 0 if request.algorithm == "ma" else tolerated
        self.cost: Number = 0  # of the latest plan
        self._credit = self._tolerated
        self._seen: set[Result] = set()
        self._expected: set[Result] = set()

    @property
    def too_many(self) -> bool:
        """Whether they so outnumber the distinct plans that the search should go on in a determinised space."""
        return self._credit < 0

    def restart(self) -> None:
        self._expected, self._credit = set(self._seen), self._tolerated

    def is_new(self, plan: Result) -> bool:
        cost: Number = plan.cost  # type: ignore[attr-defined]
        if cost > self.cost:
            self.cost, self._seen, self._expected = cost, set(), set()
        if cost < self.cost or plan in self._expected:
            self._expected.discard(plan)
            return False
        if plan in self._seen:
            self._credit -= 1
            return False
        return True

    def add(self, plan: Result) -> None:
        """The new plan has been dealt with, so that any later one like it is a duplicate."""
        self._seen.add(plan)
        self._credit += bool(self._tolerated)
