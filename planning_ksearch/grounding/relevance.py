"""Leaving out useless actions, and the atoms and rules that nothing reads."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from planning_ksearch.grounding.propositional import Propositional
from planning_ksearch.model.step_patterns import ActionPattern, PatternIndex


def remove_irrelevant(
    task: Propositional, keep_all_atoms: bool = False, asked_for: Sequence[ActionPattern] = ()
) -> None:
    """An atom is relevant if a goal, a kept action, a relevant effect or a relevant rule reads it.

    An action is kept if it has an effect on a relevant atom, or is `asked_for`. With `keep_all_atoms`, only actions are
    left out.
    """
    # An action with a negative cost would improve any plan. It stays, to be reported as an error.
    negative = [number for cost, number in task.costs.items() if cost < 0]
    goals = [literal for goal in task.goals for literal in goal or ()]
    atoms = task.actions.keep_relevant(task.rule_pairs(), goals, _matching(task, asked_for), negative, task.budget)
    if keep_all_atoms:
        return
    relevant = set(atoms)
    task.rules = {head: bodies for head, bodies in task.rules.items() if head in relevant}
    if not task.fluents <= relevant:
        task.fluents &= relevant
        task.initial &= relevant
        task.actions.keep_effects_on(atoms, task.budget)


def _matching(task: Propositional, patterns: Sequence[ActionPattern]) -> list[int]:
    if not patterns:
        return []
    asked_for = PatternIndex(task.budget.watch(patterns))
    return [number for number, label in enumerate(task.watch(task.labels)) if asked_for.matching(*label)]


def remove_unread_rules(task: Propositional) -> None:
    if not task.rules:
        return
    read = {literal for goal in task.goals for literal in goal or ()}
    read.update(task.actions.read_literals(task.budget))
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
