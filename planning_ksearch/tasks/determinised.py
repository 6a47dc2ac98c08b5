"""Searches over sets of task states, in which actions that print alike never duplicate a plan."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from planning_ksearch._core import Heuristic, PathBatch, planning
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.guide import Effort, Guide
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import HeuristicChoice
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


class Merged(Estimable[Plan]):
    """A task for state-independent estimators, in which labels of one kind are one edge, named by the first of them."""

    space: planning.DeterminisedSpace

    def __init__(self, task: Estimable[Plan], kinds: Sequence[Hashable]) -> None:
        self._task, self.run = task, task.run
        self.cost_scale, self.shared_labels = task.cost_scale, task.shared_labels
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
        self.space = planning.DeterminisedSpace(task.space, [numbers[kind] for kind in kinds], 0, task.run.budget)

    def results(self, batch: PathBatch) -> list[Plan]:
        return self._task.results(batch)

    def edge(self, source: int, label: int, target: int) -> Any:
        return self._task.edge(source, label, target)

    def state(self, state: int) -> Any:
        raise NotImplementedError

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> Heuristic:
        return planning.MinimumOverMembers(self.space, self._task.heuristic(choice, goal))

    def heuristic_under(self, costs: Sequence[int], name: str) -> Heuristic:
        return planning.MinimumOverMembers(self.space, self._task.heuristic_under(costs, name))
