"""Encoding a propositional task as a `GroundTask` over the chosen finite-domain variables."""

from __future__ import annotations

from collections.abc import Iterable

from planning_ksearch.grounding.costs import cost_scale
from planning_ksearch.grounding.invariants import Group
from planning_ksearch.grounding.propositional import Action, Propositional
from planning_ksearch.grounding.task import Axiom, Condition, ConditionalEffect, GroundAction, GroundTask, Operator


def encode(task: Propositional, variables: list[Group], groups: list[Group], ambiguous: bool) -> GroundTask:
    """Build the ground task, and empty `task.actions`. `-atom` becomes the value "none of these" of its variable."""
    all_variables = [*variables, *zip(sorted(task.rules))]
    variable_of = {x: index for index, group in enumerate(all_variables) for atom in group for x in (atom, -atom)}
    written: set[int] = set()
    for action in task.watch(task.actions, 64):
        # An add overwrites the variable, which makes the delete of another of its atoms needless.
        last = {variable_of[literal]: literal for literal in action.effects}
        action.effects = tuple(last.values())
        written.update(action.effects)
        if action.conditional:
            _reduce_conditional(action, last, variable_of, all_variables)
            written.update(literal for _, literal in action.conditional)

    domains: list[int] = []
    atoms: list[str | None] = []
    fact_of: dict[int, int] = {}
    initial: list[int] = []
    for group in task.watch(all_variables, 64):
        first = len(atoms)
        true = task.initial.intersection(group)
        if len(group) == 1 or not true or any(-atom in written for atom in group):
            fact_of.update({-atom: first for atom in group})
            atoms.append(None)
        for atom in group:
            fact_of[atom] = len(atoms)
            named = task.atoms[atom]
            atoms.append(named and " ".join((named[0], *named[1])))
        domains.append(len(atoms) - first)
        if len(initial) < len(variables):
            initial.append(fact_of[true.pop()] if true else first)

    def facts(literals: Iterable[int]) -> Condition:
        return tuple(sorted(map(fact_of.__getitem__, literals)))

    scale = cost_scale(task)
    actions: dict[GroundAction, int] = {}
    operators = []
    task.actions.reverse()
    for _ in task.watch(range(len(task.actions)), 64):
        action = task.actions.pop()  # This frees memory for the operators.
        conditional: tuple[ConditionalEffect, ...] = ()
        if action.conditional:
            ordered = sorted((literal > 0, fact_of[literal], facts(when)) for when, literal in action.conditional)
            conditional = tuple(ConditionalEffect(when, fact) for _adds, fact, when in ordered)
        index = actions.setdefault(action.label, len(actions))
        cost = int(action.cost * scale)
        operators.append(Operator(facts(action.precondition), facts(action.effects), conditional, cost, index))
    heads = sorted(task.rules, key=lambda head: (task.layers[head], head))
    axioms = [
        Axiom(body, fact_of[head], task.layers[head])
        for head in task.watch(heads)
        for body in sorted(set(map(facts, task.rules[head])))
    ]
    remaining = ([atom for atom in group if atom in task.fluents] for group in task.watch(groups, 16))
    mutex_groups = {facts(group) for group in remaining if len({variable_of[atom] for atom in group}) > 1}
    goals = [None if goal is None else facts(goal) for goal in task.goals]
    return GroundTask(
        domains, atoms, initial, operators, axioms, goals, list(actions), scale, sorted(mutex_groups), ambiguous
    )


def _reduce_conditional(action: Action, last: dict[int, int], variable_of: dict[int, int], groups: list[Group]) -> None:
    """Drop the deletes that an add overwrites, and let the others fire only if their atom holds."""
    adds: dict[int, list[tuple[int, ...]]] = {}
    for condition, literal in action.conditional:
        if literal > 0:
            adds.setdefault(variable_of[literal], []).append(condition)
    kept = set()
    for condition, literal in action.conditional:
        variable = variable_of[literal]
        if literal < 0 and len(groups[variable]) > 1:
            known = {*condition, -literal}
            if last.get(variable, 0) > 0 or any(map(known.issuperset, adds.get(variable, ()))):
                continue
            condition = tuple(sorted(known.difference(action.precondition)))
        kept.add((condition, literal))
    action.conditional = tuple(kept)
