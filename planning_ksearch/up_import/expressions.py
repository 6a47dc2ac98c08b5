"""Converting unified-planning's expressions to lifted formulas, terms and costs.

An object-valued fluent is a predicate with its value as the last argument. A term that is neither a variable nor a
constant becomes a new variable, with a guard that holds for its value alone. Arithmetic on integer parameters is
tabulated as a static predicate.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from unified_planning.model import OperatorKind as Kind

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.pddl import formulas
from planning_ksearch.pddl.formulas import (
    EQUALS,
    Arithmetic,
    Expression,
    Formula,
    FunctionTerm,
    Literal,
    Number,
    Quantified,
    Term,
    Variable,
    conjunction,
    disjunction,
    junction,
)
from planning_ksearch.pddl.lifted import TaskBuilder
from planning_ksearch.pddl.numbers import Comparison, Numbers
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.up_import.names import Names, Row, word
from planning_ksearch.up_import.rounding import decimal, decimal_places

# From the user's parameters and variables to ours.
Scope = dict[Any, Variable]

_VALUE = "the value"  # the function from an integer's object to the integer
_ARITHMETIC = {Kind.PLUS: "+", Kind.MINUS: "-", Kind.TIMES: "*", Kind.DIV: "/"}
_RELATIONS = {Kind.EQUALS: "=", Kind.LE: "<=", Kind.LT: "<"}


class Lookups:
    """The variables that stand for compound terms, and their guards."""

    def __init__(self) -> None:
        self.variables: tuple[Variable, ...] = ()
        self.guards: list[Formula] = []
        self.partial = False  # whether an integer may fall outside the range that its fluent takes

    def add(self, variable: Variable, guard: Formula) -> Variable:
        self.variables += (variable,)
        self.guards.append(guard)
        return variable

    def around(self, body: Formula) -> Formula:
        return exists(self.variables, conjunction([*self.guards, body])) if self.guards else body


def exists(variables: tuple[Variable, ...], body: Formula) -> Formula:
    return Quantified(False, variables, body) if variables else body


def is_numeric(fluent: Any) -> bool:
    return bool(fluent.type.is_int_type() or fluent.type.is_real_type())


class Translator:
    def __init__(self, problem: Any, builder: TaskBuilder, budget: Budget) -> None:
        self.names = Names(problem, builder, budget)
        self.numbers = Numbers(builder, budget)
        self.numeric_fluents: set[str] = set()  # those that are read
        self._problem, self._builder, self._budget = problem, builder, budget
        self._fluents = set(problem.fluents)
        self._tables = 0
        self._completed: set[Any] = set()  # the fluents whose missing values have stand-ins at the moment
        self._initial: dict[Any, dict[Row, Any]] = {}
        for node, value in budget.watch(problem.explicit_initial_values.items()):
            self._initial.setdefault(node.fluent(), {})[tuple(map(self.names.constant, node.args))] = value

    def initial_values(self, fluent: Any) -> dict[Row, Any]:
        """Those that are set one by one."""
        return self._initial.get(fluent, {})

    @contextmanager
    def standing_in_for(self, fluents: set[Any]) -> Iterator[None]:
        """Meanwhile, the missing values of these numeric fluents are read as 1."""
        self._completed = fluents
        try:
            yield
        finally:
            self._completed = set()

    def cost(self, node: Any, scope: Scope, lookups: Lookups) -> Expression:
        """A number whose constants are rounded to decimals."""
        return self.rounded(self.number(node, scope, lookups))

    def rounded(self, expression: Expression) -> Expression:
        if isinstance(expression, Arithmetic):
            return expression._replace(operands=tuple(map(self.rounded, expression.operands)))
        if isinstance(expression, FunctionTerm) or expression.denominator == 1:
            return expression
        return decimal(expression, self.cost_places)

    @cached_property
    def cost_places(self) -> int:
        """The decimal places to which floats in costs are rounded."""
        problem = self._problem
        nodes = [effect.value for action in problem.actions for effect in action.effects if is_numeric(effect.fluent)]
        for metric in problem.quality_metrics:
            if metric.is_minimize_action_costs():
                nodes += map(metric.get_action_cost, problem.actions)
            nodes.append(getattr(metric, "expression", None))
        seen, numbers = {None}, []
        while nodes:
            self._budget.check()
            if (node := nodes.pop()) in seen:
                continue
            seen.add(node)
            if node.is_int_constant() or node.is_real_constant():
                numbers.append(node.constant_value())
            elif node.is_fluent_exp():
                nodes += [*self.initial_values(node.fluent()).values(), problem.fluents_defaults.get(node.fluent())]
            else:
                nodes += node.args
        return decimal_places(numbers)

    def declare(self, declared: Iterable[Any], outer: Scope) -> tuple[tuple[Variable, ...], Scope]:
        inner = {item: self.names.variable(item.name, item.type) for item in declared}
        return tuple(inner.values()), outer | inner

    def formula(self, node: Any, scope: Scope, positive: bool = True, depth: int = 0) -> Formula:
        """The node, or its negation."""
        self._enter(depth)
        kind, depth = node.node_type, depth + 1
        if kind is Kind.FLUENT_EXP:
            lookups = Lookups()
            return lookups.around(Literal(*self.atom(node, scope, lookups, depth), positive))
        if kind is Kind.NOT:
            return self.formula(node.arg(0), scope, not positive, depth)
        if kind in (Kind.AND, Kind.OR):
            parts = [self.formula(part, scope, positive, depth) for part in flatten(node, kind)]
            return junction((kind is Kind.AND) == positive, parts)
        if kind is Kind.IMPLIES:
            premise = self.formula(node.arg(0), scope, not positive, depth)
            return junction(not positive, [premise, self.formula(node.arg(1), scope, positive, depth)])
        if kind is Kind.IFF:
            left, right = node.args
            return disjunction(
                conjunction([self.formula(left, scope, way, depth), self.formula(right, scope, way == positive, depth)])
                for way in (True, False)
            )
        if kind in (Kind.EXISTS, Kind.FORALL):
            variables, inner = self.declare(node.variables(), scope)
            body = self.formula(node.arg(0), inner, positive, depth)
            return Quantified((kind is Kind.FORALL) == positive, variables, body)
        if kind is Kind.BOOL_CONSTANT:
            return formulas.TRUE if node.is_true() == positive else formulas.FALSE
        if kind in (Kind.PARAM_EXP, Kind.VARIABLE_EXP):
            return Literal(EQUALS, (_bound(node, scope), "true" if positive else "false"))
        if kind is Kind.EQUALS and node.arg(0).type.is_user_type():
            return self._equality(node, scope, positive, depth)
        if kind in _RELATIONS:
            return self._comparison(node, scope, positive, depth)
        raise _unsupported(node)

    def atom(self, node: Any, scope: Scope, lookups: Lookups, depth: int = 0) -> tuple[str, tuple[Term, ...]]:
        """A fluent expression's name and arguments."""
        fluent = node.fluent()
        if fluent not in self._fluents:
            raise InputError(f"the fluent '{fluent.name}' is used but was not added to the problem")
        pairs = zip(node.args, fluent.signature, strict=True)
        return word(fluent.name), tuple(self.term(arg, wanted.type, scope, lookups, depth) for arg, wanted in pairs)

    def term(self, node: Any, wanted: Any, scope: Scope, lookups: Lookups, depth: int = 0) -> Term:
        self._enter(depth)
        if node.is_constant():
            return self.names.constant(node)
        if (node.is_parameter_exp() or node.is_variable_exp()) and not _exceeds(node.type, wanted):
            return _bound(node, scope)
        if node.type.is_user_type() and node.is_fluent_exp():
            predicate, arguments = self.atom(node, scope, lookups, depth + 1)
            value = self.names.variable("value", node.type)
            return lookups.add(value, Literal(predicate, (*arguments, value)))
        value = self.names.variable("value", wanted)
        if wanted.is_bool_type():
            ways = (
                conjunction([Literal(EQUALS, (value, name)), self.formula(node, scope, name == "true", depth + 1)])
                for name in ("true", "false")
            )
            return lookups.add(value, disjunction(ways))
        inputs, results = self._tabulate(self.number(node, scope, None, depth + 1))
        allowed = set(self.names.members(value))
        rows = [(*row, str(result)) for row, result in results]
        lookups.partial |= any(row[-1] not in allowed for row in rows)
        return lookups.add(value, self.table("table", (*inputs, value), (row for row in rows if row[-1] in allowed)))

    def number(self, node: Any, scope: Scope, lookups: Lookups | None, depth: int = 0) -> Expression:
        """A fluent's argument has no `lookups`, and may read no numeric fluent."""
        self._enter(depth)
        kind = node.node_type
        if kind in (Kind.INT_CONSTANT, Kind.REAL_CONSTANT):
            constant: Number = node.constant_value()
            return constant
        if kind in _ARITHMETIC:
            parts = flatten(node, kind) if kind in (Kind.PLUS, Kind.TIMES) else node.args
            return Arithmetic(_ARITHMETIC[kind], tuple(self.number(part, scope, lookups, depth + 1) for part in parts))
        if kind in (Kind.PARAM_EXP, Kind.VARIABLE_EXP):
            variable = _bound(node, scope)
            for row in self.names.rows([variable]) if lookups else ():
                self._builder.set_value(_VALUE, row, int(row[0]))
            return FunctionTerm(_VALUE, (variable,))
        if kind is not Kind.FLUENT_EXP or lookups is None:
            raise _unsupported(node)
        self.numeric_fluents.add(node.fluent().name)
        function, arguments = self.atom(node, scope, lookups, depth + 1)
        return FunctionTerm(self._complete(node.fluent()) if node.fluent() in self._completed else function, arguments)

    def _complete(self, fluent: Any) -> str:
        """The name of a copy of the numeric fluent that has a value for all arguments."""
        name, given = f"completed {word(fluent.name)}", self.initial_values(fluent)
        if name not in self._builder.task.values:
            for row in self.names.rows(self.declare(fluent.signature, {})[0]):
                self._builder.set_value(name, row, given[row].constant_value() if row in given else 1)
        return name

    def _equality(self, node: Any, scope: Scope, positive: bool, depth: int) -> Formula:
        left, right = sorted(node.args, key=lambda side: not side.is_fluent_exp())
        lookups = Lookups()
        value = self.term(right, right.type, scope, lookups, depth)
        if left.is_fluent_exp():
            predicate, arguments = self.atom(left, scope, lookups, depth)
        else:
            predicate, arguments = EQUALS, (self.term(left, left.type, scope, lookups, depth),)
        return lookups.around(Literal(predicate, (*arguments, value), positive))

    def _comparison(self, node: Any, scope: Scope, positive: bool, depth: int) -> Formula:
        lookups = Lookups()
        left, right = (self.number(side, scope, lookups, depth) for side in node.args)
        return lookups.around(self.numbers.compare(Comparison(_RELATIONS[node.node_type], left, right, positive)))

    def _tabulate(
        self, expression: Expression
    ) -> tuple[tuple[Variable, ...], Iterator[tuple[tuple[str, ...], Number | None]]]:
        """The variables of the expression, and its value under each binding of them."""
        terms = formulas.function_terms(expression)
        inputs = tuple(dict.fromkeys(x for term in terms for x in term.arguments if isinstance(x, Variable)))

        def value(row: tuple[str, ...]) -> Number | None:
            binding: dict[Term, int] = dict(zip(inputs, map(int, row), strict=True))
            return formulas.evaluate(expression, lambda term: binding[term.arguments[0]])

        return inputs, ((row, value(row)) for row in self.names.rows(inputs))

    def table(self, title: str, variables: tuple[Variable, ...], rows: Iterable[Row]) -> Literal:
        """A new static predicate that holds for the rows."""
        self._tables += 1
        name = f"{title} #{self._tables}"
        self._builder.add_predicate(name, len(variables))
        for row in self._budget.watch(rows):
            self._builder.add_fact(name, row)
        return Literal(name, variables)

    def _enter(self, depth: int) -> None:
        self._budget.check()
        formulas.check_nesting(depth)


def flatten(node: Any, kind: Kind) -> Iterator[Any]:
    """The operands of an associative operator. Python's `&` and `+` nest them two by two, too deep for recursion."""
    stack = [node]
    while stack:
        top = stack.pop()
        if top.node_type is kind:
            stack += reversed(top.args)
        else:
            yield top


def _bound(node: Any, scope: Scope) -> Variable:
    declared = node.parameter() if node.is_parameter_exp() else node.variable()
    if declared not in scope:
        raise InputError(f"'{declared.name}' is used outside the action or quantifier that declares it")
    return scope[declared]


def _exceeds(kind: Any, wanted: Any) -> bool:
    """unified-planning lets an integer stand wherever the two ranges overlap."""
    return bool(kind.is_int_type() and (kind.lower_bound < wanted.lower_bound or kind.upper_bound > wanted.upper_bound))


def _unsupported(node: Any) -> UnsupportedError:
    return UnsupportedError(f"the expression {node} is outside classical planning and not supported")
