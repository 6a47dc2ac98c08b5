"""The numbers that leave a task classical: those that never change, and those that only add up.

A comparison of the first kind becomes a static predicate. A metric that is linear in the second becomes action costs.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from planning_ksearch.errors import UnsupportedError
from planning_ksearch.pddl.formulas import (
    EQUALS,
    Arithmetic,
    Expression,
    FunctionTerm,
    Literal,
    Number,
    Term,
    Variable,
    conjunction,
    evaluate,
    function_terms,
    show_number,
)
from planning_ksearch.pddl.lifted import Increase, LiftedTask, Schema, TaskBuilder
from planning_ksearch.runtime.limits import Budget

TOTAL_COST = FunctionTerm("total-cost")
STEPS = FunctionTerm("the steps")
# The same as the steps, unless the actions keep a function of this name themselves.
TOTAL_TIME = FunctionTerm("total-time")
RELATIONS: dict[str, Callable[[Number, Number], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}

Row = tuple[str, ...]
# The factor of each accumulated function. That of None is the constant part.
Weights = dict[FunctionTerm | None, Number]


class Update(NamedTuple):
    """An effect that adds to a function or, if `sign` is -1, takes from it."""

    target: FunctionTerm
    increase: Increase
    sign: int = 1


class NotClassical(UnsupportedError):
    """`function` names a function that is both changed and read. If it is empty, the fault is in the metric."""

    function = ""


class Comparison(NamedTuple):
    """A comparison of two numbers. If a side is undefined, neither the comparison nor its negation holds."""

    symbol: str
    left: Expression
    right: Expression
    positive: bool = True

    @property
    def terms(self) -> list[FunctionTerm]:
        return list(dict.fromkeys([*function_terms(self.left), *function_terms(self.right)]))

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(dict.fromkeys(x for term in self.terms for x in term.arguments if isinstance(x, Variable)))

    def literal(self) -> Literal:
        """A literal whose predicate is the comparison's text, with `;0`, `;1` and so on in place of the variables."""
        places = {variable: f";{index}" for index, variable in enumerate(self.variables)}
        text = f"({self.symbol} {show_number(self.left, places)} {show_number(self.right, places)})"
        return Literal(text if self.positive else f"(not {text})", self.variables)

    def rows(self, task: LiftedTask, budget: Budget) -> Iterator[Row]:
        """The objects for which the comparison holds. Only objects for which every function has a value are tried."""
        bindings: Iterable[dict[Term, str]] = [{}]
        bound: set[Term] = set()
        for term in self.terms:
            bindings = _join(bindings, term, frozenset(bound), task, budget)
            bound.update(term.arguments)
        binding: dict[Term, str]

        def value_of(term: FunctionTerm) -> Number:
            return task.values[term.function][tuple([binding[x] for x in term.arguments])]

        variables, holds = self.variables, RELATIONS[self.symbol]
        for binding in bindings:
            left, right = evaluate(self.left, value_of), evaluate(self.right, value_of)
            if left is not None and right is not None and holds(left, right) == self.positive:
                yield tuple([binding[variable] for variable in variables])


def _join(
    bindings: Iterable[dict[Term, str]], term: FunctionTerm, bound: frozenset[Term], task: LiftedTask, budget: Budget
) -> Iterator[dict[Term, str]]:
    allowed = [{x} if isinstance(x, str) else set(task.members(x.types)) for x in term.arguments]
    shared = [x for x in term.arguments if x in bound]
    index: dict[Row, list[dict[Term, str]]] = {}
    for row in budget.watch(task.values.get(term.function, {})):
        match = dict(zip(term.arguments, row, strict=True))
        if all(map(set.__contains__, allowed, row)) and tuple(map(match.get, term.arguments)) == row:
            index.setdefault(tuple([match[x] for x in shared]), []).append(match)
    for binding in bindings:
        for match in budget.watch(index.get(tuple([binding[x] for x in shared]), ())):
            yield binding | match


class Numbers:
    """Collects a task's comparisons and updates while it is read, and applies them once its values are known."""

    def __init__(self, builder: TaskBuilder, budget: Budget) -> None:
        self._builder, self._budget = builder, budget
        self._comparisons: list[Comparison] = []
        self._updates: list[list[Update]] = []  # of each schema

    def compare(self, comparison: Comparison) -> Literal:
        self._comparisons.append(comparison)
        return comparison.literal()

    def add_action(self, schema: Schema, updates: Iterable[Update]) -> None:
        self._updates.append(list(updates))
        self._builder.add_action(schema, [update.increase.condition for update in self._updates[-1]])

    def apply_to(self, task: LiftedTask, metric: Expression | None) -> None:
        """Complete the built task. `metric` is to be minimised. Raises NotClassical."""
        updates = [update for own in self._updates for update in own]
        changed = task.accumulated = {update.target.function for update in updates}
        read = [term for comparison in self._comparisons for term in comparison.terms]
        read += [term for update in updates for term in function_terms(update.increase.amount)]
        costs = (increase.amount for schema in task.schemas for increase in schema.increases)
        read += [term for cost in costs for term in function_terms(cost)]
        if clash := changed.intersection(term.function for term in read):
            error = NotClassical(
                f"numeric state variables are outside classical planning and not supported: actions change "
                f"'{min(clash)}', and a condition or a cost reads it"
            )
            error.function = min(clash)
            raise error
        for comparison in self._comparisons:
            name = comparison.literal().predicate
            task.predicates[name] = len(comparison.variables)
            task.initial.setdefault(name, set()).update(comparison.rows(task, self._budget))
        if metric is not None:
            self._set_costs_from_metric(task, metric, changed)
        elif updates and not task.metric:
            name = min(changed)
            task.warnings.append(f"actions add to ({name}), but the problem has no :metric, so every action costs 1")

    def _set_costs_from_metric(self, task: LiftedTask, metric: Expression, changed: set[str]) -> None:
        def start(term: FunctionTerm) -> Number | None:
            return task.values.get(term.function, {}).get(tuple(map(str, term.arguments)))

        weights = _weights(metric, changed | {TOTAL_COST.function, TOTAL_TIME.function, STEPS.function}, start)
        if weights.pop(None, 0) + sum(weight * (start(term) or 0) for term, weight in weights.items() if term):
            task.warnings.append(
                f"{show_number(metric, {})} does not start at 0; plan costs leave its initial value out"
            )
        step = [Update(term, Increase(1)) for term in (STEPS, TOTAL_TIME) if term.function not in changed]
        task.metric = True
        for index, updates in enumerate(self._budget.watch(self._updates)):
            costs = [
                _cost(update, term, weight)
                for update in (*updates, *step)
                for term, weight in weights.items()
                if weight and term is not None and term.function == update.target.function
            ]
            task.schemas[index] = task.schemas[index]._replace(increases=tuple(costs))


def _cost(update: Update, term: FunctionTerm, weight: Number) -> Increase:
    """The cost that an update adds if the function that it changes has the arguments of `term`."""
    (amount, condition, variables), factor = update.increase, weight * update.sign
    if factor < 0:
        raise _bad_metric("reward actions")
    if factor != 1:
        amount = factor * amount if isinstance(amount, int | Fraction) else Arithmetic("*", (factor, amount))
    if term.arguments:
        hits = [Literal(EQUALS, pair) for pair in zip(update.target.arguments, term.arguments, strict=True)]
        condition = conjunction([condition, *hits])
    return Increase(amount, condition, variables)


def _weights(metric: Expression, accumulated: set[str], value_of: Callable[[FunctionTerm], Number | None]) -> Weights:
    if not any(term.function in accumulated for term in function_terms(metric)):
        # A function that nothing increases may well lack its initial 0.
        return {None: evaluate(metric, value_of) or 0}
    if not isinstance(metric, Arithmetic):
        assert isinstance(metric, FunctionTerm)
        return {metric: 1}
    total, *others = (_weights(operand, accumulated, value_of) for operand in metric.operands)
    for other in others:
        if metric.symbol in "+-":
            sign = 1 if metric.symbol == "+" else -1
            total |= {term: total.get(term, 0) + sign * weight for term, weight in other.items()}
            continue
        if metric.symbol == "*" and total.keys() == {None}:
            total, other = other, total
        if other.keys() != {None} or (metric.symbol == "/" and not other[None]):
            raise _bad_metric("are not a weighted sum")
        factor = other[None] if metric.symbol == "*" else Fraction(1, other[None])
        total = {term: weight * factor for term, weight in total.items()}
    return total


def _bad_metric(fault: str) -> NotClassical:
    return NotClassical(f"metrics that {fault} are outside classical planning and not supported")
