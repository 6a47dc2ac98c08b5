"""Ground actions that print alike, because their schemas share a name or have hidden variables."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

from planning_ksearch import _core
from planning_ksearch.grounding.mutexes import Mutexes
from planning_ksearch.grounding.propositional import Conjunction, Propositional, When
from planning_ksearch.grounding.task import GroundAction


class _Variant(NamedTuple):
    # The cases of one action's cost share the number of their label, and never apply in the same state.
    label_number: int
    precondition: Conjunction


_Outcome = tuple[int, Conjunction, tuple[When, ...]]  # a cost, effects and conditional effects


def merge_same_named_actions(task: Propositional, mutexes: Mutexes) -> bool:
    """Merge the actions that have the same name, arguments, cost and effects. Namesakes then share one label.

    Returns whether two of the remaining actions with the same name and arguments might apply in one state.
    """
    namesakes: dict[GroundAction, dict[_Outcome, list[_Variant]]] = {}
    for columns in task.action_columns():
        for number, cost, precondition, effects, conditional in zip(*columns, strict=True):
            alike = namesakes.setdefault(task.labels[number], {})
            alike.setdefault((cost, effects, conditional), []).append(_Variant(number, precondition))
    ambiguous = False
    task.actions = _core.grounding.Actions()
    for alike in task.watch(list(namesakes.values()), 16):
        ambiguous = ambiguous or any(
            _may_overlap(first, second, mutexes) for first, second in combinations(alike.values(), 2)
        )
        label = next(iter(alike.values()))[0].label_number
        for (cost, effects, conditional), variants in alike.items():
            precondition = task.any_of(variant.precondition for variant in variants) or ()
            task.actions.add(label, cost, precondition, effects, conditional)
    return ambiguous


def _may_overlap(firsts: list[_Variant], seconds: list[_Variant], mutexes: Mutexes) -> bool:
    mutexes.task.budget.check()
    return any(
        a.label_number != b.label_number and not mutexes.exclusive(a.precondition, b.precondition)
        for a in firsts
        for b in seconds
    )
