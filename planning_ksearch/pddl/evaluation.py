"""The truth of lifted formulas in a state, for the validator."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Set
from functools import lru_cache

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
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.pddl.quantifiers import Splitter
from planning_ksearch.runtime.limits import Budget, interrupted

Atom = tuple[str, ...]  # a predicate, then its arguments
State = frozenset[Atom]
Binding = dict[Variable, str]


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
            rules = [rule for rule in self.task.rules if self.task.strata[rule.predicate] == stratum]
            size = -1
            while size != len(atoms):
                size = len(atoms)
                for rule in rules:
                    for binding in self.models(rule.parameters, rule.body, atoms, {}):
                        atoms.setdefault((rule.predicate, *objects(rule.parameters, binding)), len(atoms) + 1)
        return atoms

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
        stack = [(0, {v: name for v, name in outer.items() if v not in variables} if variables else outer)]
        while stack:
            if self._budget is not None:
                self._budget.check()
            elif interrupted.is_set():
                raise LimitReached("interrupted")
            count, binding = stack.pop()
            if count == len(variables):
                if self.holds(formula, state, binding):
                    yield binding
                continue
            variable = variables[count]
            names = self._candidates(variable, formula, binding)
            if names is None:
                stack += [(count + 1, {**binding, variable: name}) for name in self.task.members(variable.types)[::-1]]
            else:
                fitting = [name for name in sorted(names, reverse=True) if self.fits(name, variable)]
                stack += [(count + 1, {**binding, variable: name}) for name in fitting]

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
