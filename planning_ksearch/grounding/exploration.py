"""Removing the atoms that never change, and the actions and rules that never apply."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, filterfalse

from planning_ksearch.grounding.propositional import Action, Conjunction, Propositional, When, all_of

# A condition, the literals that it leads to, and the conditional effects that it enables.
_Step = tuple[Conjunction, Sequence[int], Sequence[When]]
_WaitingStep = tuple[Iterator[int], Sequence[int], Sequence[When]]  # with the condition's unchecked literals


def remove_unreachable(task: Propositional) -> None:
    """Make one pass of the usual relaxation, which ignores deletes and takes negative conditions to be true."""
    if certain := _certain_literals(task, assumed=task.initial):
        _Rewriter(task, certain).rewrite()


def remove_constants(task: Propositional) -> None:
    """Repeat until nothing changes. A negative condition now needs its atom to start false or to be deleted."""
    while certain := _certain_literals(task, assumed=set()):
        if not _Rewriter(task, certain).rewrite():
            break


def _certain_literals(task: Propositional, assumed: set[int]) -> set[int]:
    """The literals whose negation is out of reach even if literals, once true, stay true.

    Conditions may take the `assumed` atoms to be false.
    """
    rules: list[_Step] = [(body, (head,), ()) for head in task.watch(list(task.rules)) for body in task.rules[head]]
    actions = ((action.precondition, action.effects, action.conditional) for action in task.watch(task.actions))
    start = {atom if atom in task.initial else -atom for atom in task.fluents}.union(-atom for atom in task.rules)
    reached = _closure(start, chain(task.watch(rules), actions), task, {-atom for atom in assumed})
    certain = {-atom for atom in chain(task.fluents, task.rules) if atom not in reached}
    certain.update(atom for atom in task.initial if -atom not in reached)
    return _closure(certain, task.watch(rules), task, set())


def _closure(reached: set[int], steps: Iterable[_Step], task: Propositional, granted: set[int]) -> set[int]:
    """Add all literals that the steps lead to, whose conditions may also use the `granted` literals.

    A step that cannot be taken yet waits for one of its missing literals at a time.
    """
    usable = reached | granted
    is_reached, is_usable = reached.__contains__, usable.__contains__
    waiting: dict[int, list[_WaitingStep]] = {}
    count = 0
    for condition, effects, conditional in steps:
        stack: list[_WaitingStep] = [(filterfalse(is_usable, condition), effects, conditional)]
        while stack:
            count += 1
            if not count & 4095:
                task.budget.check()
            step = stack.pop()
            if missing := next(step[0], 0):
                waiting.setdefault(missing, []).append(step)
                continue
            for literal in filterfalse(is_reached, step[1]):
                reached.add(literal)
                usable.add(literal)
                stack += waiting.pop(literal, ())
            if step[2]:
                stack += [(filterfalse(is_usable, when), (literal,), ()) for when, literal in step[2]]
    return reached


class _Rewriter:
    def __init__(self, task: Propositional, certain: set[int]) -> None:
        self.task = task
        task.certain |= certain
        self.constants = certain | {-literal for literal in certain}
        self.replacements: dict[int, Conjunction | None] = dict.fromkeys(self.constants)
        self.replacements.update(dict.fromkeys(certain, ()))
        self.affected = set(self.constants)
        self.may_find_more = False

    def rewrite(self) -> bool:
        """Returns whether that may have made more atoms constant."""
        task = self.task
        task.fluents -= self.constants
        task.initial -= self.constants
        task.rules = {head: bodies for head, bodies in task.rules.items() if head not in self.constants}
        self.may_find_more = bool(task.rules)
        # A disjunction has a higher number than its parts, so the sorted order rewrites the parts first.
        derived = [head for head in task.rules if task.atoms[head]]
        for head in task.watch(sorted(head for head in task.rules if not task.atoms[head])):
            bodies = self._bodies(head)
            if len(bodies) < 2 or bodies != task.rules[head]:
                del task.rules[head]
                self.replacements[head] = task.any_of(bodies)
                self.affected.add(head)
        for head in task.watch(derived):
            task.rules[head] = self._bodies(head)
        task.actions = [action for action in task.watch(task.actions, 64) if self._action(action)]
        task.goals = [None if goal is None else self._condition(goal) for goal in task.goals]
        return self.may_find_more

    def _bodies(self, head: int) -> list[Conjunction]:
        return [body for body in map(self._condition, self.task.rules[head]) if body is not None]

    def _condition(self, condition: Conjunction) -> Conjunction | None:
        if self.affected.isdisjoint(condition):
            return condition
        return all_of([self.replacements.get(literal, (literal,)) for literal in condition])

    def _action(self, action: Action) -> bool:
        precondition = self._condition(action.precondition)
        if precondition is None:
            return False
        touched = precondition is not action.precondition or not self.constants.isdisjoint(action.effects)
        action.precondition = precondition
        if action.cases:
            self.may_find_more = True
            cases = [(self._condition(condition), total) for condition, total in action.cases]
            action.cases = tuple((condition, total) for condition, total in cases if condition is not None)
            if not action.cases:
                return False
        if action.conditional:
            self.may_find_more = True
            effects = [(self._condition(c), literal) for c, literal in action.conditional]
            conditional = [(c, literal) for c, literal in effects if c is not None and literal not in self.constants]
            action.set_effects(filterfalse(self.constants.__contains__, action.effects), conditional)
        elif touched:
            action.effects = tuple([e for e in action.effects if e not in self.constants and e not in precondition])
        return True
