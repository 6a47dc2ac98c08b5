"""The exact costs of ground actions."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from planning_ksearch.errors import InputError
from planning_ksearch.grounding.conditions import ConditionCompiler
from planning_ksearch.grounding.joins import Row
from planning_ksearch.grounding.propositional import Conjunction, MissingCost, Propositional, all_of
from planning_ksearch.pddl.formulas import (
    TRUE,
    Expression,
    FunctionTerm,
    Number,
    evaluate,
    function_terms,
    negation,
    show_number,
)
from planning_ksearch.pddl.lifted import Schema

# Scaled costs stay below this, which leaves room for their sums in 64 bits.
MAX_COST = 2**56

# The number of a cost. If the cost depends on the state, there is a condition for each total instead, and these
# conditions exclude each other. Without any case, the cost is undefined.
Cost = int | list[tuple[Conjunction, int]]
CostFunction = Callable[[Row, int, Conjunction, bool], Cost]


def compile_cost(schema: Schema, compiler: ConditionCompiler) -> tuple[list[int], CostFunction]:
    """Return the places of the variables on which a fixed cost depends, and a function for the cost.

    The function takes an action's binding, label and precondition, and whether its plain effects change anything.
    """
    task = compiler.task
    if not compiler.lifted.metric:
        return [], lambda *_: task.cost_number(1)
    plain = [i.amount for i in schema.increases if i.condition == TRUE and not i.variables]
    constants = [amount for amount in plain if isinstance(amount, int | Fraction)]
    if len(constants) == len(schema.increases):
        return [], lambda *_: task.cost_number(sum(constants))
    bound = set(schema.variables)
    varying = [
        (
            amount,
            compiler.bindings(variables, condition, bound),
            compiler.compile(condition, bound | set(variables)),
            compiler.compile(negation(condition), bound | set(variables)),
        )
        for amount, condition, variables in schema.increases
        if variables or condition != TRUE
    ]
    values, name_of = compiler.lifted.values, compiler.binding.__getitem__

    def value_of(term: FunctionTerm) -> Number | None:
        return values.get(term.function, {}).get(tuple(map(name_of, term.arguments)))

    plain_effects = all(effect.is_plain for effect in schema.effects)
    read = {term for amount in plain for function in function_terms(amount) for term in function.arguments}

    def record_missing_cost(label: int, expression: Expression, condition: Conjunction | None, changes: bool) -> None:
        """Remember the action for a warning, unless it changes nothing, as a move from a place to itself does."""
        if (changes or not plain_effects) and condition is not None:
            gap = next((term for term in function_terms(expression) if value_of(term) is None), expression)
            task.missing_costs.append(MissingCost(task.labels[label], condition, show_number(gap, compiler.binding)))

    def cost(row: Row, label: int, precondition: Conjunction, changes: bool) -> Cost:
        compiler.binding.update(zip(schema.variables, row, strict=True))
        fixed: Number = 0
        for expression in plain:
            if (amount := evaluate(expression, value_of)) is None:
                record_missing_cost(label, expression, precondition, changes)
                return []
            fixed += amount
        if not varying:
            return task.cost_number(fixed)
        totals: dict[Number, Conjunction] = {fixed: ()}
        for expression, bindings, holds, fails in varying:
            for _ in bindings():
                if (amount := evaluate(expression, value_of)) != 0:
                    if amount is None:
                        record_missing_cost(label, expression, all_of([precondition, holds()]), changes)
                    totals = _add_when(totals, amount, holds(), fails(), task)
        return [(condition, task.cost_number(total)) for total, condition in sorted(totals.items())]

    return [place for place, variable in enumerate(schema.variables) if variable in read], cost


def _add_when(
    totals: dict[Number, Conjunction],
    amount: Number | None,
    holds: Conjunction | None,
    fails: Conjunction | None,
    task: Propositional,
) -> dict[Number, Conjunction]:
    """Extend the condition under which each total arises by one more conditional increase.

    If the amount is undefined, the action cannot apply where the increase's condition holds.
    """
    ways: dict[Number, list[Conjunction]] = {}
    for total, condition in task.watch(list(totals.items())):
        if (unchanged := all_of([condition, fails])) is not None:
            ways.setdefault(total, []).append(unchanged)
        if amount is not None and (increased := all_of([condition, holds])) is not None:
            ways.setdefault(total + amount, []).append(increased)
    return {total: either for total, options in ways.items() if (either := task.any_of(options)) is not None}


def cost_scale(task: Propositional) -> int:
    """The smallest factor that makes every cost whole."""
    costs = list(task.costs)
    examples = {costs[cost]: task.labels[label] for cost, label in task.watch(task.actions.cost_examples(), 4096)}
    if not examples:
        return 1
    if min(examples) < 0:
        raise InputError(f"the cost of ({examples[min(examples)]}) is negative")
    scale, largest = 1, max(examples)
    for cost in examples:
        scale = math.lcm(scale, cost.denominator)
        if max(largest, 1) * scale >= MAX_COST:
            raise InputError(
                f"the cost of ({examples[largest]}) overflows: as a multiple of the unit that all costs share,"
                " it must stay below 2^56; use smaller costs or fewer decimal places"
            )
    return scale
