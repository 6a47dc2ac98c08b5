"""A user's own tarski Problem to a lifted task."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.pddl import formulas
from planning_ksearch.pddl.expressions import TOTAL_COST
from planning_ksearch.pddl.formulas import MAX_NESTING, Expression, Formula, Literal, Term, Variable
from planning_ksearch.pddl.lifted import Effect, Increase, LiftedTask, Rule, Schema, TaskBuilder

Scope = dict[str, Variable]


def from_tarski(problem: Any) -> LiftedTask:
    """The problem is only read. Costs count if it has a metric; a float stands for the decimal that it prints as."""
    language = problem.language
    if language is None or problem.init is None or problem.goal is None:
        raise InputError("the tarski Problem needs a language, an initial state and a goal")
    if problem.constraints:
        raise _unsupported("state constraints")
    builder = TaskBuilder(str(problem.name or ""), str(problem.domain_name or ""))
    for sort, parent in language.immediate_parent.items():
        builder.add_type(sort.name, [] if parent is None else [parent.name])
    for constant in language.constants():
        builder.add_object(str(constant.symbol), [constant.sort.name])
    for predicate in language.predicates:
        if not predicate.builtin:
            builder.add_predicate(predicate.name, predicate.arity)
    for atom in problem.init.as_atoms():
        if isinstance(atom, tuple):
            builder.set_value(atom[0].symbol.name, map(str, _terms(atom[0], {})), _number(atom[1]))
        else:
            builder.add_fact(atom.predicate.name, map(str, _terms(atom, {})))
    for derived in problem.derived_predicates.values():
        parameters, scope = _declare(derived.parameters, {})
        builder.add_rule(Rule(derived.predicate.name, parameters, _formula(derived.formula, scope)))
    for action in problem.actions.values():
        parameters, scope = _declare(action.parameters, {})
        found = _effects(action.effects, scope, formulas.TRUE, ())
        if action.cost is not None:
            found.append(Increase(_expression(getattr(action.cost, "addend", action.cost), scope)))
        effects = tuple(effect for effect in found if isinstance(effect, Effect))
        increases = tuple(effect for effect in found if isinstance(effect, Increase))
        builder.add_action(Schema(action.name, parameters, _formula(action.precondition, scope), effects, increases))
    metric = problem.plan_metric
    if metric is not None and (str(metric.opt_type) != "minimize" or not _is_total_cost(metric.opt_expression)):
        raise _unsupported("metrics other than (minimize (total-cost))")
    if metric is None and any(schema.increases for schema in builder.task.schemas):
        builder.warn("the problem has action costs but no metric, so every action costs 1")
    return builder.build(_formula(problem.goal, {}), metric=metric is not None)


def _unsupported(feature: str) -> UnsupportedError:
    return UnsupportedError(f"{feature} are outside classical planning and not supported")


def _is_total_cost(term: Any) -> bool:
    return getattr(getattr(term, "symbol", None), "name", None) == TOTAL_COST


def _declare(variables: Any, outer: Scope) -> tuple[tuple[Variable, ...], Scope]:
    from tarski.syntax import Interval

    if any(isinstance(variable.sort, Interval) for variable in variables):
        raise _unsupported("numeric parameters")
    declared = tuple(Variable(variable.symbol, [variable.sort.name]) for variable in variables)
    return declared, outer | {variable.name: variable for variable in declared}


def _terms(compound: Any, scope: Scope) -> tuple[Term, ...]:
    from tarski import syntax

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


def _formula(formula: Any, scope: Scope, depth: int = 0) -> Formula:
    from tarski import syntax

    if depth > MAX_NESTING:
        raise InputError(f"a formula is nested deeper than the limit of {MAX_NESTING}")
    if isinstance(formula, syntax.Tautology | syntax.Contradiction):
        return formulas.TRUE if isinstance(formula, syntax.Tautology) else formulas.FALSE
    if isinstance(formula, syntax.Atom):
        if not formula.predicate.builtin:
            return Literal(formula.predicate.name, _terms(formula, scope))
        if (symbol := formula.predicate.name.value) not in ("=", "!="):
            raise _unsupported(f"numeric conditions, as in {formula},")
        return Literal(formulas.EQUALS, _terms(formula, scope), symbol == "=")
    if isinstance(formula, syntax.QuantifiedFormula):
        variables, inner = _declare(formula.variables, scope)
        universal = formula.quantifier == syntax.Quantifier.Forall
        return formulas.Quantified(universal, variables, _formula(formula.formula, inner, depth + 1))
    if not isinstance(formula, syntax.CompoundFormula):
        raise InputError(f"expected a tarski formula, but found {formula!r}")
    if formula.connective == syntax.Connective.Not:
        return formulas.negation(_formula(formula.subformulas[0], scope, depth + 1))
    # tarski nests a long conjunction two by two, too deep for recursion.
    parts, stack = [], [formula]
    while stack:
        top = stack.pop()
        if isinstance(top, syntax.CompoundFormula) and top.connective == formula.connective:
            stack += reversed(top.subformulas)
        else:
            parts.append(_formula(top, scope, depth + 1))
    return formulas.junction(formula.connective == syntax.Connective.And, parts)


def _effects(effects: Any, scope: Scope, outer: Formula, variables: tuple[Variable, ...]) -> list[Effect | Increase]:
    from tarski import fstrips

    found: list[Effect | Increase] = []
    for effect in effects:
        more, inner = _declare(effect.variables, scope) if isinstance(effect, fstrips.UniversalEffect) else ((), scope)
        condition = formulas.conjunction([outer, _formula(effect.condition, inner)])
        if isinstance(effect, fstrips.UniversalEffect):
            found += _effects(effect.effects, inner, condition, variables + more)
        elif isinstance(effect, fstrips.AddEffect | fstrips.DelEffect):
            added = isinstance(effect, fstrips.AddEffect)
            literal = Literal(effect.atom.predicate.name, _terms(effect.atom, scope), added)
            found.append(Effect(literal, condition, variables))
        elif isinstance(effect, fstrips.FunctionalEffect) and _is_total_cost(effect.lhs):
            found.append(Increase(_expression(_addend(effect), scope), condition, variables))
        else:
            raise _unsupported(f"numeric state variables and object fluents, as in {effect},")
    return found


def _addend(effect: Any) -> Any:
    from tarski.fstrips.fstrips import IncreaseEffect

    total = effect.rhs
    if hasattr(total, "subterms") and str(total.symbol.name) == "+" and _is_total_cost(total.subterms[0]):
        return total.subterms[1]
    if isinstance(effect, IncreaseEffect):
        return total
    raise _unsupported(f"numeric state variables, as in {effect},")


def _expression(term: Any, scope: Scope) -> Expression:
    if not hasattr(term, "subterms"):
        return _number(term)
    if _is_total_cost(term):
        raise _unsupported("numeric state variables (costs that read total-cost)")
    if not term.symbol.builtin:
        return formulas.FunctionTerm(term.symbol.name, _terms(term, scope))
    if (symbol := term.symbol.name.value) not in formulas.OPERATIONS or len(term.subterms) != 2:
        raise _unsupported(f"costs such as {term}")
    return formulas.Arithmetic(symbol, tuple(_expression(operand, scope) for operand in term.subterms))


def _number(constant: Any) -> Fraction:
    value = getattr(constant, "symbol", constant)
    if isinstance(value, str):
        raise _unsupported(f"object fluents, such as the one with the value '{value}',")
    if not math.isfinite(value):
        raise InputError(f"a cost must be finite, but one is {value}")
    return Fraction(str(value))
