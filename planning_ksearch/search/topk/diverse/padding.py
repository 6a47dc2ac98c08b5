"""Telling whether a plan is padded: whether a plan is left without one step and the later ones that then do not apply.

What is left must meet the constraints too, so a step that the user demands is never needless.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from planning_ksearch import _core
from planning_ksearch.model.plan import MarkedPlan, Plan
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.topk.diverse.choice import WORK_PER_STEP, Candidate

if TYPE_CHECKING:
    from planning_ksearch.tasks.instance import TaskInstance


class Padding(ABC):
    @abstractmethod
    def is_padded(self, plan: Candidate, budget: Budget) -> bool: ...

    @abstractmethod
    def marked(self, result: Any, padded: bool) -> Any:
        """The plan or path with its attribute `padded`."""

    def judged(self, plan: Candidate, budget: Budget) -> Candidate:
        return plan if plan.padded is not None else replace(plan, padded=self.is_padded(plan, budget))


def padding_of(instance: Instance[Any], has_demands: bool) -> Padding:
    if instance.has_plan_finder:
        return TaskPadding(cast("TaskInstance", instance))
    return GraphPadding(instance.space, has_demands)


class TaskPadding(Padding):
    def __init__(self, instance: TaskInstance) -> None:
        self._instance = instance
        self._core: _core.topk.Padding | None = None

    def core(self, budget: Budget) -> _core.topk.Padding:
        if self._core is None:
            self._core = _core.topk.Padding(self._instance.space.task, self._instance.action_ids, budget)
        return self._core

    def is_padded(self, plan: Candidate, budget: Budget) -> bool:
        return self.core(budget).is_padded(self.labels(plan.result), budget)

    def marked(self, result: Plan, padded: bool) -> Plan:
        return MarkedPlan(result.cost, result.actions, padded)

    def labels(self, plan: Plan) -> list[int]:
        """A label for each step. Where an action has several, it need not be the one that the plan takes."""
        return [self._label_of[name] for name in plan.actions]

    @cached_property
    def _label_of(self) -> dict[str, int]:
        return {name: label for label, name in enumerate(self._instance.names)}


class GraphPadding(Padding):
    """An edge applies only at its tail. So a path without one step waits there, and goes on where it next left that."""

    def __init__(self, space: _core.StateSpace, has_demands: bool) -> None:
        self._space, self._has_demands = space, has_demands

    def is_padded(self, plan: Candidate, budget: Budget) -> bool:
        assert plan.path is not None
        space, (batch, index) = self._space, plan.path
        states = (space.initial_state(), *batch.states(index))
        _core.spend(WORK_PER_STEP * len(states))
        if len(set(states)) < len(states):
            return True
        if self._has_demands:
            return self._has_needless_part(states, batch.labels(index), budget)
        return any(space.is_goal(state, 0) for state in budget.watch(states[:-1]))

    def marked(self, result: Any, padded: bool) -> Any:
        return replace(result, padded=padded)

    def _has_needless_part(self, states: Sequence[int], labels: Sequence[int], budget: Budget) -> bool:
        """A loop may meet a demand, and is then needless only if the rest of the path meets it too."""
        space = cast(_core.graphs.ConstrainedSpace, self._space)
        next_visit, tried = dict[int, int](), set[tuple[int, int]]()
        for removed in budget.watch(range(len(labels) - 1, -1, -1)):
            state = states[removed]
            place, next_visit[space.vertex(state)] = next_visit.get(space.vertex(state), len(labels)), removed
            while place < len(labels) and (place, state) not in tried:
                tried.add((place, state))
                state = next(target for label, target, _ in space.expand(state) if label == labels[place])
                place += 1
            if place == len(labels) and space.is_goal(state, 0):
                return True
        return False
