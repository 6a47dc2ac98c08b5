"""What mutex groups decide about conditions and deletes."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

from planning_ksearch.grounding.invariants import Group
from planning_ksearch.grounding.propositional import Action, Conjunction, Propositional


class Mutexes:
    def __init__(self, task: Propositional, invariants: list[list[Group]]) -> None:
        self.task = task
        self.groups = list(dict.fromkeys(chain.from_iterable(invariants)))
        self._groups_of: dict[int, list[int]] = {}
        for index, group in enumerate(task.watch(self.groups, 16)):
            for atom in group:
                self._groups_of.setdefault(atom, []).append(index)

    def simplify_task(self) -> bool:
        """Drop whatever contradicts a mutex, and the negative literals that a mutex implies.

        Returns whether an action, a conditional effect or a rule was dropped.
        """
        task = self.task
        if not self.groups:
            return False
        before = self._size()
        task.actions = [action for action in task.watch(task.actions, 64) if self._simplify_action(action)]
        for head in task.watch(list(task.rules)):
            task.rules[head] = [body for body in map(self.simplify, task.rules[head]) if body is not None]
        task.goals = [None if goal is None else self.simplify(goal) for goal in task.goals]
        return self._size() < before

    def _size(self) -> int:
        effects = sum(1 + len(action.conditional) for action in self.task.watch(self.task.actions, 4096))
        return effects + sum(map(len, self.task.rules.values()))

    def simplify(self, condition: Conjunction) -> Conjunction | None:
        occupied = self._occupied_groups(condition)
        if occupied is None:
            return None
        return self._without_implied(condition, condition, occupied)

    def _occupied_groups(self, condition: Iterable[int]) -> set[int] | None:
        """The groups of the condition's atoms, or None if two of its atoms are in one group."""
        groups = list(chain.from_iterable(filter(None, map(self._groups_of.get, condition))))
        occupied = set(groups)
        return occupied if len(occupied) == len(groups) else None

    def _without_implied(self, literals: Conjunction, condition: Conjunction, occupied: set[int]) -> Conjunction:
        """Leave out `-atom` where the condition has another atom of one of its groups."""
        groups_of = self._groups_of
        return tuple([x for x in literals if x > 0 or -x in condition or occupied.isdisjoint(groups_of.get(-x, ()))])

    def _simplify_action(self, action: Action) -> bool:
        precondition = action.precondition
        occupied = self._occupied_groups(precondition)
        if occupied is None:
            return False
        if occupied:
            if min(precondition) < 0:
                precondition = action.precondition = self._without_implied(precondition, precondition, occupied)
            action.effects = self._without_implied(action.effects, precondition, occupied)
        if action.conditional:
            conditional = []
            for condition, literal in action.conditional:
                both = precondition + condition
                occupied = self._occupied_groups(both)
                if occupied is not None and self._without_implied((literal,), both, occupied):
                    conditional.append((self._without_implied(condition, both, occupied), literal))
            action.set_effects(action.effects, conditional)
        return True

    def exclusive(self, first: Conjunction, second: Conjunction) -> bool:
        both = {*first, *second}
        return any(-literal in both for literal in first) or self._occupied_groups(both) is None
