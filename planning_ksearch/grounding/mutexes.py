"""What mutex groups decide about conditions and deletes."""

from __future__ import annotations

from itertools import chain

from planning_ksearch import _core
from planning_ksearch.grounding.invariants import Group
from planning_ksearch.grounding.propositional import Conjunction, Propositional


class Mutexes:
    def __init__(self, task: Propositional, invariants: list[list[Group]]) -> None:
        self.task = task
        self.groups = list(dict.fromkeys(chain.from_iterable(invariants)))
        self._mutex_groups = _core.grounding.MutexGroups(self.groups, task.budget)

    def simplify_task(self) -> bool:
        """Drop whatever contradicts a mutex, and the negative literals that a mutex implies.

        Returns whether an action, a conditional effect or a rule was dropped.
        """
        task = self.task
        if not self.groups:
            return False
        dropped = self._mutex_groups.simplify_actions(task.actions, task.budget)
        for head, bodies in task.watch(list(task.rules.items())):
            task.rules[head] = [body for body in map(self._simplify, bodies) if body is not None]
            dropped = dropped or len(task.rules[head]) < len(bodies)
        task.goals = [None if goal is None else self._simplify(goal) for goal in task.goals]
        return dropped

    def _simplify(self, condition: Conjunction) -> Conjunction | None:
        simpler = self._mutex_groups.simplify(condition)
        return None if simpler is None else tuple(simpler)

    def exclusive(self, first: Conjunction, second: Conjunction) -> bool:
        both = {*first, *second}
        return any(-literal in both for literal in first) or self._simplify(tuple(both)) is None
