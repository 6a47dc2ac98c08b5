"""Enumerating the bindings of a task so small that importing tarski and clingo would take longer.

Only the types and the literals that no action can make true restrict the bindings. `exploration.py` later removes the
unreachable ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter

from planning_ksearch.grounding.joins import Row, Tables, TooLarge
from planning_ksearch.pddl.formulas import TRUE, Formula, Junction, Literal, Variable, operands
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.runtime.limits import Budget

# Costs count the ground literals that could be enumerated in the same time. The logic program has one cost to start,
# and another for each lifted literal in it.
STARTING_COST = 90_000
COST_PER_LITERAL = 40
_COST_PER_BINDING = 12
# The core instantiates a task without compound conditions on its own, and is this many times faster at it.
_SPEEDUP_FOR_PLAIN_TASKS = 6


class Enumeration:
    """Raises TooLarge, before it has done much work, if the logic program would be faster."""

    def __init__(self, lifted: LiftedTask, changing: set[str], budget: Budget) -> None:
        self.lifted, self.changing, self.budget = lifted, changing, budget
        self.work_left = STARTING_COST + COST_PER_LITERAL * sum(
            len(operands(schema.precondition)) + len(schema.effects) for schema in lifted.schemas
        )
        if _is_plain(lifted):
            self.work_left *= _SPEEDUP_FOR_PLAIN_TASKS
        added = {e.literal.predicate for schema in lifted.schemas for e in schema.effects if e.literal.positive}
        self.added = added.union(lifted.strata)
        self.tables = Tables(lifted, lifted.initial, budget)
        self.atoms = {name: set(lifted.initial[name]) for name in sorted(changing)}
        self.bindings = [
            self._bindings(s.variables, (), s.precondition, _COST_PER_BINDING + len(s.effects)) for s in lifted.schemas
        ]
        for schema, rows in zip(lifted.schemas, self.bindings, strict=True):
            for literal, condition, variables in schema.effects if rows else ():
                inner = rows
                if variables or condition != TRUE:
                    inner = self._bindings(schema.variables + variables, operands(schema.precondition), condition, 4)
                if literal.positive:
                    self._add(literal, schema.variables + variables, inner)
        for predicate, parameters, body in lifted.rules:
            self.atoms[predicate].update(self._bindings(parameters, (), body, _COST_PER_BINDING))

    def _add(self, literal: Literal, variables: Sequence[Variable], rows: list[Row]) -> None:
        place = {variable: index for index, variable in enumerate(variables)}
        columns = [
            [t] * len(rows) if isinstance(t, str) else map(itemgetter(place[t]), rows) for t in literal.arguments
        ]
        self.atoms[literal.predicate].update(zip(*columns, strict=True) if columns else [()] * bool(rows))

    def _bindings(
        self, variables: Sequence[Variable], context: Sequence[Formula], formula: Formula, cost: int
    ) -> list[Row]:
        """Charge `cost` and the formula's work for each binding that fits the formula and the `context`."""
        self.budget.check()
        cost += self._work(formula)
        if self.work_left < cost:
            raise TooLarge
        literals = (
            part
            for part in (*context, *operands(formula))
            if isinstance(part, Literal) and part.predicate not in (self.added if part.positive else self.changing)
        )
        rows: list[Row] = self.tables.bindings(variables, literals, self.work_left // cost) if variables else [()]
        self.work_left -= cost * len(rows)
        return rows

    def _work(self, formula: Formula) -> int:
        """Estimate how many literals one instance has, assuming that atoms restrict most quantified variables."""
        if isinstance(formula, Literal):
            return 1
        if isinstance(formula, Junction):
            return sum(map(self._work, formula.parts))
        widest = max((len(self.lifted.members(variable.types)) for variable in formula.variables), default=0)
        return widest + self._work(formula.body)


def _is_plain(lifted: LiftedTask) -> bool:
    conditions = [lifted.goal, *[schema.precondition for schema in lifted.schemas]]
    return (
        not lifted.rules
        and all(isinstance(part, Literal) for condition in conditions for part in operands(condition))
        and all(effect.is_plain for schema in lifted.schemas for effect in schema.effects)
        and all(cost.condition == TRUE for schema in lifted.schemas for cost in schema.increases)
    )
