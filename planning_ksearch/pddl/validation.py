"""Replaying plans on the lifted task. Nothing here relies on grounding, so it can check the grounder too."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set
from fractions import Fraction
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

from planning_ksearch.errors import InputError, LimitReached
from planning_ksearch.pddl.formulas import (
    EQUALS,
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
from planning_ksearch.pddl.lifted import Goal, LiftedTask, Schema
from planning_ksearch.pddl.plans import Step
from planning_ksearch.pddl.syntax import spelling, suggestion
from planning_ksearch.runtime.limits import interrupted

Atom = tuple[str, ...]  # a predicate, then its arguments
State = frozenset[Atom]
Binding = dict[Variable, str]

# Plans of one task share most of their transitions. The caches are emptied when they hold this many atoms.
_CACHED_ATOMS = 2_000_000


class Verdict(NamedTuple):
    """`costs` is empty unless the plan is valid. It has several entries if schemas with one name differ in cost."""

    valid: bool
    costs: tuple[Fraction, ...] = ()
    step: int | None = None  # the first that fails, from 1; None if the plan is valid or only misses the goal
    condition: str | None = None  # the part of the precondition or of the goal that does not hold
    message: str = ""

    @property
    def cost(self) -> Fraction | None:
        return self.costs[0] if self.costs else None


class _Failure(NamedTuple):
    cause: str
    condition: str | None = None


def validate(lifted: LiftedTask, steps: Iterable[str | Sequence[str]], goal: Goal | None = None) -> Verdict:
    """Replay a plan. A step is text such as `stack a b` or `(stack a b)`, or a sequence of these words."""
    if lifted not in _validators:
        _validators[lifted] = _Validator(proxy(lifted))
    return _validators[lifted].validate(steps, lifted.goal_formula(goal))


class _Validator:
    def __init__(self, task: LiftedTask) -> None:
        self.task = task
        fluent = {effect.literal.predicate for schema in task.schemas for effect in schema.effects}
        self.initial = frozenset((name, *arguments) for name in fluent for arguments in task.initial[name])
        fluent.update(task.strata)
        self.static = {name: facts for name, facts in task.initial.items() if name not in fluent}
        self.schemas: dict[str, list[Schema]] = {}
        for schema in task.schemas:
            self.schemas.setdefault(schema.name, []).append(schema)
        self.objects = set(task.objects)
        self.transitions: dict[tuple[State, Step], list[tuple[State, Number]] | _Failure] = {}
        self.closures: dict[State, State] = {}
        self.indexes: dict[tuple[str, tuple[int, ...], int], dict[Atom, set[str]]] = {}
        self.cached = 0

    def validate(self, steps: Iterable[str | Sequence[str]], goal: Formula) -> Verdict:
        # Schemas with one name make a plan ambiguous, so follow every reading.
        runs: dict[State, set[Number]] = {self.initial: {0}}
        for count, written in enumerate(steps, 1):
            step = tuple(written.strip().strip("()").split() if isinstance(written, str) else written)
            following: dict[State, set[Number]] = {}
            failure = _Failure("")
            for state, paid in runs.items():
                outcome = self.transitions.get((state, step)) or self._transition(state, step)
                if isinstance(outcome, _Failure):
                    failure = outcome
                    continue
                for successor, cost in outcome:
                    following.setdefault(successor, set()).update([total + cost for total in paid])
            if not following:
                return Verdict(False, (), count, failure.condition, f"step {count} ({' '.join(step)}): {failure.cause}")
            runs = following
        costs = {cost for state, paid in runs.items() if self._holds(goal, self._derive(state), {}) for cost in paid}
        if costs:
            return Verdict(True, tuple(map(Fraction, sorted(costs))))
        condition = self._culprit(goal, self._derive(next(iter(runs))), {})
        return Verdict(False, (), None, condition, f"the goal {condition} does not hold at the end")

    def _transition(self, state: State, step: Step) -> list[tuple[State, Number]] | _Failure:
        name = spelling(step[0] if step else "", self.schemas)
        arguments = [spelling(word, self.objects) for word in step[1:]]
        if name not in self.schemas:
            return _Failure(f"unknown action '{name}'{suggestion(name, self.schemas)}")
        for word in arguments:
            if word not in self.objects:
                return _Failure(f"unknown object '{word}'{suggestion(word, self.task.objects)}")
        results = [self._apply(schema, arguments, state) for schema in self.schemas[name]]
        failures = [result for result in results if isinstance(result, _Failure)]
        successors = [result for result in results if not isinstance(result, _Failure)]
        self.cached += len(state) + 10
        if self.cached > _CACHED_ATOMS:
            self.transitions, self.closures, self.cached = {}, {}, 0
        failures.sort(key=lambda failure: failure.condition is None)  # a schema that fits says more
        outcome = self.transitions[state, step] = successors or failures[0]
        return outcome

    def _apply(self, schema: Schema, arguments: list[str], state: State) -> tuple[State, Number] | _Failure:
        if len(arguments) != len(schema.parameters):
            return _Failure(f"'{schema.name}' takes {len(schema.parameters)} arguments but has {len(arguments)}")
        binding = dict(zip(schema.parameters, arguments, strict=True))
        for variable, name in binding.items():
            if not self._fits(name, variable):
                return _Failure(f"'{name}' is not of type {' or '.join(variable.types)}")
        full = self._derive(state)
        if not self._holds(schema.precondition, full, binding):
            condition = self._culprit(schema.precondition, full, binding)
            return _Failure(f"the precondition {condition} does not hold", condition)
        cost: Number = 0 if self.task.metric else 1
        for increase in schema.increases if self.task.metric else ():
            for inner in self._models(increase.variables, increase.condition, full, binding):
                amount = self._amount(increase.amount, inner)
                if amount is None:
                    return _Failure("its cost is undefined")
                cost += amount
        if cost < 0:
            raise InputError(f"the cost of ({' '.join([schema.name, *arguments])}) is negative")
        changes: dict[bool, set[Atom]] = {True: set(), False: set()}
        for literal, when, variables in schema.effects:
            for inner in self._models(variables, when, full, binding):
                changes[literal.positive].add((literal.predicate, *_objects(literal.arguments, inner)))
        return (state - changes[False]) | changes[True], cost

    def _amount(self, amount: Expression, binding: Binding) -> Number | None:
        def value_of(term: FunctionTerm) -> Number | None:
            return self.task.values.get(term.function, {}).get(_objects(term.arguments, binding))

        return evaluate(amount, value_of)

    def _fits(self, name: str, variable: Variable) -> bool:
        return not variable.types or any(name in self.task.types.get(kind, ()) for kind in variable.types)

    def _derive(self, state: State) -> State:
        """The state with its derived atoms."""
        if not self.task.rules:
            return state
        if known := self.closures.get(state):
            return known
        atoms = set(state)
        for stratum in sorted(set(self.task.strata.values())):
            rules = [rule for rule in self.task.rules if self.task.strata[rule.predicate] == stratum]
            size = -1
            while size != len(atoms):
                size = len(atoms)
                for rule in rules:
                    for binding in self._models(rule.parameters, rule.body, atoms, {}):
                        atoms.add((rule.predicate, *_objects(rule.parameters, binding)))
        self.cached += len(atoms)
        closure = self.closures[state] = frozenset(atoms)
        return closure

    def _holds(self, formula: Formula, state: Set[Atom], binding: Binding) -> bool:
        if isinstance(formula, Literal):
            arguments = _objects(formula.arguments, binding)
            if formula.predicate == EQUALS:
                return (arguments[0] == arguments[1]) == formula.positive
            if formula.predicate in self.static:
                return (arguments in self.static[formula.predicate]) == formula.positive
            return ((formula.predicate, *arguments) in state) == formula.positive
        if isinstance(formula, Junction):
            for part in formula.parts:
                if self._holds(part, state, binding) != formula.conjunctive:
                    return not formula.conjunctive
            return formula.conjunctive
        body = negation(formula.body) if formula.universal else formula.body
        for _ in self._models(formula.variables, body, state, binding):
            return not formula.universal
        return formula.universal

    def _models(
        self, variables: tuple[Variable, ...], formula: Formula, state: Set[Atom], outer: Binding
    ) -> Iterator[Binding]:
        """The extensions of `outer` under which the formula holds."""
        stack = [(0, {v: name for v, name in outer.items() if v not in variables} if variables else outer)]
        while stack:
            if interrupted.is_set():
                raise LimitReached("interrupted")
            count, binding = stack.pop()
            if count == len(variables):
                if self._holds(formula, state, binding):
                    yield binding
                continue
            variable = variables[count]
            names = self._candidates(variable, formula, binding)
            if names is None:
                stack += [(count + 1, {**binding, variable: name}) for name in self.task.members(variable.types)[::-1]]
            else:
                fitting = [name for name in sorted(names, reverse=True) if self._fits(name, variable)]
                stack += [(count + 1, {**binding, variable: name}) for name in fitting]

    def _candidates(self, variable: Variable, formula: Formula, binding: Binding) -> Set[str] | None:
        """The objects that the static atoms of the formula leave for the variable. None if they leave all."""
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
        return self.indexes[key].get(_objects([formula.arguments[i] for i in bound], binding), frozenset())

    def _culprit(self, formula: Formula, state: State, binding: Binding) -> str:
        """The first part of a false formula that is false on its own."""
        if isinstance(formula, Junction) and formula.conjunctive:
            part = next(part for part in formula.parts if not self._holds(part, state, binding))
            return self._culprit(part, state, binding)
        if isinstance(formula, Quantified) and formula.universal:
            inner = next(self._models(formula.variables, negation(formula.body), state, binding))
            return self._culprit(formula.body, state, inner)
        return show(formula, binding)


def _objects(terms: Iterable[Term], binding: Binding) -> tuple[str, ...]:
    return tuple([term if isinstance(term, str) else binding[term] for term in terms])


_validators: WeakKeyDictionary[LiftedTask, _Validator] = WeakKeyDictionary()
