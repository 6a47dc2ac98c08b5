"""Leaving out useless actions, and the atoms and rules that nothing reads."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from planning_ksearch.grounding.propositional import Action, Conjunction, Propositional
from planning_ksearch.model.step_patterns import ActionPattern, PatternIndex


def remove_irrelevant(
    task: Propositional, keep_all_atoms: bool = False, asked_for: Sequence[ActionPattern] = ()
) -> None:
    """An atom is relevant if a goal, a kept action, a relevant effect or a relevant rule reads it.

    An action is kept if it has an effect on a relevant atom, or is `asked_for`. With `keep_all_atoms`, only actions are
    left out.
    """
    writers: dict[int, list[int]] = {literal: [] for atom in task.fluents for literal in (atom, -atom)}
    conditions: dict[int, list[Conjunction]] = {head: list(bodies) for head, bodies in task.rules.items()}
    for index, action in enumerate(task.watch(task.actions)):
        for literal in action.effects:
            writers[literal].append(index)
        for condition, literal in action.conditional:
            writers[literal].append(index)
            conditions.setdefault(abs(literal), []).append(condition)
    kept = _matching(task, asked_for)
    # An action with a negative cost would improve any plan. It stays, to be reported as an error.
    kept.update(index for index, action in enumerate(task.watch(task.actions, 4096)) if _has_negative_cost(action))
    asked = [task.actions[index] for index in kept]
    relevant = {abs(literal) for goal in task.goals for literal in goal or ()}
    relevant.update(abs(literal) for action in task.watch(asked) for literal in _needs(action))
    pending = list(relevant)
    while pending:
        task.budget.check()
        atom = pending.pop()
        read = set(chain.from_iterable(conditions.get(atom, ())))
        fresh = set(chain(writers.get(atom, ()), writers.get(-atom, ()))) - kept
        kept |= fresh
        for index in task.watch(list(fresh), 4096) if len(fresh) > 4096 else fresh:
            read.update(_needs(task.actions[index]))
        found = set(map(abs, read)) - relevant
        relevant |= found
        pending += found
    task.actions = [action for index, action in enumerate(task.watch(task.actions, 4096)) if index in kept]
    if keep_all_atoms:
        return
    # The atoms that the actions in `asked_for` change must stay in the state, or their steps would look like loops.
    pending = [abs(literal) for action in asked for literal in (*action.effects, *(x for _, x in action.conditional))]
    while pending:
        if (atom := pending.pop()) not in relevant:
            relevant.add(atom)
            pending += map(abs, chain.from_iterable(conditions.get(atom, ())))
    task.rules = {head: bodies for head, bodies in task.rules.items() if head in relevant}
    if task.fluents <= relevant:
        return
    task.fluents &= relevant
    task.initial &= relevant
    for action in task.watch(task.actions):
        action.effects = tuple([literal for literal in action.effects if abs(literal) in relevant])
        if action.conditional:
            action.conditional = tuple([effect for effect in action.conditional if abs(effect[1]) in relevant])


def _matching(task: Propositional, patterns: Sequence[ActionPattern]) -> set[int]:
    if not patterns:
        return set()
    asked_for = PatternIndex(task.budget.watch(patterns))
    return {index for index, action in enumerate(task.watch(task.actions)) if asked_for.matching(*action.label)}


def _has_negative_cost(action: Action) -> bool:
    return (action.cases[0][1] if action.cases else action.cost).numerator < 0


def _needs(action: Action) -> Conjunction:
    """The literals that the action reads, including those in the conditions of its costs."""
    if not action.cases:
        return action.precondition
    return action.precondition + tuple(literal for condition, _ in action.cases for literal in condition)


def remove_unread_rules(task: Propositional) -> None:
    if not task.rules:
        return
    read = {literal for goal in task.goals for literal in goal or ()}
    for action in task.watch(task.actions):
        read.update(action.precondition, *[condition for condition, _ in action.conditional])
    needed = task.rules.keys() & map(abs, read)
    pending = list(needed)
    while pending:
        if not len(pending) & 63:
            task.budget.check()
        for atom in map(abs, chain.from_iterable(task.rules[pending.pop()])):
            if atom in task.rules and atom not in needed:
                needed.add(atom)
                pending.append(atom)
    task.rules = {head: bodies for head, bodies in task.rules.items() if head in needed}
