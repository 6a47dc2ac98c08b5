"""Choosing the finite-domain variables among the mutex groups."""

from __future__ import annotations

import heapq
import math

from planning_ksearch.grounding.invariants import Group
from planning_ksearch.grounding.propositional import Propositional


def choose_variables(task: Propositional, invariants: list[list[Group]]) -> list[Group]:
    """Partition the fluents into variables.

    Invariants are chosen greedily by the bits that they save. All groups of an invariant are taken together, so that
    symmetric objects are treated alike.
    """
    free = task.fluents - _binary_atoms(task)
    variables: list[Group] = []
    # An invariant saves fewer bits as others take its atoms, so an old entry can only overestimate its saving.
    queue = [(-math.inf, index) for index in range(len(invariants))]
    while queue:
        _, index = heapq.heappop(queue)
        rests = [tuple([atom for atom in group if atom in free]) for group in task.watch(invariants[index], 16)]
        groups = [group for group in rests if len(group) > 1]
        entry = -round(sum(len(group) - math.log2(len(group) + 1) for group in groups), 6), index
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
            continue
        variables += groups
        free.difference_update(*groups)
    variables += zip(task.fluents.difference(*variables))
    return sorted(variables)


def _binary_atoms(task: Propositional) -> set[int]:
    """The atoms that are read negatively, or deleted where they may be false.

    Within a larger variable, the first would need a disjunction and the second a conditional effect.
    """
    literals = {literal for goal in task.goals for literal in goal or ()}
    for bodies in task.watch(list(task.rules.values())):
        literals.update(*bodies)
    literals.update(task.actions.read_literals(task.budget), task.actions.unguarded_deletes(task.budget))
    return {-literal for literal in literals if literal < 0}
