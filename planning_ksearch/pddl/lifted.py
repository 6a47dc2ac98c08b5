"""The lifted task that every reader produces, and its builder, which knows no syntax.

>>> builder = TaskBuilder()
>>> builder.add_type("Room")
>>> builder.add_object("Hall", ["Room"])
>>> builder.add_predicate("lit", 1)
>>> room = Variable("?r", ["Room"])
>>> builder.add_action(Schema("Light", (room,), TRUE, (Effect(Literal("lit", (room,))),), (Increase(2),)))
>>> builder.build(Literal("lit", ("Hall",)), metric=True).members(["Room"])
('Hall',)
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning_ksearch.errors import InputError
from planning_ksearch.pddl.formulas import (
    TRUE,
    Expression,
    Formula,
    Junction,
    Literal,
    Number,
    Quantified,
    Variable,
    check_nesting,
    junction,
    negation,
    nesting,
    subformulas,
)

# The predicate that stands in a template's goal for each candidate goal.
HYPOTHESIS = "<hypothesis>"


class Effect(NamedTuple):
    """For all `variables`, when `condition` holds, add the literal's atom, or delete it if the literal is negative."""

    literal: Literal
    condition: Formula = TRUE
    variables: tuple[Variable, ...] = ()

    @property
    def is_plain(self) -> bool:
        return not self.variables and self.condition == TRUE


class Increase(NamedTuple):
    """For all `variables`, when `condition` holds, the action costs `amount` more."""

    amount: Expression
    condition: Formula = TRUE
    variables: tuple[Variable, ...] = ()


class Schema(NamedTuple):
    name: str  # several schemas may share one
    parameters: tuple[Variable, ...]
    precondition: Formula
    effects: tuple[Effect, ...]
    increases: tuple[Increase, ...] = ()
    hidden: tuple[Variable, ...] = ()  # PDDL 1.2's :vars, which are bound like parameters but left out of plans

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.parameters + self.hidden


class Rule(NamedTuple):
    """`body` derives `predicate` of the (distinct) parameters."""

    predicate: str
    parameters: tuple[Variable, ...]
    body: Formula


class Goal(NamedTuple):
    text: str
    formula: Formula


class LiftedTask:
    """A classical task under the user's names. Types, objects, predicates and actions each have their own names."""

    def __init__(self) -> None:
        self.name = ""
        self.domain_name = ""
        self.types: dict[str, set[str]] = {}  # the objects of each type, its subtypes included
        self.objects: tuple[str, ...] = ()  # sorted
        self.predicates: dict[str, int] = {}  # arities
        self.signatures: dict[str, Sequence[tuple[str, ...]]] = {}  # the declared types of the predicates' arguments
        self.object_fluents: set[str] = set()  # the predicates whose last argument has one value in every state
        self.built_in: set[str] = set()  # the predicates whose initial atoms were written into the actions' conditions
        self.initial: dict[str, set[tuple[str, ...]]] = {}  # has every predicate
        self.values: dict[str, dict[tuple[str, ...], Number]] = {}  # of the functions
        self.accumulated: set[str] = set()  # the functions that actions add to
        self.schemas: list[Schema] = []
        self.rules: list[Rule] = []
        self.strata: dict[str, int] = {}  # of the derived predicates
        self.goal: Formula = TRUE
        self.metric = False  # without one, every action costs 1
        self.warnings: list[str] = []
        self._members: dict[tuple[str, ...], tuple[str, ...]] = {}

    def members(self, types: Iterable[str]) -> tuple[str, ...]:
        """The objects of any of the types, sorted. No type at all stands for every object."""
        key = tuple(types)
        if key not in self._members:
            found = {name for kind in key for name in self.types.get(kind, ())}
            self._members[key] = tuple(sorted(found)) if key else self.objects
        return self._members[key]

    @property
    def unit_cost(self) -> bool:
        return not self.metric or all(schema.increases == (Increase(1),) for schema in self.schemas)

    def changing_predicates(self) -> set[str]:
        """The predicates that an effect changes or a rule derives."""
        return {effect.literal.predicate for schema in self.schemas for effect in schema.effects}.union(self.strata)

    def starting_from(self, initial: dict[str, set[tuple[str, ...]]]) -> LiftedTask:
        """A task in which these predicates have other initial atoms. It shares all else, since tasks never change."""
        task = copy.copy(self)
        task.initial, task.warnings = self.initial | initial, []
        return task

    def goal_formula(self, goal: Goal | None = None) -> Formula:
        """The task's own goal, or `goal` in its place, or in the place of a template's placeholder."""
        if not any(literal.predicate == HYPOTHESIS for literal in subformulas(self.goal, Literal)):
            return self.goal if goal is None else goal.formula
        if goal is None:
            raise InputError("the goal holds <HYPOTHESIS>, so the problem is a template: give it candidate goals")
        return _within_nesting_limit(_substitute(self.goal, goal.formula))


class TaskBuilder:
    """Collects declarations in any order. The caller must ensure that formulas use declared names and arities."""

    def __init__(self, name: str = "", domain_name: str = "") -> None:
        self.task = LiftedTask()
        self.task.name, self.task.domain_name = name, domain_name
        self._parents: dict[str, set[str]] = {}
        self._objects: dict[str, set[str]] = {}

    def add_type(self, name: str, parents: Iterable[str] = ()) -> None:
        """Declaring a type again adds parents."""
        known = self._parents.setdefault(name, set())
        for parent in parents:
            known.add(parent)
            self._parents.setdefault(parent, set())

    @property
    def object_is_root(self) -> bool:
        return not self._parents.get("object")

    def is_subtype(self, kind: str, other: str) -> bool:
        ancestors = [kind]
        for ancestor in ancestors:
            ancestors += self._parents.get(ancestor, set()).difference(ancestors)
        return (other == "object" and self.object_is_root) or other in ancestors

    def add_object(self, name: str, types: Iterable[str] = ()) -> None:
        """Declaring an object again adds types."""
        self._objects.setdefault(name, set()).update(types)

    def add_predicate(self, name: str, arity: int) -> None:
        self.task.predicates[name] = arity
        self.task.initial.setdefault(name, set())

    def add_fact(self, predicate: str, arguments: Iterable[str] = ()) -> None:
        self.task.initial.setdefault(predicate, set()).add(tuple(arguments))

    def set_value(self, function: str, arguments: Iterable[str], value: Number) -> None:
        """An action whose cost reads a value that was never set does not apply."""
        whole = value.denominator == 1  # integers add up much faster than fractions
        self.task.values.setdefault(function, {})[tuple(arguments)] = value.numerator if whole else value

    def add_action(self, schema: Schema, cost_conditions: Iterable[Formula] = ()) -> None:
        conditions = [effect.condition for effect in schema.effects] + [cost.condition for cost in schema.increases]
        for condition in (schema.precondition, *conditions, *cost_conditions):
            if condition is not TRUE:
                _within_nesting_limit(condition)
        self.task.schemas.append(schema)

    def add_rule(self, rule: Rule) -> None:
        _within_nesting_limit(rule.body)
        self.task.rules.append(rule)

    def warn(self, message: str) -> None:
        self.task.warnings.append(message)

    def build(self, goal: Formula, *, metric: bool = False) -> LiftedTask:
        task = self.task
        task.goal, task.metric = _within_nesting_limit(goal), metric
        task.objects = tuple(sorted(self._objects))
        task.types = {"object": set(task.objects)} | {name: set() for name in self._parents}
        for name, declared in self._objects.items():
            pending = list(declared)
            while pending:
                kind = pending.pop()
                if name not in task.types.setdefault(kind, set()):
                    task.types[kind].add(name)
                    pending += self._parents.get(kind, ())
        task.strata = stratify(task.rules)
        return task


class NotStratified(InputError):
    """A derived predicate depends on its own negation."""

    predicate = ""


def stratify(rules: list[Rule]) -> dict[str, int]:
    """Give each derived predicate the lowest stratum such that rules negate only predicates of lower strata."""
    strata = dict.fromkeys((rule.predicate for rule in rules), 0)
    readers: dict[str, list[tuple[str, bool]]] = {name: [] for name in strata}
    for rule in rules:
        for literal in subformulas(rule.body, Literal):
            if literal.predicate in strata:
                readers[literal.predicate].append((rule.predicate, not literal.positive))
    pending = dict.fromkeys(strata)
    while pending:
        name, _ = pending.popitem()
        for reader, negated in readers[name]:
            if strata[reader] < strata[name] + negated:
                strata[reader] = strata[name] + negated
                pending[reader] = None
                if strata[reader] >= len(strata):
                    error = NotStratified(f"the rules are not stratified: '{reader}' depends on a cycle through 'not'")
                    error.predicate = reader
                    raise error
    return strata


def _within_nesting_limit(formula: Formula) -> Formula:
    check_nesting(nesting(formula))
    return formula


def _substitute(template: Formula, goal: Formula) -> Formula:
    if isinstance(template, Junction):
        return junction(template.conjunctive, [_substitute(part, goal) for part in template.parts])
    if isinstance(template, Quantified):
        return template._replace(body=_substitute(template.body, goal))
    if template.predicate != HYPOTHESIS:
        return template
    return goal if template.positive else negation(goal)
