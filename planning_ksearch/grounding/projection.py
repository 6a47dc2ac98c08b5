"""Splitting a schema's relaxed precondition, so that its effects are found without listing its ground actions.

An effect mentions only some of the parameters. The others are projected away one after another, each by a small rule
that joins just the literals around it (Corrêa, Hecher, Helmert, Longo, Pommerening and Woltran 2023). The rules derive
exactly the atoms that the whole schema does.
"""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

from planning_ksearch.pddl.formulas import Literal, Term, Variable, free_variables
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.runtime.limits import Budget

# Writing and preparing a rule takes as long as grounding this many of its instances.
COST_PER_RULE = 300
# Sizes are only bounded from above, so the split has to promise a clear gain. It must also be affordable at its bound,
# because a part may have far more bindings than the whole if it lacks the literals that restrict them.
LEAST_GAIN = 2
_MOST_INSTANCES = 2_000_000
# Each step of a split compares every variable with every literal. More comparisons take longer than a split can save.
_MOST_COMPARISONS = 4_000_000


class Body(NamedTuple):
    """A conjunction of literals, in which each variable also has to fit its types."""

    variables: tuple[Variable, ...]
    literals: tuple[Literal, ...]


class Split(NamedTuple):
    rules: list[tuple[Literal, Body]]
    bodies: list[Body]  # for each set of variables that was asked for


class Projector:
    def __init__(self, lifted: LiftedTask, budget: Budget) -> None:
        self._lifted, self._budget = lifted, budget
        # An upper bound on the number of atoms, for the predicates that have one.
        self.sizes: dict[str, float] = {}

    def instances(self, body: Body) -> float:
        """An upper bound on the bindings that satisfy the body."""
        free: dict[Term, int] = {variable: len(self._lifted.members(variable.types)) for variable in body.variables}
        tables = [
            (self.sizes[name], [term for term in dict.fromkeys(terms) if term in free])
            for name, terms, positive in (body.literals if free else ())
            if positive and name in self.sizes
        ]
        bound = 1.0
        for count, terms in sorted(tables, key=lambda table: table[0] ** (1 / max(len(table[1]), 1))):
            if count < math.prod(free.get(term, 1) for term in terms):
                bound *= max(count, 1)
                free = {variable: size for variable, size in free.items() if variable not in terms}
        return bound * math.prod(max(float(size), 1.0) for size in free.values())

    def split(self, body: Body, needs: Sequence[Sequence[Variable]]) -> Split | None:
        """For each of `needs`, a body that allows the same bindings of these variables. None if that would not pay."""
        most_steps = len(needs) * len(body.variables)
        if most_steps * len(body.variables) * len(body.literals) > _MOST_COMPARISONS:
            return None
        # The instances that the rules may still have before the split stops paying.
        allowed = min(self.instances(body) / LEAST_GAIN, _MOST_INSTANCES) - COST_PER_RULE * len(needs)
        heads: dict[tuple[Body, tuple[Variable, ...]], Literal] = {}
        bodies = []
        for needed in needs:
            rest = body
            while allowed > 0 and (step := self._smallest_step(rest, needed)):
                part, kept = step
                if step not in heads:
                    heads[step] = Literal(f"s{len(self.sizes)}", kept)
                    size = self.instances(part)
                    self.sizes[heads[step].predicate] = min(size, self.instances(Body(kept, ())))
                    allowed -= COST_PER_RULE + size
                gone = set(part.variables).difference(kept)
                literals = [literal for literal in rest.literals if gone.isdisjoint(literal.arguments)]
                rest = Body(_without(rest.variables, gone), (*literals, heads[step]))
            if (allowed := allowed - self.instances(rest)) < 0:
                return None
            bodies.append(rest)
        return Split([(head, part) for (part, _), head in heads.items()], bodies)

    def _smallest_step(self, body: Body, needed: Sequence[Variable]) -> tuple[Body, tuple[Variable, ...]] | None:
        """A proper part that has all literals of some variable, and those of its variables that are used elsewhere."""
        self._budget.check()
        scopes = [(literal, frozenset(free_variables(literal))) for literal in body.literals]
        parts = []
        for variable in _without(body.variables, needed):
            neighbours = {variable}.union(*[scope for _, scope in scopes if variable in scope])
            if len(neighbours) < len(body.variables):
                literals = tuple([literal for literal, scope in scopes if scope <= neighbours])
                parts.append(Body(tuple([other for other in body.variables if other in neighbours]), literals))
        if not parts:
            return None
        part = min(parts, key=self.instances)
        used = set(needed).union(*[scope for _, scope in scopes if not scope.issubset(part.variables)])
        return part, tuple([variable for variable in part.variables if variable in used])


def _without(variables: Sequence[Variable], unwanted: Container[Variable]) -> tuple[Variable, ...]:
    return tuple([variable for variable in variables if variable not in unwanted])
