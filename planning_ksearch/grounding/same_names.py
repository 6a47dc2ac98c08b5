"""Ground actions that print alike, because their schemas share a name or have hidden variables."""

from __future__ import annotations

from itertools import combinations

from planning_ksearch.grounding.mutexes import Mutexes
from planning_ksearch.grounding.propositional import Action, Propositional
from planning_ksearch.grounding.task import GroundAction


def merge_same_named_actions(task: Propositional, mutexes: Mutexes) -> bool:
    """Merge the actions that have the same name, arguments, cost and effects.

    Returns whether two of the remaining actions with the same name and arguments might apply in one state.
    """
    namesakes: dict[GroundAction, dict[object, list[Action]]] = {}
    for action in task.watch(task.actions):
        alike = namesakes.setdefault(action.label, {})
        alike.setdefault((action.cost, action.effects, action.conditional), []).append(action)
    ambiguous = False
    task.actions = []
    for label, alike in task.watch(list(namesakes.items()), 16):
        ambiguous = ambiguous or any(
            _may_overlap(first, second, mutexes) for first, second in combinations(alike.values(), 2)
        )
        for first, *others in alike.values():
            precondition = task.any_of(action.precondition for action in (first, *others)) or ()
            task.actions.append(Action(label, precondition, first.effects, first.conditional, first.cost))
    return ambiguous


def _may_overlap(firsts: list[Action], seconds: list[Action], mutexes: Mutexes) -> bool:
    mutexes.task.budget.check()
    return any(
        (a.origin is None or a.origin is not b.origin) and not mutexes.exclusive(a.precondition, b.precondition)
        for a in firsts
        for b in seconds
    )
