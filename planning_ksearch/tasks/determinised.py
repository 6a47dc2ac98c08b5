"""Guidance for a search over sets of task states, in which actions that print alike never duplicate a plan."""

from __future__ import annotations

from collections.abc import Sequence

from planning_ksearch._core import Heuristic, planning
from planning_ksearch.model.guide import Effort, Guide
from planning_ksearch.runtime.limits import Budget


class DeterminisedGuide(Guide):
    """Follows a guide of the task's own states, which may only improve its heuristics and drop useless operators."""

    space: planning.DeterminisedSpace
    _followed: Heuristic

    def __init__(self, inner: Guide, action_ids: Sequence[int], spread: int, budget: Budget) -> None:
        self._inner, self._arguments = inner, (action_ids, spread, budget)
        self._follow(restart=True)

    def improve(self, effort: Effort, may_restart: bool) -> bool:
        def cheapest_members(count: int) -> list[int]:
            return [self.space.cheapest_member(state) for state in effort.sample(count)]

        restart = self._inner.improve(effort._replace(sample=cheapest_members), may_restart)
        self._follow(restart)
        return restart

    def relieve(self) -> bool:
        if relieved := self._inner.relieve():
            self._follow(restart=True)
        return relieved

    def close(self) -> None:
        self._inner.close()

    def _follow(self, restart: bool) -> None:
        inner = self._inner
        if restart:
            self.space = planning.DeterminisedSpace(inner.space, *self._arguments)
        if restart or inner.heuristic is not self._followed:
            self.heuristic, self._followed = planning.MinimumOverMembers(self.space, inner.heuristic), inner.heuristic
        self.dear = None if inner.dear is None else planning.MinimumOverMembers(self.space, inner.dear)
        self.pause_at = inner.pause_at
