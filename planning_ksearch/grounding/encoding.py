"""Encoding a propositional task as a `GroundTask` over the chosen finite-domain variables."""

from __future__ import annotations

from collections.abc import Iterable

from planning_ksearch.grounding.costs import cost_scale
from planning_ksearch.grounding.invariants import Group
from planning_ksearch.grounding.propositional import Propositional, named_tuples
from planning_ksearch.grounding.task import Axiom, Condition, ConditionalEffect, GroundAction, GroundTask, Operator


def encode(task: Propositional, variables: list[Group], groups: list[Group], ambiguous: bool) -> GroundTask:
    """Build the ground task, which uses up the actions. `-atom` becomes the value "none of these" of its variable."""
    all_variables = [*variables, *zip(sorted(task.rules))]
    variable_of = {atom: index for index, group in enumerate(all_variables) for atom in group}
    written = set(task.actions.drop_overwritten_deletes(all_variables, task.budget))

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
    task.actions.replace_by_facts(list(fact_of.items()), task.budget)
    operators, actions = _operators(task, scale)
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
        domains, atoms, initial, operators, axioms, goals, actions, scale, sorted(mutex_groups), ambiguous
    )


def _operators(task: Propositional, scale: int) -> tuple[list[Operator], list[GroundAction]]:
    scaled = [int(cost * scale) for cost in task.watch(list(task.costs), 4096)]
    operators: list[Operator] = []
    actions: dict[int, int] = {}  # by label
    for labels, costs, preconditions, effects, pairs in task.action_columns():
        conditional = [some and tuple(named_tuples(ConditionalEffect, some)) for some in pairs]
        indices = [actions.setdefault(label, len(actions)) for label in labels]
        rows = zip(preconditions, effects, conditional, map(scaled.__getitem__, costs), indices, strict=True)
        operators += named_tuples(Operator, rows)
    return operators, list(map(task.labels.__getitem__, actions))
