"""Instantiating schemas, rules and goals as a propositional task, in which every static condition is decided."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from operator import neg

from planning_ksearch.grounding.conditions import ConditionCompiler, Key, key_getter
from planning_ksearch.grounding.costs import compile_cost
from planning_ksearch.grounding.enumeration import Row
from planning_ksearch.grounding.propositional import ALWAYS, NEVER, Action, Propositional, When
from planning_ksearch.grounding.reachability import Reachable
from planning_ksearch.grounding.task import GroundAction
from planning_ksearch.pddl.formulas import (
    EQUALS,
    TRUE,
    Formula,
    Literal,
    Variable,
    conjunction,
    disjunction,
    operands,
)
from planning_ksearch.pddl.lifted import Effect, LiftedTask, Rule, Schema


def instantiate(lifted: LiftedTask, reachable: Reachable, goals: Iterable[Formula], task: Propositional) -> None:
    """Fill the empty `task`."""
    task.tables = _number_atoms(lifted, reachable, task)
    compiler = ConditionCompiler(lifted, task, task.tables)
    for rule in lifted.rules:
        _instantiate_rule(rule, reachable.atoms[rule.predicate], compiler)
    for schema, rows in sorted(zip(lifted.schemas, reachable.bindings, strict=True), key=lambda pair: pair[0].name):
        if rows:
            task.actions += _actions(schema, rows, compiler)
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


def _actions(schema: Schema, rows: list[Row], compiler: ConditionCompiler) -> Iterator[Action]:
    """Instantiate a schema. Plain literals are looked up for many bindings at once, and the rest for one at a time."""
    parameters, bound, arity = schema.variables, set(schema.variables), len(schema.parameters)
    parts = operands(schema.precondition)
    required = [part for part in parts if isinstance(part, Literal)]
    compound = [part for part in parts if not isinstance(part, Literal)]
    rest = compiler.compile(conjunction(compound), bound) if compound else None
    plain = [effect.literal for effect in schema.effects if _is_plain(effect)]
    conditional = _compile_effects([effect for effect in schema.effects if not _is_plain(effect)], bound, compiler)
    cost = compile_cost(schema, compiler)
    negations = rest is not None or not all(literal.positive for literal in required)
    needs_binding = rest is not None or conditional is not None or callable(cost)
    for chunk in compiler.task.chunks(rows, 1 + 8192 // (1 + len(parts) + len(schema.effects) + 100 * needs_binding)):
        columns = dict(zip(parameters, zip(*chunk, strict=True), strict=True))
        conditions = _look_up(required, columns, len(chunk), compiler)
        adds = _look_up([literal for literal in plain if literal.positive], columns, len(chunk), compiler)
        deletes = _look_up([literal for literal in plain if not literal.positive], columns, len(chunk), compiler)
        for row, literals, added, deleted in zip(chunk, conditions, adds, deletes, strict=True):
            precondition = {ALWAYS, *literals}
            if NEVER in precondition:
                continue
            if needs_binding:
                compiler.binding.update(zip(parameters, row, strict=True))
            if rest is not None:
                if (more := rest()) is None:
                    continue
                precondition.update(more)
            if negations and not precondition.isdisjoint(map(neg, precondition)):
                continue
            effects = set(deleted).difference(map(neg, added)).union(added)
            useful = tuple(sorted(effects - precondition))
            precondition.remove(ALWAYS)
            action = Action(GroundAction(schema.name, row[:arity]), tuple(precondition), useful, (), 0)
            if not callable(cost):
                action.cost = cost
            elif not cost(action):
                continue
            if conditional is not None:
                action.set_effects(effects - {ALWAYS}, conditional())
            yield action


def _is_plain(effect: Effect) -> bool:
    return not effect.variables and effect.condition == TRUE


def _look_up(
    literals: list[Literal], columns: dict[Variable, Row], count: int, compiler: ConditionCompiler
) -> Iterable[tuple[int, ...]]:
    """The ground literals for each of `count` bindings."""
    found: list[Iterable[int]] = []
    for predicate, arguments, positive in literals:
        parts = [repeat(term, count) if isinstance(term, str) else columns[term] for term in arguments]
        keys = parts[0] if len(parts) == 1 else zip(*parts, strict=True) if parts else repeat((), count)
        atoms = map(compiler.tables[predicate].get, keys, repeat(NEVER))
        found.append(atoms if positive else map(neg, atoms))
    return zip(*found, strict=True) if found else repeat((), count)


def _compile_effects(
    effects: Sequence[Effect], bound: set[Variable], compiler: ConditionCompiler
) -> Callable[[], list[When]] | None:
    if not effects:
        return None
    grouped: dict[tuple[tuple[Variable, ...], Formula], list[Literal]] = {}
    for literal, condition, variables in effects:
        grouped.setdefault((variables, condition), []).append(literal)
    compiled = []
    for (variables, condition), literals in grouped.items():
        touched = disjunction(Literal(literal.predicate, literal.arguments) for literal in literals)
        bindings = compiler.bindings(variables, conjunction([condition, touched]), bound)
        targets = [(compiler.tables[p].get, key_getter(terms), 1 if add else -1) for p, terms, add in literals]
        compiled.append((bindings, compiler.compile(condition, bound | set(variables)), targets))
    binding = compiler.binding

    def instantiate() -> list[When]:
        found = []
        for bindings, condition, targets in compiled:
            for _ in bindings():
                if (when := condition()) is not None:
                    for lookup, key, sign in targets:
                        if (atom := lookup(key(binding), NEVER)) > ALWAYS:
                            found.append((when, sign * atom))
        return found

    return instantiate
