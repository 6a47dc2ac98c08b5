"""The exact costs of ground actions."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from planning_ksearch.errors import InputError
from planning_ksearch.grounding.conditions import ConditionCompiler
from planning_ksearch.grounding.propositional import Action, Conjunction, MissingCost, Propositional, all_of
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


def compile_cost(schema: Schema, compiler: ConditionCompiler) -> Number | Callable[[Action], bool]:
    """Return the schema's cost if that is constant, and otherwise a function.

    The function sets an action's cost under the current binding, and returns whether that cost is defined.
    """
    if not compiler.lifted.metric:
        return 1
    plain = [i.amount for i in schema.increases if i.condition == TRUE and not i.variables]
    constants = [amount for amount in plain if isinstance(amount, int | Fraction)]
    if len(constants) == len(schema.increases):
        return sum(constants)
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

    plain_effects = all(effect.condition == TRUE and not effect.variables for effect in schema.effects)

    def record_missing_cost(action: Action, expression: Expression, when: Conjunction | None) -> None:
        """Remember the action for a warning, unless it changes nothing, as a move from a place to itself does."""
        if (action.effects or not plain_effects) and (condition := all_of([action.precondition, when])) is not None:
            gap = next((term for term in function_terms(expression) if value_of(term) is None), expression)
            compiler.task.missing_costs.append(MissingCost(action.label, condition, show_number(gap, compiler.binding)))

    def set_cost(action: Action) -> bool:
        for expression in plain:
            if (amount := evaluate(expression, value_of)) is None:
                record_missing_cost(action, expression, ())
                return False
            action.cost += amount
        if not varying:
            return True
        totals: dict[Number, Conjunction] = {action.cost: ()}
        for expression, bindings, holds, fails in varying:
            for _ in bindings():
                if (amount := evaluate(expression, value_of)) != 0:
                    if amount is None:
                        record_missing_cost(action, expression, holds())
                    totals = _add_when(totals, amount, holds(), fails(), compiler.task)
        action.cases = tuple((condition, total) for total, condition in sorted(totals.items()))
        return bool(totals)

    return set_cost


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


def split_by_cost(task: Propositional) -> None:
    """Replace each action whose cost depends on the state by one action for each of its costs."""
    split = []
    for action in task.watch(task.actions, 4096):
        if not action.cases:
            split.append(action)
        for condition, total in task.watch(action.cases) if action.cases else ():
            if (precondition := all_of([action.precondition, condition])) is not None:
                split.append(Action(action.label, precondition, (), (), total, origin=action))
                split[-1].set_effects(action.effects, action.conditional)
    task.actions = split


def cost_scale(task: Propositional) -> int:
    """The smallest factor that makes every cost whole."""
    examples = {action.cost: action for action in task.watch(task.actions, 4096)}
    if not examples:
        return 1
    if min(examples) < 0:
        raise InputError(f"the cost of ({examples[min(examples)].label}) is negative")
    scale, largest = 1, max(examples)
    for cost in examples:
        scale = math.lcm(scale, cost.denominator)
        if max(largest, 1) * scale >= MAX_COST:
            raise InputError(
                f"the cost of ({examples[largest].label}) overflows: as a multiple of the unit that all costs share,"
                " it must stay below 2^56; use smaller costs or fewer decimal places"
            )
    return scale
