"""Searches over sets of task states, in which actions that print alike never duplicate a plan."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from planning_ksearch._core import Heuristic, PathBatch, planning
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.model.scheduler import Effort, Outcome, Scheduler, Setup
from planning_ksearch.runtime.limits import Budget


class DeterminisedScheduler(Scheduler):
    """Follows a scheduler of the task's own states, which may only improve heuristics and drop useless operators."""

    def __init__(self, inner: Scheduler, action_ids: Sequence[int], spread: int, budget: Budget) -> None:
        self._inner, self._arguments = inner, (action_ids, spread, budget)
        self._follow(Outcome.RESTART)

    def at_pause(self, effort: Effort, may_restart: bool) -> Outcome:
        def cheapest_members(count: int) -> list[int]:
            return [self._space.cheapest_member(state) for state in effort.sample(count)]

        return self._follow(self._inner.at_pause(effort._replace(sample=cheapest_members), may_restart))

    def recover_memory(self) -> Outcome:
        outcome = self._inner.recover_memory()
        return self._follow(outcome) if outcome is Outcome.RESTART else outcome

    def close(self) -> None:
        self._inner.close()

    def _follow(self, outcome: Outcome) -> Outcome:
        inner, self.pause_at = self._inner.setup, self._inner.pause_at
        if outcome is Outcome.RESTART:
            self._space = planning.DeterminisedSpace(inner.space, *self._arguments)
        elif inner.heuristic is self._followed:
            return outcome
        self._followed: Heuristic = inner.heuristic
        expensive = inner.expensive_heuristic and planning.MinimumOverMembers(self._space, inner.expensive_heuristic)
        self.setup = Setup(self._space, planning.MinimumOverMembers(self._space, inner.heuristic), expensive)
        return outcome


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
