"""The conditions under which unified-planning's validator can evaluate an action or a goal.

It rejects a step that reads a number without a value, and it reads every operand of `and`, `or` and the like.
There are two exceptions. A quantifier stops at the first object that decides it. And the conditions of an action with
parameters are first simplified with the fluents that never change, for which we call the same simplifier.

Where such a condition holds, the outcome does not depend on the missing numbers, so any value can stand in for them.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from unified_planning.model import OperatorKind as Kind
from unified_planning.model.walkers import Simplifier

from planning_ksearch.pddl.formulas import (
    FALSE,
    TRUE,
    Formula,
    Literal,
    Quantified,
    conjunction,
    disjunction,
)
from planning_ksearch.pddl.numbers import Comparison
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.up_import.expressions import Lookups, Scope, Translator, flatten, is_numeric
from planning_ksearch.up_import.names import Row, spelt, word


class UndefinedValues:
    def __init__(self, problem: Any, translator: Translator, budget: Budget) -> None:
        self._problem, self._translator, self._budget = problem, translator, budget
        self._known_rows: dict[Any, set[Row] | None] = {}
        self._tables: dict[Any, str] = {}
        # The fluents that never change, and whose initial values have shaped a condition.
        self.substituted: set[Any] = set()
        self.metric_expressions = [m.expression for m in problem.quality_metrics if hasattr(m, "expression")]
        # The validator gives no verdict if the metric has no value at the start. As in PDDL, we then count from 0.
        for expression in self.metric_expressions:
            for term in self._terms_with_missing_values(expression):
                missing = _constant_row(term, {}) not in translator.initial_values(term.fluent())
                if missing and term.fluent() not in problem.get_static_fluents():
                    self._known_rows[term.fluent()] = None

    def conditions(self, nodes: Sequence[Any], scope: Scope, action: Any = None) -> Formula:
        """That all the preconditions of `action`, or all the parts of a goal, can be evaluated and hold."""
        parts: list[Formula] = []
        for part in (part for node in nodes for part in flatten(node, Kind.AND)):
            if _needs_all_its_numbers(part):
                parts.append(self._translator.formula(part, scope))
            else:
                parts += [self.formula(part, scope), self.evaluates_simplified(part, scope, action)]
        return conjunction(parts)

    def formula(self, node: Any, scope: Scope, positive: bool = True) -> Formula:
        """The node or its negation, which is right wherever the node can be evaluated."""
        with self._translator.standing_in_for({term.fluent() for term in self._terms_with_missing_values(node)}):
            return self._translator.formula(node, scope, positive)

    def evaluates(self, node: Any, scope: Scope) -> Formula:
        """That the node, as it is written, reads no missing number and does not divide by zero."""
        translator, parts = self._translator, list[Formula]()
        for part in self._subexpressions(node, into_quantifiers=False):
            lookups = Lookups()
            if part.is_exists() or part.is_forall():
                parts.append(self._quantifier_evaluates(part, part.variables(), scope))
            elif part.is_div() and not _is_nonzero(part.arg(1)):
                nonzero = Comparison("=", translator.number(part.arg(1), scope, lookups), 0, positive=False)
                parts.append(lookups.around(translator.numbers.compare(nonzero)))
            elif part.is_fluent_exp() and (rows := self._rows(part.fluent())) is not None:
                if (known := _constant_row(part, {})) is not None:
                    parts.append(TRUE if known in rows else FALSE)
                else:
                    _, arguments = translator.atom(part, scope, lookups)
                    parts.append(lookups.around(Literal(self._has_value(part.fluent(), rows), arguments)))
        return FALSE if FALSE in parts else conjunction(parts)

    def evaluates_simplified(self, node: Any, scope: Scope, action: Any) -> Formula:
        """The same for a condition of the action, which is simplified for each binding of the parameters."""
        terms = self._terms_with_missing_values(node)
        if not terms or action is None or not action.parameters:
            return self.evaluates(node, scope)
        read = {part.fluent() for part in self._subexpressions(node) if part.is_fluent_exp()}
        self.substituted |= read & self._problem.get_static_fluents()
        mentioned = {part.parameter() for part in self._subexpressions(node) if part.is_parameter_exp()}
        parameters = [parameter for parameter in action.parameters if parameter in mentioned]
        # A division by zero stops the simplifier too, so only a node without a division can pass at a glance.
        divides = any(part.is_div() for part in self._subexpressions(node))
        cases: dict[Formula, list[Row]] = {}
        known: dict[Hashable, Formula] = {}
        view = self._simplifiers_view(node)
        for row in self._bindings(action, parameters, scope):
            binding = dict(zip(parameters, row, strict=True))
            if not divides and all(_constant_row(term, binding) in (self._rows(term.fluent()) or ()) for term in terms):
                case: Formula = TRUE
            elif (key := view(binding)) in known:
                case = known[key]
            else:
                case = known[key] = self._instance_evaluates(node, binding, scope)
            cases.setdefault(case, []).append(row)
        cases.pop(FALSE, None)
        variables = tuple(scope[parameter] for parameter in parameters)
        return disjunction(
            conjunction([self._translator.table("numbers have values", variables, rows), case])
            for case, rows in cases.items()
        )

    def _simplifiers_view(self, node: Any) -> Callable[[dict[Any, str]], Hashable]:
        """A function whose value is the same for bindings that the simplifier treats alike. That saves most calls."""
        parts = list(self._subexpressions(node))
        fluents = [part for part in parts if part.is_fluent_exp()]
        terms = [part for part in parts if part.is_parameter_exp() or part.is_object_exp()]
        plain = all(not f.type.is_user_type() and set(terms).issuperset(f.args) for f in fluents)
        if not plain or any(part.is_variable_exp() for part in parts) or not all(t.type.is_user_type() for t in terms):
            return lambda binding: tuple(binding.values())
        constants = [spelt(term) for term in terms if term.is_object_exp()]
        static = self._problem.get_static_fluents()
        tables = [(f, self._translator.initial_values(f.fluent())) for f in fluents if f.fluent() in static]

        def view(binding: dict[Any, str]) -> Hashable:
            names = [*constants, *binding.values()]
            return tuple(map(names.index, names)), *[table.get(_constant_row(f, binding) or ()) for f, table in tables]

        return view

    def _instance_evaluates(self, node: Any, binding: dict[Any, str], scope: Scope) -> Formula:
        values = self._translator.names.nodes(list(binding.values()), [parameter.type for parameter in binding])
        try:
            simplified = self._simplifier.simplify(node.substitute(dict(zip(binding, values, strict=True))))
        except (ZeroDivisionError, AssertionError):  # it asserts that a real divisor is not zero
            del self._simplifier  # a walker that was stopped halfway keeps its stack
            return FALSE
        return self.evaluates(simplified, scope)

    def _bindings(self, action: Any, parameters: Sequence[Any], scope: Scope) -> Iterator[Row]:
        """Those of the parameters, except the ones that a fact which never changes rules out."""
        required = [
            (part, self._translator.initial_values(part.fluent()))
            for node in action.preconditions
            for part in flatten(node, Kind.AND)
            if part.is_fluent_exp() and part.fluent() in self._static_and_false_by_default
        ]
        self.substituted.update(part.fluent() for part, _ in required)
        for row in self._translator.names.rows([scope[parameter] for parameter in parameters]):
            binding = dict(zip(parameters, row, strict=True))
            if all((key := _constant_row(atom, binding)) is None or key in facts for atom, facts in required):
                yield row

    def _quantifier_evaluates(self, node: Any, declared: Sequence[Any], outer: Scope) -> Formula:
        """For each object, the body can be evaluated, or an earlier object has decided the quantifier."""
        if not declared:
            return self.evaluates(node.arg(0), outer)
        translator = self._translator
        (variable,), scope = translator.declare(declared[:1], outer)
        if (body := self._quantifier_evaluates(node, declared[1:], scope)) == TRUE:
            return TRUE
        (earlier, *others), scope = translator.declare(declared, outer)
        pairs = combinations(translator.names.members(variable), 2)
        order = translator.table("comes before", (earlier, variable), pairs)
        decides = conjunction([order, self.formula(node.arg(0), scope, positive=node.is_exists())])
        return Quantified(True, (variable,), disjunction([body, Quantified(False, (earlier, *others), decides)]))

    def _terms_with_missing_values(self, node: Any) -> list[Any]:
        """The node's numeric fluents that lack a value for some arguments."""
        fluents = (part for part in self._subexpressions(node) if part.is_fluent_exp())
        return [part for part in fluents if self._rows(part.fluent()) is not None]

    def _rows(self, fluent: Any) -> set[Row] | None:
        """The arguments for which a numeric fluent has a value. None if no value is missing."""
        if fluent not in self._known_rows:
            self._known_rows[fluent] = None
            if is_numeric(fluent) and fluent not in self._problem.fluents_defaults:
                given = self._translator.initial_values(fluent)
                if len(given) < self._translator.names.count(fluent):
                    self._known_rows[fluent] = set(given)
        return self._known_rows[fluent]

    def _has_value(self, fluent: Any, rows: set[Row]) -> str:
        if fluent not in self._tables:
            variables, _ = self._translator.declare(fluent.signature, {})
            table = self._translator.table(f"{word(fluent.name)} has a value", variables, rows)
            self._tables[fluent] = table.predicate
        return self._tables[fluent]

    def _subexpressions(self, node: Any, into_quantifiers: bool = True) -> Iterator[Any]:
        stack, seen = [node], set()
        while stack:
            if (top := stack.pop()) not in seen:
                self._budget.check()
                seen.add(top)
                yield top
                if into_quantifiers or not (top.is_exists() or top.is_forall()):
                    stack += top.args

    @cached_property
    def _simplifier(self) -> Any:
        return Simplifier(self._problem.environment, self._problem)

    @cached_property
    def _static_and_false_by_default(self) -> set[Any]:
        defaults = self._problem.fluents_defaults
        return {f for f in self._problem.get_static_fluents() if f not in defaults or defaults[f].is_false()}


def _constant_row(term: Any, binding: dict[Any, str]) -> Row | None:
    """The fluent's arguments, if each is a constant or a bound parameter."""
    row = []
    for argument in term.args:
        if argument.is_constant():
            row.append(spelt(argument))
        elif argument.is_parameter_exp() and argument.parameter() in binding:
            row.append(binding[argument.parameter()])
        else:
            return None
    return tuple(row)


def _needs_all_its_numbers(node: Any) -> bool:
    """Whether it is a comparison, or the negation of one, from which no simplification can drop a number."""
    comparison = node.arg(0) if node.is_not() else node
    if not (comparison.is_le() or comparison.is_lt() or comparison.is_equals()):
        return False
    stack = list(comparison.args)
    if comparison.is_equals() and not any(side.is_constant() for side in stack):
        return False  # the two sides may turn out to be the same expression
    while stack:
        top = stack.pop()
        if top.type.is_bool_type() or (top.is_times() and sum(not _is_nonzero(factor) for factor in top.args) > 1):
            return False
        stack += top.args
    return True


def _is_nonzero(node: Any) -> bool:
    return bool(node.is_constant() and node.constant_value())
