"""Lifted conditions, in negation normal form, and cost expressions. Names are the user's own."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeVar

from planning_ksearch.errors import InputError

# Deeper formulas are refused, so that every pass over them may recurse.
MAX_NESTING = 200

EQUALS = "="


class Variable:
    """A parameter or a quantified variable. Two declarations differ even when they share a name.

    It ranges over the objects of any of `types`, or over all objects when none is given.
    """

    __slots__ = ("name", "types")

    def __init__(self, name: str, types: Iterable[str] = ()) -> None:
        self.name, self.types = name, tuple(types)

    def __repr__(self) -> str:
        return self.name


Term = str | Variable  # a string is an object


class Literal(NamedTuple):
    predicate: str  # or EQUALS
    arguments: tuple[Term, ...] = ()
    positive: bool = True


class Junction(NamedTuple):
    conjunctive: bool
    parts: tuple[Formula, ...]


class Quantified(NamedTuple):
    universal: bool
    variables: tuple[Variable, ...]
    body: Formula


Formula = Literal | Junction | Quantified
TRUE = Junction(True, ())
FALSE = Junction(False, ())
_Kind = TypeVar("_Kind", bound=Formula)

Number = int | Fraction


class FunctionTerm(NamedTuple):
    function: str
    arguments: tuple[Term, ...] = ()


class Arithmetic(NamedTuple):
    symbol: str  # a key of OPERATIONS, applied from left to right
    operands: tuple[Expression, ...]


Expression = Number | FunctionTerm | Arithmetic
OPERATIONS: dict[str, Callable[[Number, Number], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": Fraction,
}


def junction(conjunctive: bool, parts: Iterable[Formula]) -> Formula:
    flat: list[Formula] = []
    for part in parts:
        flat += operands(part, conjunctive)
    return flat[0] if len(flat) == 1 else Junction(conjunctive, tuple(flat))


def conjunction(parts: Iterable[Formula]) -> Formula:
    return junction(True, parts)


def disjunction(parts: Iterable[Formula]) -> Formula:
    return junction(False, parts)


def operands(formula: Formula, conjunctive: bool = True) -> tuple[Formula, ...]:
    """The formula's conjuncts, or its disjuncts."""
    return formula.parts if isinstance(formula, Junction) and formula.conjunctive == conjunctive else (formula,)


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Literal):
        return Literal(formula.predicate, formula.arguments, not formula.positive)
    if isinstance(formula, Junction):
        return Junction(not formula.conjunctive, tuple(map(negation, formula.parts)))
    return Quantified(not formula.universal, formula.variables, negation(formula.body))


def subformulas(formula: Formula, kind: type[_Kind]) -> Iterator[_Kind]:
    """All parts of that kind at any depth, from left to right. The formula itself counts as a part."""
    stack = [formula]
    while stack:
        top: Formula = stack.pop()
        if isinstance(top, kind):
            yield top
        if not isinstance(top, Literal):
            stack += reversed(top.parts) if isinstance(top, Junction) else (top.body,)


def free_variables(formula: Formula) -> list[Variable]:
    """The formula's free variables, in the order of their first use."""
    if isinstance(formula, Literal):
        return [term for term in dict.fromkeys(formula.arguments) if isinstance(term, Variable)]
    if isinstance(formula, Junction):
        return list(dict.fromkeys([variable for part in formula.parts for variable in free_variables(part)]))
    return [variable for variable in free_variables(formula.body) if variable not in formula.variables]


def canonical(formula: Formula, bound: tuple[Variable, ...] = ()) -> Hashable:
    """Equal for formulas that differ only in the order or repetition of their parts, or in their variables' names."""
    if isinstance(formula, Literal):
        terms = tuple(bound.index(term) if term in bound else term for term in formula.arguments)
        return formula.predicate, frozenset(terms) if formula.predicate == EQUALS else terms, formula.positive
    if isinstance(formula, Junction):
        parts = frozenset([canonical(part, bound) for part in formula.parts])
        return next(iter(parts)) if len(parts) == 1 else (formula.conjunctive, parts)
    types = tuple(frozenset(variable.types) for variable in formula.variables)
    return formula.universal, types, canonical(formula.body, bound + formula.variables)


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"a formula is nested deeper than the limit of {MAX_NESTING}")


def nesting(formula: Formula) -> int:
    depth, level = 0, [formula]
    while level:
        depth += 1
        compound = [f for f in level if not isinstance(f, Literal)]
        level = [part for f in compound for part in (f.parts if isinstance(f, Junction) else (f.body,))]
    return depth


def evaluate(expression: Expression, value_of: Callable[[FunctionTerm], Number | None]) -> Number | None:
    """The value of the expression, or None if a function has no value or a divisor is zero."""
    if isinstance(expression, FunctionTerm):
        return value_of(expression)
    if not isinstance(expression, Arithmetic):
        return expression
    values = [evaluate(operand, value_of) for operand in expression.operands]
    defined = [value for value in values if value is not None]
    if len(defined) < len(values) or (expression.symbol == "/" and 0 in defined[1:]):
        return None
    return reduce(OPERATIONS[expression.symbol], defined)


def function_terms(expression: Expression) -> Iterator[FunctionTerm]:
    if isinstance(expression, FunctionTerm):
        yield expression
    elif isinstance(expression, Arithmetic):
        for operand in expression.operands:
            yield from function_terms(operand)


def is_comparison(predicate: str) -> bool:
    """Whether the predicate stands for a comparison of numbers. A declared name never contains a parenthesis."""
    return predicate.startswith("(")


def show_number(expression: Expression, binding: Mapping[Any, str]) -> str:
    if isinstance(expression, FunctionTerm):
        return f"({' '.join([expression.function, *_names(expression.arguments, binding)])})"
    if isinstance(expression, Arithmetic):
        return f"({' '.join([expression.symbol, *[show_number(part, binding) for part in expression.operands]])})"
    if expression.denominator > 1 and expression.numerator.bit_length() < 53:
        decimal = repr(float(expression))
        if Fraction(decimal) == expression:
            return decimal
    return str(expression)


def show(formula: Formula, binding: Mapping[Variable, str]) -> str:
    """PDDL text, with bound variables replaced by their objects."""
    if isinstance(formula, Literal):
        terms = _names(formula.arguments, binding)
        if is_comparison(formula.predicate):
            atom = re.sub(r";(\d+)", lambda place: terms[int(place[1])], formula.predicate)
        else:
            atom = f"({' '.join([formula.predicate, *terms])})"
        return atom if formula.positive else f"(not {atom})"
    if isinstance(formula, Junction):
        return f"({' '.join(['and' if formula.conjunctive else 'or', *[show(p, binding) for p in formula.parts]])})"
    inner = {variable: name for variable, name in binding.items() if variable not in formula.variables}
    declared = " ".join(map(_declaration, formula.variables))
    return f"({'forall' if formula.universal else 'exists'} ({declared}) {show(formula.body, inner)})"


def _names(terms: Iterable[Term], binding: Mapping[Variable, str]) -> list[str]:
    return [term if isinstance(term, str) else binding.get(term, term.name) for term in terms]


def _declaration(variable: Variable) -> str:
    if len(variable.types) > 1:
        return f"{variable.name} - (either {' '.join(variable.types)})"
    return " - ".join([variable.name, *variable.types])
