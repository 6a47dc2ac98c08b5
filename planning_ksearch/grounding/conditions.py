"""Lifted conditions, compiled once into functions that instantiate them under the current binding."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Set
from operator import itemgetter
from typing import Any

from planning_ksearch.grounding.propositional import ALWAYS, NEVER, Conjunction, Propositional, all_of
from planning_ksearch.pddl.formulas import (
    Formula,
    Junction,
    Literal,
    Quantified,
    Term,
    Variable,
    free_variables,
    negation,
)
from planning_ksearch.pddl.lifted import LiftedTask

# A tuple of objects, or a lone object without its tuple, as `itemgetter` returns it.
Key = Any
Instantiator = Callable[[], Conjunction | None]
Candidates = Callable[[], Set[str]]
_NOTHING: frozenset[str] = frozenset()


def key_getter(items: Sequence[Any]) -> Callable[[Any], Key]:
    return itemgetter(*items) if items else lambda _: ()


class ConditionCompiler:
    def __init__(self, lifted: LiftedTask, task: Propositional, tables: dict[str, dict[Key, int]]) -> None:
        self.lifted, self.task = lifted, task
        self.tables = tables  # for each predicate, the literal of every atom that may hold
        self.binding: dict[Term, str] = {name: name for name in lifted.objects}
        self._indexes: dict[tuple[str, tuple[int, ...], int], dict[Key, set[str]]] = {}
        self._members: dict[tuple[str, ...], frozenset[str]] = {}
        self._steps = 0

    def compile(self, formula: Formula, bound: Set[Variable]) -> Instantiator:
        if isinstance(formula, Literal):
            return self._literal(formula)
        if isinstance(formula, Quantified):
            return self._quantified(formula, bound)
        parts = [self.compile(part, bound) for part in self.task.watch(formula.parts, 1024)]
        combine = all_of if formula.conjunctive else self._any
        return lambda: combine(part() for part in parts)

    def _literal(self, literal: Literal) -> Instantiator:
        lookup, key, binding = self.tables[literal.predicate].get, key_getter(literal.arguments), self.binding
        sign = 1 if literal.positive else -1

        def instantiate() -> Conjunction | None:
            value = sign * lookup(key(binding), NEVER)
            return None if value == NEVER else () if value == ALWAYS else (value,)

        return instantiate

    def _quantified(self, formula: Quantified, bound: Set[Variable]) -> Instantiator:
        # Only the bindings that could make the body true matter to `exists`, and the others to `forall`.
        guard = negation(formula.body) if formula.universal else formula.body
        bindings = self.bindings(formula.variables, guard, bound)
        body = self.compile(formula.body, bound | set(formula.variables))
        combine = all_of if formula.universal else self._any
        key, binding = key_getter(free_variables(formula)), self.binding
        shadowed = [variable for variable in formula.variables if variable in bound]
        known: dict[Key, Conjunction | None] = {}

        def instantiate() -> Conjunction | None:
            objects = key(binding)
            if objects not in known:
                saved = [(variable, binding[variable]) for variable in shadowed]
                known[objects] = combine(body() for _ in bindings())
                binding.update(saved)
            return known[objects]

        return instantiate

    def _any(self, parts: Iterator[Conjunction | None]) -> Conjunction | None:
        options = []
        for part in parts:
            if part:
                options.append(part)
            elif part is not None:
                return ()
        return options[0] if len(options) == 1 else self.task.any_of(options) if options else None

    def bindings(
        self, variables: Sequence[Variable], guard: Formula, bound: Set[Variable]
    ) -> Callable[[], Iterator[None]]:
        """Make a generator that binds the variables in turn to all objects for which `guard` may hold."""
        known = set(bound) - set(variables)
        choices = []
        for variable in variables:
            choices.append(self._choices(variable, guard, known))
            known = known | {variable}
        binding = self.binding

        def generate() -> Iterator[None]:
            if not variables:
                yield
                return
            stack = [iter(choices[0]())]
            while stack:
                self._steps += 1
                if not self._steps & 255:
                    self.task.budget.check()
                name = next(stack[-1], None)
                if name is None:
                    stack.pop()
                    continue
                binding[variables[len(stack) - 1]] = name
                if len(stack) == len(variables):
                    yield
                else:
                    stack.append(iter(choices[len(stack)]()))

        return generate

    def _choices(self, variable: Variable, guard: Formula, bound: Set[Variable]) -> Callable[[], Sequence[str]]:
        members = self.lifted.members(variable.types)
        candidates = self._candidates(variable, guard, bound)
        if candidates is None:
            return lambda: members
        if variable.types not in self._members:
            self._members[variable.types] = frozenset(members)
        typed = self._members[variable.types]
        return lambda: sorted(typed & candidates())

    def _candidates(self, variable: Variable, formula: Formula, bound: Set[Variable]) -> Candidates | None:
        """The objects that the formula's positive atoms allow for the variable, or None if they allow all."""
        if isinstance(formula, Quantified):
            if formula.universal or variable in formula.variables:
                return None
            return self._candidates(variable, formula.body, bound - set(formula.variables))
        if isinstance(formula, Junction):
            found = [self._candidates(variable, part, bound) for part in formula.parts]
            parts = [part for part in found if part is not None]
            if not parts or (not formula.conjunctive and len(parts) < len(found)):
                return None
            if len(parts) == 1:
                return parts[0]
            if formula.conjunctive:
                return lambda: min([part() for part in parts], key=len)
            return lambda: _NOTHING.union(*[part() for part in parts])
        if not formula.positive or variable not in formula.arguments:
            return None
        fixed = tuple(i for i, term in enumerate(formula.arguments) if isinstance(term, str) or term in bound)
        lookup = self._index(formula.predicate, fixed, formula.arguments.index(variable)).get
        key, binding = key_getter([formula.arguments[i] for i in fixed]), self.binding
        return lambda: lookup(key(binding), _NOTHING)

    def _index(self, predicate: str, fixed: tuple[int, ...], position: int) -> dict[Key, set[str]]:
        if (predicate, fixed, position) not in self._indexes:
            index: dict[Key, set[str]] = {}
            key = key_getter(fixed)
            for row in self.task.watch(list(self.tables[predicate]), 4096):
                index.setdefault(key(row), set()).add(row if isinstance(row, str) else row[position])
            self._indexes[predicate, fixed, position] = index
        return self._indexes[predicate, fixed, position]
