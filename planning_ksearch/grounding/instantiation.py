"""Instantiating schemas, rules and goals as a propositional task, in which every static condition is decided."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from operator import itemgetter, neg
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
from planning_ksearch.pddl.lifted import Effect, LiftedTask, Rule, Schema

Part = TypeVar("Part", Conjunction | None, list[When])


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
    """Plain literals are looked up for many bindings at once. The core asks for the rest one binding at a time."""
    task, parts = compiler.task, operands(schema.precondition)
    required = [part for part in parts if isinstance(part, Literal)]
    condition = None
    if compound := [part for part in parts if not isinstance(part, Literal)]:
        rest = conjunction(compound)
        condition = _by_row(compiler.compile(rest, set(schema.variables)), free_variables(rest), schema, compiler)
    plain = [effect.literal for effect in schema.effects if effect.is_plain]
    conditional = _compile_effects([effect for effect in schema.effects if not effect.is_plain], schema, compiler)
    cost = compile_cost(schema, compiler)
    calls_back = condition is not None or conditional is not None or callable(cost)
    arguments = itemgetter(slice(len(schema.parameters)))
    for chunk in task.chunks(rows, 1 + 8192 // (1 + len(parts) + len(schema.effects) + 100 * calls_back)):
        columns = dict(zip(schema.variables, zip(*chunk, strict=True), strict=True))
        preconditions = [_look_up(literal, columns, len(chunk), compiler) for literal in required]
        effects = [_look_up(literal, columns, len(chunk), compiler) for literal in plain]
        first_label = len(task.labels)
        task.labels += named_tuples(GroundAction, zip(repeat(schema.name), map(arguments, chunk)))
        task.actions.instantiate(list(chunk), first_label, preconditions, effects, condition, cost, conditional)


def _look_up(literal: Literal, columns: dict[Variable, Row], count: int, compiler: ConditionCompiler) -> list[int]:
    """The ground literal for each of `count` bindings."""
    parts = [repeat(term, count) if isinstance(term, str) else columns[term] for term in literal.arguments]
    keys = parts[0] if len(parts) == 1 else zip(*parts, strict=True) if parts else repeat((), count)
    atoms = map(compiler.tables[literal.predicate].get, keys, repeat(NEVER))
    return list(atoms if literal.positive else map(neg, atoms))


def _by_row(
    instantiate: Callable[[], Part], read: Sequence[Term], schema: Schema, compiler: ConditionCompiler
) -> Callable[[Row], Part]:
    """Instantiate a part of a schema only once for all bindings that agree on the variables that it reads."""
    variables, binding = schema.variables, compiler.binding
    places = [place for place, variable in enumerate(variables) if variable in read]
    key, repeats = key_getter(places), len(places) < len(variables)
    known: dict[Key, Part] = {}

    def by_row(row: Row) -> Part:
        if (objects := key(row)) in known:
            found = known[objects]
            # Even a part that is known takes the core a while if it is large.
            if found and len(found) > 256:
                compiler.task.budget.check()
            return found
        binding.update(zip(variables, row, strict=True))
        return known.setdefault(objects, instantiate()) if repeats else instantiate()

    return by_row


def _compile_effects(
    effects: Sequence[Effect], schema: Schema, compiler: ConditionCompiler
) -> Callable[[Row], list[When]] | None:
    if not effects:
        return None
    grouped: dict[tuple[tuple[Variable, ...], Formula], list[Literal]] = {}
    for literal, condition, variables in effects:
        grouped.setdefault((variables, condition), []).append(literal)
    groups = [_compile_group(*scope, literals, schema, compiler) for scope, literals in grouped.items()]
    return lambda row: [effect for group in groups for effect in group(row)]


def _compile_group(
    variables: tuple[Variable, ...],
    formula: Formula,
    literals: list[Literal],
    schema: Schema,
    compiler: ConditionCompiler,
) -> Callable[[Row], list[When]]:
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
