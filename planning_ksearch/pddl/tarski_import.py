"""Converting a user's own tarski Problem into a lifted task."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from tarski import fstrips, syntax
from tarski.fstrips.fstrips import IncreaseEffect

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.pddl import formulas
from planning_ksearch.pddl.formulas import Expression, Formula, Literal, Term, Variable
from planning_ksearch.pddl.lifted import Effect, Increase, LiftedTask, Rule, Schema, TaskBuilder
from planning_ksearch.pddl.numbers import RELATIONS, TOTAL_COST, Comparison, Numbers, Update
from planning_ksearch.runtime.limits import Budget

Scope = dict[str, Variable]


def from_tarski(problem: Any, budget: Budget | None = None) -> LiftedTask:
    """The problem is only read. Costs count if it has a metric; a float stands for the decimal that it prints as."""
    language = problem.language
    if language is None or problem.init is None or problem.goal is None:
        raise InputError("the tarski Problem needs a language, an initial state and a goal")
    if problem.constraints:
        raise _unsupported("state constraints")
    builder = TaskBuilder(str(problem.name or ""), str(problem.domain_name or ""))
    numbers = Numbers(builder, budget or Budget())
    for sort, parent in language.immediate_parent.items():
        builder.add_type(sort.name, [] if parent is None else [parent.name])
    for constant in language.constants():
        builder.add_object(str(constant.symbol), [constant.sort.name])
    for predicate in language.predicates:
        if not predicate.builtin:
            builder.add_predicate(predicate.name, predicate.arity)
            builder.task.signatures[predicate.name] = [(sort.name,) for sort in predicate.sort]
    for atom in problem.init.as_atoms():
        if isinstance(atom, tuple):
            builder.set_value(atom[0].symbol.name, map(str, _terms(atom[0], {})), _number(atom[1]))
        else:
            builder.add_fact(atom.predicate.name, map(str, _terms(atom, {})))
    for derived in problem.derived_predicates.values():
        parameters, scope = _declare(derived.parameters, {})
        builder.add_rule(Rule(derived.predicate.name, parameters, _formula(derived.formula, scope, numbers)))
    for action in problem.actions.values():
        parameters, scope = _declare(action.parameters, {})
        found = _effects(action.effects, scope, formulas.TRUE, (), numbers)
        if action.cost is not None:
            found.append(Update(TOTAL_COST, Increase(_expression(getattr(action.cost, "addend", action.cost), scope))))
        effects = tuple(effect for effect in found if isinstance(effect, Effect))
        schema = Schema(action.name, parameters, _formula(action.precondition, scope, numbers), effects)
        numbers.add_action(schema, [effect for effect in found if isinstance(effect, Update)])
    metric = None if problem.plan_metric is None else _expression(problem.plan_metric.opt_expression, {})
    if metric is not None and str(problem.plan_metric.opt_type) != "minimize":
        metric = formulas.Arithmetic("-", (0, metric))
    task = builder.build(_formula(problem.goal, {}, numbers))
    numbers.apply_to(task, metric)
    return task


def _unsupported(feature: str) -> UnsupportedError:
    return UnsupportedError(f"{feature} are outside classical planning and not supported")


def _declare(variables: Any, outer: Scope) -> tuple[tuple[Variable, ...], Scope]:
    if any(isinstance(variable.sort, syntax.Interval) for variable in variables):
        raise _unsupported("numeric parameters")
    declared = tuple(Variable(variable.symbol, [variable.sort.name]) for variable in variables)
    return declared, outer | {variable.name: variable for variable in declared}


def _terms(compound: Any, scope: Scope) -> tuple[Term, ...]:
    terms: list[Term] = []
    for term in compound.subterms:
        if isinstance(term, syntax.Variable):
            if term.symbol not in scope:
                raise InputError(f"unknown variable '{term.symbol}' in {compound}")
            terms.append(scope[term.symbol])
        elif isinstance(term, syntax.Constant) and not isinstance(term.sort, syntax.Interval):
            terms.append(str(term.symbol))
        else:
            raise _unsupported(f"numeric conditions and object fluents, as in {compound},")
    return tuple(terms)


def _formula(formula: Any, scope: Scope, numbers: Numbers, depth: int = 0, positive: bool = True) -> Formula:
    formulas.check_nesting(depth)
    if isinstance(formula, syntax.Tautology | syntax.Contradiction):
        return formulas.TRUE if isinstance(formula, syntax.Tautology) == positive else formulas.FALSE
    if isinstance(formula, syntax.Atom):
        if not formula.predicate.builtin:
            return Literal(formula.predicate.name, _terms(formula, scope), positive)
        symbol = formula.predicate.name.value
        symbol, positive = ("=", not positive) if symbol == "!=" else (symbol, positive)
        if symbol in RELATIONS and all(isinstance(term.sort, syntax.Interval) for term in formula.subterms):
            left, right = (_expression(term, scope) for term in formula.subterms)
            return numbers.compare(Comparison(symbol, left, right, positive))
        if symbol != "=":
            raise _unsupported(f"conditions such as {formula}")
        return Literal(formulas.EQUALS, _terms(formula, scope), positive)
    if isinstance(formula, syntax.QuantifiedFormula):
        variables, inner = _declare(formula.variables, scope)
        universal = (formula.quantifier == syntax.Quantifier.Forall) == positive
        return formulas.Quantified(universal, variables, _formula(formula.formula, inner, numbers, depth + 1, positive))
    if not isinstance(formula, syntax.CompoundFormula):
        raise InputError(f"expected a tarski formula, but found {formula!r}")
    if formula.connective == syntax.Connective.Not:
        return _formula(formula.subformulas[0], scope, numbers, depth + 1, not positive)
    # tarski nests a long conjunction two by two, too deep for recursion.
    parts, stack = [], [formula]
    while stack:
        top = stack.pop()
        if isinstance(top, syntax.CompoundFormula) and top.connective == formula.connective:
            stack += reversed(top.subformulas)
        else:
            parts.append(_formula(top, scope, numbers, depth + 1, positive))
    return formulas.junction((formula.connective == syntax.Connective.And) == positive, parts)


def _effects(
    effects: Any, scope: Scope, outer: Formula, variables: tuple[Variable, ...], numbers: Numbers
) -> list[Effect | Update]:
    found: list[Effect | Update] = []
    for effect in effects:
        more, inner = _declare(effect.variables, scope) if isinstance(effect, fstrips.UniversalEffect) else ((), scope)
        condition = formulas.conjunction([outer, _formula(effect.condition, inner, numbers)])
        if isinstance(effect, fstrips.UniversalEffect):
            found += _effects(effect.effects, inner, condition, variables + more, numbers)
        elif isinstance(effect, fstrips.AddEffect | fstrips.DelEffect):
            added = isinstance(effect, fstrips.AddEffect)
            literal = Literal(effect.atom.predicate.name, _terms(effect.atom, scope), added)
            found.append(Effect(literal, condition, variables))
        elif isinstance(effect, fstrips.FunctionalEffect):
            target = formulas.FunctionTerm(effect.lhs.symbol.name, _terms(effect.lhs, scope))
            found.append(Update(target, Increase(_expression(_addend(effect), scope), condition, variables)))
        else:
            raise _unsupported(f"effects such as {effect}")
    return found


def _addend(effect: Any) -> Any:
    total = effect.rhs
    if hasattr(total, "subterms") and str(total.symbol.name) == "+" and str(total.subterms[0]) == str(effect.lhs):
        return total.subterms[1]
    if isinstance(effect, IncreaseEffect):
        return total
    raise _unsupported(f"numeric state variables and object fluents, as in {effect},")


def _expression(term: Any, scope: Scope) -> Expression:
    if not hasattr(term, "subterms"):
        return _number(term)
    if not term.symbol.builtin:
        return formulas.FunctionTerm(term.symbol.name, _terms(term, scope))
    if (symbol := term.symbol.name.value) not in formulas.OPERATIONS or len(term.subterms) != 2:
        raise _unsupported(f"expressions such as {term}")
    return formulas.Arithmetic(symbol, tuple(_expression(operand, scope) for operand in term.subterms))


def _number(constant: Any) -> Fraction:
    value = getattr(constant, "symbol", constant)
    if isinstance(value, str):
        raise _unsupported(f"object fluents, such as the one with the value '{value}',")
    if not math.isfinite(value):
        raise InputError(f"a cost must be finite, but one is {value}")
    return Fraction(str(value))
