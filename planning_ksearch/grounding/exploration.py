"""Removing the atoms that never change, and the actions and rules that never apply."""

from __future__ import annotations

from itertools import chain

from planning_ksearch import _core
from planning_ksearch.grounding.propositional import Conjunction, Propositional, all_of


def remove_unreachable(task: Propositional) -> None:
    """Make one pass of the usual relaxation, which ignores deletes and takes negative conditions to be true."""
    if certain := _certain_literals(task, assumed=task.initial):
        _Rewriter(task, certain).rewrite()


def remove_constants(task: Propositional) -> None:
    """Repeat until nothing changes. A negative condition now needs its atom to start false or to be deleted."""
    while certain := _certain_literals(task, assumed=set()):
        if not _Rewriter(task, certain).rewrite():
            break


def substitute(task: Propositional, certain: set[int]) -> None:
    """Simplify the task by literals that always hold."""
    if certain:
        _Rewriter(task, certain).rewrite()


def _certain_literals(task: Propositional, assumed: set[int]) -> set[int]:
    """The literals whose negation is out of reach even if literals, once true, stay true.

    Conditions may take the `assumed` atoms to be false.
    """
    rules = task.rule_pairs()
    start = [atom if atom in task.initial else -atom for atom in task.fluents] + [-atom for atom in task.rules]
    reached = set(task.actions.reachable_literals(rules, start, [-atom for atom in assumed], task.budget))
    certain = [-atom for atom in chain(task.fluents, task.rules) if atom not in reached]
    certain += [atom for atom in task.initial if -atom not in reached]
    no_actions = _core.grounding.Actions()
    return set(no_actions.reachable_literals(rules, certain, [], task.budget))


class _Rewriter:
    def __init__(self, task: Propositional, certain: set[int]) -> None:
        self.task = task
        task.certain |= certain
        self.constants = certain | {-literal for literal in certain}
        self.replacements: dict[int, Conjunction | None] = dict.fromkeys(self.constants)
        self.replacements.update(dict.fromkeys(certain, ()))

    def rewrite(self) -> bool:
        """Returns whether that may have made more atoms constant."""
        task = self.task
        task.fluents -= self.constants
        task.initial -= self.constants
        task.rules = {head: bodies for head, bodies in task.rules.items() if head not in self.constants}
        had_rules = bool(task.rules)
        # A disjunction has a higher number than its parts, so the sorted order rewrites the parts first.
        derived = [head for head in task.rules if task.atoms[head]]
        for head in task.watch(sorted(head for head in task.rules if not task.atoms[head])):
            bodies = self._bodies(head)
            if len(bodies) < 2 or bodies != task.rules[head]:
                del task.rules[head]
                self.replacements[head] = task.any_of(bodies)
        for head in task.watch(derived):
            task.rules[head] = self._bodies(head)
        has_conditions = task.actions.replace_literals(list(self.replacements.items()), task.budget)
        task.goals = [None if goal is None else self._condition(goal) for goal in task.goals]
        return had_rules or has_conditions

    def _bodies(self, head: int) -> list[Conjunction]:
        return [body for body in map(self._condition, self.task.rules[head]) if body is not None]

    def _condition(self, condition: Conjunction) -> Conjunction | None:
        if self.replacements.keys().isdisjoint(condition):
            return condition
        return all_of([self.replacements.get(literal, (literal,)) for literal in condition])
