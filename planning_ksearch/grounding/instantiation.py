"""Instantiating schemas, rules and goals as a propositional task, in which every static condition is decided."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from operator import itemgetter
from typing import TypeVar

from planning_ksearch.grounding.conditions import ConditionCompiler, Key, key_getter
from planning_ksearch.grounding.costs import compile_cost
from planning_ksearch.grounding.joins import Row
from planning_ksearch.grounding.propositional import ALWAYS, NEVER, Conjunction, Propositional, When, named_tuples
from planning_ksearch.grounding.reachability import Reachable
from planning_ksearch.grounding.task import GroundAction
from planning_ksearch.pddl.formulas import (
    EQUALS,
    Formula,
    Literal,
    Term,
    Variable,
    conjunction,
    disjunction,
    free_variables,
    operands,
)
from planning_ksearch.pddl.lifted import LiftedTask, Rule, Schema

Part = TypeVar("Part", Conjunction, list[When])


def instantiate(lifted: LiftedTask, reachable: Reachable, goals: Iterable[Formula], task: Propositional) -> None:
    """Fill the empty `task`."""
    task.tables = _number_atoms(lifted, reachable, task)
    compiler = ConditionCompiler(lifted, task, task.tables)
    for rule in lifted.rules:
        _instantiate_rule(rule, reachable.atoms[rule.predicate], compiler)
    for schema, rows in sorted(zip(lifted.schemas, reachable.bindings, strict=True), key=lambda pair: pair[0].name):
        if rows:
            _instantiate_schema(schema, rows, compiler)
    task.goals = [compiler.compile(goal, set())() for goal in goals]


def _number_atoms(lifted: LiftedTask, reachable: Reachable, task: Propositional) -> dict[str, dict[Key, int]]:
    deleted = {e.literal.predicate for schema in lifted.schemas for e in schema.effects if not e.literal.positive}
    tables: dict[str, dict[Key, int]] = {EQUALS: {(name, name): ALWAYS for name in lifted.objects}}
    for name, arity in sorted(lifted.predicates.items()):
        initial = lifted.initial[name]
        table = tables[name] = dict.fromkeys([row[0] for row in initial] if arity == 1 else initial, ALWAYS)
        for row in task.watch(reachable.atoms.get(name, ()), 4096):
            if row in initial and name not in deleted:
                continue
            atom = table[row[0] if arity == 1 else row] = len(task.atoms)
            task.atoms.append((name, row))
            if name in lifted.strata:
                task.rules[atom], task.layers[atom] = [], lifted.strata[name]
            else:
                task.fluents.add(atom)
                if row in initial:
                    task.initial.add(atom)
    return tables


def _instantiate_rule(rule: Rule, rows: list[Row], compiler: ConditionCompiler) -> None:
    task, table = compiler.task, compiler.tables[rule.predicate]
    bodies = [compiler.compile(body, set(rule.parameters)) for body in operands(rule.body, conjunctive=False)]
    # Another rule may have derived the atom, for objects outside this rule's types.
    domains = [set(compiler.lifted.members(variable.types)) for variable in rule.parameters]
    for row in task.watch(rows, 64):
        if all(map(set.__contains__, domains, row)):
            compiler.binding.update(zip(rule.parameters, row, strict=True))
            head = table[row[0] if len(row) == 1 else row]
            task.rules[head] += [found for body in bodies if (found := body()) is not None]


def _instantiate_schema(schema: Schema, rows: list[Row], compiler: ConditionCompiler) -> None:
    """The core looks up the plain literals, and calls back for the other parts."""
    task, parts = compiler.task, operands(schema.precondition)
    places: dict[Term, int] = {variable: place for place, variable in enumerate(schema.variables)}

    def plain(literal: Literal) -> tuple[dict[Key, int], list[int], bool]:
        arguments = [places.setdefault(term, len(places)) for term in literal.arguments]
        return compiler.tables[literal.predicate], arguments, literal.positive

    required = [plain(part) for part in parts if isinstance(part, Literal)]
    effects = [plain(effect.literal) for effect in schema.effects if effect.is_plain]
    constants = tuple([term for term in places if isinstance(term, str)])
    condition = _compile_condition([part for part in parts if not isinstance(part, Literal)], schema, compiler)
    grouped: dict[tuple[tuple[Variable, ...], Formula], list[Literal]] = {}
    for effect in schema.effects:
        if not effect.is_plain:
            grouped.setdefault((effect.variables, effect.condition), []).append(effect.literal)
    conditional = [_compile_group(*scope, literals, schema, compiler) for scope, literals in grouped.items()]
    cost = compile_cost(schema, compiler)
    first_label, arguments = len(task.labels), itemgetter(slice(len(schema.parameters)))
    task.labels += named_tuples(GroundAction, zip(repeat(schema.name), map(arguments, task.watch(rows, 4096))))
    task.actions.instantiate(rows, constants, first_label, required, effects, condition, conditional, cost, task.budget)


def _by_row(
    instantiate: Callable[[], Part], read: Sequence[Term], schema: Schema, compiler: ConditionCompiler
) -> tuple[list[int], Callable[[Row], Part]]:
    """The places of the variables that a part of the schema reads, and a function that instantiates the part."""

    def by_row(row: Row) -> Part:
        compiler.binding.update(zip(schema.variables, row, strict=True))
        return instantiate()

    return [place for place, variable in enumerate(schema.variables) if variable in read], by_row


def _compile_condition(
    parts: Sequence[Formula], schema: Schema, compiler: ConditionCompiler
) -> tuple[list[int], Callable[[Row], Conjunction]] | None:
    if not parts:
        return None
    formula = conjunction(parts)
    condition = compiler.compile(formula, set(schema.variables))

    def instantiate() -> Conjunction:
        return (NEVER,) if (literals := condition()) is None else literals

    return _by_row(instantiate, free_variables(formula), schema, compiler)


def _compile_group(
    variables: tuple[Variable, ...],
    formula: Formula,
    literals: list[Literal],
    schema: Schema,
    compiler: ConditionCompiler,
) -> tuple[list[int], Callable[[Row], list[When]]]:
    """Compile the effects that share their variables and their condition."""
    guard = conjunction([formula, disjunction(Literal(literal.predicate, literal.arguments) for literal in literals)])
    bindings = compiler.bindings(variables, guard, set(schema.variables))
    condition, binding = compiler.compile(formula, {*schema.variables, *variables}), compiler.binding
    targets = [(compiler.tables[p].get, key_getter(terms), 1 if add else -1) for p, terms, add in literals]

    def instantiate() -> list[When]:
        found = []
        for _ in bindings():
            if (when := condition()) is not None:
                for lookup, key, sign in targets:
                    if (atom := lookup(key(binding), NEVER)) > ALWAYS:
                        found.append((when, sign * atom))
        return found

    return _by_row(instantiate, free_variables(guard), schema, compiler)
