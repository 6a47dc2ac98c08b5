"""Converting an InstantaneousAction to a schema."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

from planning_ksearch.errors import UnsupportedError
from planning_ksearch.pddl.formulas import (
    EQUALS,
    TRUE,
    Formula,
    FunctionTerm,
    Literal,
    Quantified,
    Term,
    Variable,
    conjunction,
    disjunction,
    negation,
    operands,
)
from planning_ksearch.pddl.lifted import Effect, Increase, Schema
from planning_ksearch.pddl.numbers import Update
from planning_ksearch.up_import.expressions import Lookups, Scope, Translator, exists
from planning_ksearch.up_import.names import word
from planning_ksearch.up_import.undefined import UndefinedValues


class _Target(NamedTuple):
    """For all `variables`, when `condition` holds, an effect writes this fluent."""

    variables: tuple[Variable, ...]
    condition: Formula
    predicate: str
    arguments: tuple[Term, ...]
    scope: Scope
    in_range: Formula


def schema(action: Any, cost: Any, translator: Translator, undefined: UndefinedValues) -> tuple[Schema, list[Update]]:
    """`cost` is an expression, or None where the problem has no action costs."""
    parameters, scope = translator.declare(action.parameters, {})
    required = list(operands(undefined.conditions(action.preconditions, scope, action)))
    effects: list[Effect] = []
    updates: list[Update] = []
    assignments: dict[str, list[Any]] = {}
    for effect in action.effects:
        target = _target(effect, scope, translator, undefined)
        required += operands(conjunction([target.in_range, _evaluates(effect, action, scope, translator, undefined)]))
        if effect.fluent.type.is_bool_type():
            effects += _boolean(effect, target, undefined)
        elif effect.fluent.type.is_user_type():
            effects += [_delete_old_value(effect, target, required, translator), _assign(effect, target, translator)]
            assignments.setdefault(target.predicate, []).append(effect)
        else:
            updates.append(_update(effect, target, translator))
    for same_fluent in assignments.values():
        required += _no_conflicts(same_fluent, scope, translator, undefined)
    increases: tuple[Increase, ...] = ()
    if cost is not None:
        lookups = Lookups()
        amount = translator.cost(cost, scope, lookups)
        increases = (Increase(amount, conjunction(lookups.guards), lookups.variables),)
        if lookups.partial:
            required.append(lookups.around(TRUE))
    return Schema(word(action.name), parameters, conjunction(required), tuple(effects), increases), updates


def _evaluates(effect: Any, action: Any, outer: Scope, translator: Translator, undefined: UndefinedValues) -> Formula:
    """That the condition reads no missing number, and that the effect reads none where the condition holds."""
    variables, scope = translator.declare(effect.forall, outer)
    # An amount that is the action's cost is left to grounding, which warns where it has no value.
    read = [] if effect.fluent in undefined.metric_expressions else [effect.value]
    read += [] if effect.is_assignment() else [effect.fluent]
    needed = conjunction([undefined.evaluates(node, scope) for node in read])
    if needed != TRUE and effect.is_conditional():
        needed = disjunction([undefined.formula(effect.condition, scope, positive=False), needed])
    needed = conjunction([undefined.evaluates_simplified(effect.condition, scope, action), needed])
    return Quantified(True, variables, needed) if variables and needed != TRUE else needed


def _target(effect: Any, outer: Scope, translator: Translator, undefined: UndefinedValues) -> _Target:
    variables, scope = translator.declare(effect.forall, outer)
    condition, lookups = undefined.formula(effect.condition, scope), Lookups()
    predicate, arguments = translator.atom(effect.fluent, scope, lookups)
    # An action that would write a fluent beyond the range of its parameters does not apply.
    in_range: Formula = TRUE
    if lookups.partial:
        in_range = negation(exists(variables, conjunction([condition, negation(lookups.around(TRUE))])))
    guarded = conjunction([condition, *lookups.guards])
    return _Target(variables + lookups.variables, guarded, predicate, arguments, scope, in_range)


def _update(effect: Any, target: _Target, translator: Translator) -> Update:
    """A bound that the fluent moves towards would be a condition on it."""
    kind, lookups = effect.fluent.type, Lookups()
    if not (effect.is_increase() and kind.upper_bound is None) and not (
        effect.is_decrease() and kind.lower_bound is None
    ):
        raise UnsupportedError(f"the numeric effect {effect} is outside classical planning and not supported")
    amount = translator.number(effect.value, target.scope, lookups)
    increase = Increase(amount, conjunction([target.condition, *lookups.guards]), target.variables + lookups.variables)
    return Update(FunctionTerm(target.predicate, target.arguments), increase, 1 if effect.is_increase() else -1)


def _boolean(effect: Any, target: _Target, undefined: UndefinedValues) -> Iterator[Effect]:
    for value in (effect.value.is_true(),) if effect.value.is_bool_constant() else (True, False):
        condition = conjunction([target.condition, undefined.formula(effect.value, target.scope, value)])
        yield Effect(Literal(target.predicate, target.arguments, value), condition, target.variables)


def _assign(effect: Any, target: _Target, translator: Translator) -> Effect:
    lookups = Lookups()
    value = translator.term(effect.value, effect.fluent.type, target.scope, lookups)
    condition = conjunction([target.condition, *lookups.guards])
    return Effect(
        Literal(target.predicate, (*target.arguments, value)), condition, target.variables + lookups.variables
    )


def _delete_old_value(effect: Any, target: _Target, required: Sequence[Formula], translator: Translator) -> Effect:
    """Delete the old value: the one that the action requires, or else all of them."""
    fluent = (target.predicate, target.arguments)
    for part in (*required, *operands(target.condition)):
        if isinstance(part, Literal) and part.positive and (part.predicate, part.arguments[:-1]) == fluent:
            return Effect(part._replace(positive=False), target.condition, target.variables)
    old = translator.names.variable("old", effect.fluent.type)
    return Effect(
        Literal(target.predicate, (*target.arguments, old), False), target.condition, (*target.variables, old)
    )


def _no_conflicts(
    effects: Sequence[Any], scope: Scope, translator: Translator, undefined: UndefinedValues
) -> Iterator[Formula]:
    """In unified-planning, an action that would give one fluent two values does not apply."""
    for pair in combinations_with_replacement(effects, 2):
        places = zip(pair[0].fluent.args, pair[1].fluent.args, strict=True)
        if (pair[0] is pair[1] and not pair[0].forall) or any(
            a is not b and a.is_constant() and b.is_constant() for a, b in places
        ):
            continue
        # Each is translated afresh, so that a quantified effect can meet another instance of itself.
        first, second = (_assign(effect, _target(effect, scope, translator, undefined), translator) for effect in pair)
        *arguments, values = zip(first.literal.arguments, second.literal.arguments, strict=True)
        clash = [*(Literal(EQUALS, terms) for terms in arguments), Literal(EQUALS, values, False)]
        both = conjunction([first.condition, second.condition, *clash])
        yield negation(exists(first.variables + second.variables, both))
