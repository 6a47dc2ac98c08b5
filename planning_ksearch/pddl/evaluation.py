"""The truth of lifted formulas in a state, for the validator."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Set
from functools import lru_cache
from typing import Any

from planning_ksearch.errors import LimitReached
from planning_ksearch.pddl.formulas import (
    EQUALS,
    TRUE,
    Expression,
    Formula,
    FunctionTerm,
    Junction,
    Literal,
    Number,
    Quantified,
    Term,
    Variable,
    evaluate,
    negation,
    show,
)
from planning_ksearch.pddl.lifted import LiftedTask, Rule
from planning_ksearch.pddl.quantifiers import Splitter
from planning_ksearch.runtime.limits import Budget, interrupted

Atom = tuple[str, ...]  # a predicate, then its arguments
State = frozenset[Atom]
Binding = dict[Variable, str]


class _Lookups:
    """A state that notes which atoms of some predicates were looked for in vain."""

    def __init__(self, atoms: Container[Atom], predicates: Set[str]) -> None:
        self._atoms, self._predicates = atoms, predicates
        self.missing: list[Atom] = []

    def __contains__(self, atom: Any) -> bool:
        if not (found := atom in self._atoms) and atom[0] in self._predicates:
            self.missing.append(atom)
        return found


class Evaluator:
    """Evaluates formulas in states. The atoms of static predicates are kept here and not in the states."""

    def __init__(self, task: LiftedTask, budget: Budget | None = None) -> None:
        self.task, self._budget = task, budget
        fluent = {effect.literal.predicate for schema in task.schemas for effect in schema.effects}
        self.initial = frozenset((name, *arguments) for name in fluent for arguments in task.initial[name])
        fluent.update(task.strata)
        self.static = {name: facts for name, facts in task.initial.items() if name not in fluent}
        self.indexes: dict[tuple[str, tuple[int, ...], int], dict[Atom, set[str]]] = {}
        splitter = Splitter(task, budget or Budget())
        self.split, self.split_effect = lru_cache(4096)(splitter.formula), lru_cache(4096)(splitter.effect)

    def amount(self, amount: Expression, binding: Binding) -> Number | None:
        def value_of(term: FunctionTerm) -> Number | None:
            return self.task.values.get(term.function, {}).get(objects(term.arguments, binding))

        return evaluate(amount, value_of)

    def fits(self, name: str, variable: Variable) -> bool:
        return not variable.types or any(name in self.task.types.get(kind, ()) for kind in variable.types)

    def derive(self, state: State) -> State:
        """The state with its derived atoms."""
        return frozenset(self.derive_in_order(state))

    def derive_in_order(self, state: State) -> dict[Atom, int]:
        """The state's atoms with the rank 0, and the derived ones. Each of those follows from atoms of lower rank."""
        atoms = dict.fromkeys(state, 0)
        for stratum in sorted(set(self.task.strata.values())):
            self._derive_stratum(
                [rule for rule in self.task.rules if self.task.strata[rule.predicate] == stratum], atoms
            )
        return atoms

    def _derive_stratum(self, rules: list[Rule], atoms: dict[Atom, int]) -> None:
        """A rule that fails for an atom is tried again only when an atom that it found missing has been derived."""
        state = _Lookups(atoms, {rule.predicate for rule in rules})
        # By missing atom, the rules' numbers and the atoms that they have failed to derive.
        waiting: dict[Atom, dict[tuple[int, Atom], None]] = {}
        again: dict[tuple[int, Atom], None] = {}

        def attempt(number: int, binding: Binding) -> None:
            rule = rules[number]
            atom, state.missing = (rule.predicate, *objects(rule.parameters, binding)), []
            if atom in atoms:
                return
            if self.holds(rule.body, state, binding):
                atoms[atom] = len(atoms) + 1
                again.update(waiting.pop(atom, {}))
                return
            for missing in state.missing:
                waiting.setdefault(missing, {})[number, atom] = None

        for number, rule in enumerate(rules):
            for binding in self._bindings(rule.parameters, rule.body, {}):
                attempt(number, binding)
        while again:
            self._check_limits()
            (number, atom), _ = again.popitem()
            attempt(number, dict(zip(rules[number].parameters, atom[1:], strict=True)))

    def reads(self, formula: Formula, binding: Binding) -> Iterator[Atom]:
        """The atoms that the formula mentions, with its quantifiers spelt out."""
        if isinstance(formula, Literal):
            yield (formula.predicate, *objects(formula.arguments, binding))
        elif isinstance(formula, Junction):
            for part in formula.parts:
                yield from self.reads(part, binding)
        elif (split := self.split(formula)) != formula:
            yield from self.reads(split, binding)
        else:
            for inner in self.models(formula.variables, TRUE, frozenset(), binding):
                yield from self.reads(formula.body, inner)

    def holds(self, formula: Formula, state: Container[Atom], binding: Binding) -> bool:
        if isinstance(formula, Literal):
            arguments = objects(formula.arguments, binding)
            if formula.predicate == EQUALS:
                return (arguments[0] == arguments[1]) == formula.positive
            if formula.predicate in self.static:
                return (arguments in self.static[formula.predicate]) == formula.positive
            return ((formula.predicate, *arguments) in state) == formula.positive
        if isinstance(formula, Junction):
            for part in formula.parts:
                if self.holds(part, state, binding) != formula.conjunctive:
                    return not formula.conjunctive
            return formula.conjunctive
        if (split := self.split(formula)) != formula:
            return self.holds(split, state, binding)
        body = negation(formula.body) if formula.universal else formula.body
        for _ in self.models(formula.variables, body, state, binding):
            return not formula.universal
        return formula.universal

    def models(
        self, variables: tuple[Variable, ...], formula: Formula, state: Container[Atom], outer: Binding
    ) -> Iterator[Binding]:
        """The extensions of `outer` under which the formula holds."""
        return (each for each in self._bindings(variables, formula, outer) if self.holds(formula, state, each))

    def _bindings(self, variables: tuple[Variable, ...], formula: Formula, outer: Binding) -> Iterator[Binding]:
        """The extensions of `outer` that `_candidates` does not rule out."""
        stack = [(0, {v: name for v, name in outer.items() if v not in variables} if variables else outer)]
        while stack:
            self._check_limits()
            count, binding = stack.pop()
            if count == len(variables):
                yield binding
                continue
            variable = variables[count]
            names = self._candidates(variable, formula, binding)
            if names is None:
                stack += [(count + 1, {**binding, variable: name}) for name in self.task.members(variable.types)[::-1]]
            else:
                fitting = [name for name in sorted(names, reverse=True) if self.fits(name, variable)]
                stack += [(count + 1, {**binding, variable: name}) for name in fitting]

    def _check_limits(self) -> None:
        if self._budget is not None:
            self._budget.check()
        elif interrupted.is_set():
            raise LimitReached("interrupted")

    def _candidates(self, variable: Variable, formula: Formula, binding: Binding) -> Set[str] | None:
        """The objects that the formula's static atoms allow for the variable, or None if they allow all."""
        if isinstance(formula, Quantified):
            shadows = any(v is variable or v in binding for v in formula.variables)
            return None if formula.universal or shadows else self._candidates(variable, formula.body, binding)
        if isinstance(formula, Junction):
            parts = [self._candidates(variable, part, binding) for part in formula.parts]
            known = [part for part in parts if part is not None]
            if formula.conjunctive:
                return min(known, key=len, default=None)
            return {name for part in known for name in part} if len(known) == len(parts) else None
        if not formula.positive or formula.predicate not in self.static or variable not in formula.arguments:
            return None
        bound = tuple(i for i, term in enumerate(formula.arguments) if isinstance(term, str) or term in binding)
        key = formula.predicate, bound, formula.arguments.index(variable)
        if key not in self.indexes:
            index: dict[Atom, set[str]] = {}
            for fact in self.static[formula.predicate]:
                index.setdefault(tuple(fact[i] for i in bound), set()).add(fact[key[2]])
            self.indexes[key] = index
        return self.indexes[key].get(objects([formula.arguments[i] for i in bound], binding), frozenset())

    def failing_part(self, formula: Formula, state: State, binding: Binding) -> str:
        """The first part of a false formula that is false on its own."""
        if isinstance(formula, Junction) and formula.conjunctive:
            part = next(part for part in formula.parts if not self.holds(part, state, binding))
            return self.failing_part(part, state, binding)
        if isinstance(formula, Quantified) and formula.universal:
            # Binding one variable at a time lets the quantifier over the others be split.
            for count, variable in enumerate(formula.variables, 1):
                others, fails = formula.variables[count:], negation(formula.body)
                rest = Quantified(False, others, fails) if others else fails
                binding = next(self.models((variable,), rest, state, binding))
            return self.failing_part(formula.body, state, binding)
        return show(formula, binding)


def objects(terms: Iterable[Term], binding: Binding) -> tuple[str, ...]:
    return tuple([term if isinstance(term, str) else binding[term] for term in terms])
