"""Splitting quantifiers into independent parts, so that not every combination of their variables is tried.

>>> from planning_ksearch.pddl.formulas import conjunction, show
>>> task, x, y = LiftedTask(), Variable("?x"), Variable("?y")
>>> task.objects = tuple(map(str, range(100)))
>>> both = Quantified(False, (x, y), conjunction([Literal("p", (x,)), Literal("q", (y,))]))
>>> show(Splitter(task, Budget()).formula(both), {})
'(and (exists (?x) (p ?x)) (exists (?y) (q ?y)))'
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning_ksearch.pddl.formulas import (
    MAX_NESTING,
    Formula,
    Junction,
    Literal,
    Quantified,
    Variable,
    free_variables,
    junction,
    nesting,
    operands,
    subformulas,
)
from planning_ksearch.pddl.lifted import Effect, LiftedTask, Schema
from planning_ksearch.runtime.limits import Budget

# A quantifier with no more bindings than this is ground at once anyway, and stays as it is written.
FEW_BINDINGS = 2000
# How many variables are bound one inside the other. It keeps the recursion shallow.
_MAX_DEPTH = 30


class _Part(NamedTuple):
    formula: Formula
    variables: frozenset[Variable]  # the free ones


class Splitter:
    """Each public method returns something that is logically equivalent to what it is given."""

    def __init__(self, task: LiftedTask, budget: Budget) -> None:
        self._task, self._budget = task, budget

    def task(self) -> LiftedTask:
        task = copy.copy(self._task)
        task.schemas = list(map(self._schema, self._budget.watch(task.schemas)))
        task.rules = [rule._replace(body=self.formula(rule.body)) for rule in self._budget.watch(task.rules)]
        return task

    def _schema(self, schema: Schema) -> Schema:
        return schema._replace(
            precondition=self.formula(schema.precondition),
            effects=tuple(map(self.effect, schema.effects)),
            increases=tuple(cost._replace(condition=self.formula(cost.condition)) for cost in schema.increases),
        )

    def effect(self, effect: Effect) -> Effect:
        """A variable that only the condition mentions is an existential variable of that condition."""
        literal, condition, variables = effect
        if inner := tuple(variable for variable in variables if variable not in literal.arguments):
            whole = Quantified(False, inner, condition)
            if (split := self._quantifier(whole)) is not whole:
                return Effect(literal, split, tuple(variable for variable in variables if variable not in inner))
        split = self.formula(condition)
        return effect if split is condition else Effect(literal, split, variables)

    def formula(self, formula: Formula) -> Formula:
        """The split formula if that has fewer bindings, and otherwise the same object."""
        if isinstance(formula, Literal):
            return formula
        if isinstance(formula, Quantified):
            return self._quantifier(formula)
        parts = [self.formula(part) for part in formula.parts]
        unchanged = all(new is old for new, old in zip(parts, formula.parts, strict=True))
        return formula if unchanged else junction(formula.conjunctive, parts)

    def _quantifier(self, formula: Quantified) -> Formula:
        if len(formula.variables) == 1 and not any(subformulas(formula.body, Quantified)):
            return formula
        before = self._bindings(formula)
        if before <= FEW_BINDINGS:
            return formula
        split = self._split(formula)
        return split if self._bindings(split) < before and nesting(split) <= MAX_NESTING else formula

    def _bindings(self, formula: Formula) -> int:
        """The most bindings that one of its quantifiers has, counting those of that quantifier's free variables."""
        quantifiers = self._budget.watch(subformulas(formula, Quantified))
        scopes = ({*part.variables, *free_variables(part)} for part in quantifiers)
        return max((math.prod(len(self._task.members(v.types)) for v in scope) for scope in scopes), default=0)

    def _split(self, formula: Formula) -> Formula:
        if isinstance(formula, Literal):
            return formula
        if isinstance(formula, Junction):
            return junction(formula.conjunctive, list(map(self._split, formula.parts)))
        universal, variables, body = formula
        while isinstance(body, Quantified) and body.universal == universal:
            variables, body = tuple(dict.fromkeys(variables + body.variables)), body.body
        if not all(self._task.members(variable.types) for variable in variables):
            return Junction(universal, ())
        return self._quantify(universal, variables, self._split(body), 0)

    def _quantify(self, universal: bool, variables: Sequence[Variable], body: Formula, depth: int) -> Formula:
        """Move `exists` into each case of a disjunction, and into each independent group of a conjunction's parts.

        For `forall`, conjunction and disjunction change places. No variable's type may be empty.
        """
        if isinstance(body, Junction) and body.conjunctive == universal:
            return junction(universal, [self._quantify(universal, variables, case, depth) for case in body.parts])
        parts = [_Part(part, frozenset(free_variables(part))) for part in operands(body, not universal)]
        found = [part.formula for part in parts if part.variables.isdisjoint(variables)]
        for group in self._groups(variables, parts):
            own = tuple(variable for variable in variables if variable in group)
            linked = [part for part in parts if not part.variables.isdisjoint(group)]
            found.append(self._quantify_group(universal, own, linked, depth))
        return junction(not universal, found)

    def _quantify_group(
        self, universal: bool, variables: tuple[Variable, ...], parts: Sequence[_Part], depth: int
    ) -> Formula:
        """The parts are linked by their variables, but may fall apart once one of those is bound."""
        body = junction(not universal, [part.formula for part in parts])
        if len(parts) == 1 and isinstance(body, Junction) and body.conjunctive == universal:
            return self._quantify(universal, variables, body, depth)
        if len(variables) == 1 or depth == _MAX_DEPTH:
            return Quantified(universal, variables, body)
        first = self._first_variable(universal, variables, parts)
        rest = self._quantify(universal, [variable for variable in variables if variable is not first], body, depth + 1)
        flat, nested = Quantified(universal, variables, body), Quantified(universal, (first,), rest)
        return nested if self._bindings(nested) < self._bindings(flat) else flat

    def _first_variable(self, universal: bool, variables: Sequence[Variable], parts: Sequence[_Part]) -> Variable:
        """Choose the variable to bind first, which is the one that leaves the smallest groups.

        A variable is preferred if it shares an atom with one that is bound already, since few objects then fit it.
        """
        joined = {
            variable
            for formula, mentioned in parts
            if isinstance(formula, Literal) and formula.positive != universal and mentioned.difference(variables)
            for variable in mentioned
        }

        def largest_group(first: Variable) -> int:
            return max(map(len, self._groups([variable for variable in variables if variable is not first], parts)))

        return min([variable for variable in variables if variable in joined] or variables, key=largest_group)

    def _groups(self, variables: Iterable[Variable], parts: Sequence[_Part]) -> list[frozenset[Variable]]:
        """The variables that the parts mention. Two are in one group if a chain of parts links them."""
        groups: list[frozenset[Variable]] = []
        quantified = frozenset(variables)
        for part in self._budget.watch(parts):
            if own := part.variables & quantified:
                merged = own.union(*[group for group in groups if not own.isdisjoint(group)])
                groups = [*[group for group in groups if own.isdisjoint(group)], merged]
        return groups
