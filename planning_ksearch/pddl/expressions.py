"""Reading typed lists, conditions, effects and costs from nested lists, and checking that their names are declared."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

from planning_ksearch.pddl.formulas import (
    EQUALS,
    OPERATIONS,
    TRUE,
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
    junction,
)
from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.lifted import HYPOTHESIS, Effect, Increase
from planning_ksearch.pddl.numbers import RELATIONS, TOTAL_COST, Comparison, Update
from planning_ksearch.pddl.syntax import Document, spelling

Scope = Mapping[str, Variable]

_NUMBER = re.compile(r"[-+]?([0-9]{1,100}(\.[0-9]{0,100})?|\.[0-9]{1,100})(e[-+]?[0-9]{1,2})?")
_CONNECTIVES = ("and", "or", "not", "imply", "forall", "exists", "when", "increase")
_FEATURES = {
    **dict.fromkeys(("increase", "decrease", "assign", "scale-up", "scale-down"), "numeric state variables"),
    **dict.fromkeys(("oneof", "probabilistic", "unknown"), "uncertain effects and states"),
    **dict.fromkeys(("always", "sometime", "within", "at-most-once"), "trajectory constraints"),
    **dict.fromkeys(("sometime-after", "sometime-before", "always-within"), "trajectory constraints"),
    **dict.fromkeys(("preference", "is-violated"), "preferences"),
}


def number(word: str) -> Number | None:
    if not _NUMBER.fullmatch(word):
        return None
    if word.isdigit():
        return int(word)
    value = Fraction(word)
    return value.numerator if value.denominator == 1 else value


class Vocabulary:
    """The declared names."""

    def __init__(self) -> None:
        self.types: set[str] = {"object"}
        self.objects: set[str] = set()
        self.predicates: dict[str, int] = {}
        self.functions: dict[str, int] = {TOTAL_COST.function: 0}
        self.derived: set[str] = set()


class ExpressionReader:
    def __init__(self, document: Document, names: Vocabulary, compare: Callable[[Comparison], Formula]) -> None:
        self.document, self.names, self._compare = document, names, compare
        self.updated: dict[str, Node] = {}  # the first effect on each function
        self.placeholder_allowed = False

    def typed_list(self, node: Node, start: int = 0, *, declared: bool = True) -> list[tuple[int, tuple[str, ...]]]:
        """Read a list such as `a b - t c` as each name's index and types. If `declared`, the types must be known."""
        result: list[tuple[int, tuple[str, ...]]] = []
        pending: list[int] = []
        index = start
        while index < len(node):
            if not index & 1023:
                self.document.budget.check()
            word = self.document.word(node, index, "a name")
            if word == "-":
                index += 1
                types = self._types(node, index, declared)
            elif word[0] == "-" and pending and word[1].isalpha():  # no space after the dash
                types = (word[1:],)
                if declared and word[1:] not in self.names.types:
                    raise self.document.error(f"unknown type '{word[1:]}'", node, index)
            else:
                pending.append(index)
                index += 1
                continue
            result += [(name, types) for name in pending]
            pending = []
            index += 1
        return result + [(name, ()) for name in pending]

    def _types(self, node: Node, index: int, declared: bool) -> tuple[str, ...]:
        indices = [index]
        if index < len(node) and isinstance(either := node[index], Node):
            if either.head.lower() != "either" or len(either) < 2:
                raise self.document.error("expected a type or (either TYPE ...)", either)
            node, indices = either, list(range(1, len(either)))
        if declared:
            return tuple(self._known("type", node, i, self.names.types) for i in indices)
        return tuple(self.document.word(node, i, "a type") for i in indices)

    def variables(self, node: Node) -> tuple[Variable, ...]:
        found: dict[str, Variable] = {}
        for index, types in self.typed_list(node):
            name = str(node[index]).lower()
            if name[0] != "?" or name == "?":
                raise self.document.error(f"expected a variable such as '?x', but found '{name}'", node, index)
            if name in found:
                raise self.document.error(f"the variable '{name}' is declared twice", node, index)
            found[name] = Variable(name, types)
        return tuple(found.values())

    def _known(self, what: str, node: Node, index: int, known: Collection[str]) -> str:
        name = spelling(self.document.word(node, index, f"a name ({what})"), known)
        if name not in known:
            raise self.document.unknown(what, node, index, sorted(known))
        return name

    def terms(self, node: Node, scope: Scope) -> tuple[Term, ...]:
        terms: list[Term] = []
        for index in range(1, len(node)):
            item = node[index]
            if isinstance(item, Node):
                if item.head in self.names.functions:
                    raise self.document.unsupported("numeric or object fluents as arguments", item)
                raise self.document.error("expected an object or a variable, but found '('", item)
            if item[0] != "?":
                objects = self.names.objects
                terms.append(item if item in objects else self._known("object", node, index, objects))
            elif variable := scope.get(item.lower()):
                terms.append(variable)
            else:
                raise self.document.unknown("variable", node, index, scope)
        return tuple(terms)

    def atom(self, node: Node, scope: Scope, positive: bool = True) -> Literal:
        name = node.head
        if name not in self.names.predicates:
            if name.lower() in _FEATURES:
                raise self.document.unsupported(_FEATURES[name.lower()], node)
            if name in _CONNECTIVES or name in RELATIONS:
                raise self.document.error(f"expected an atom: '{name}' cannot stand here", node)
            if name in self.names.functions:
                raise self.document.error(f"'{name}' is a function, not a predicate", node, 0)
            name = self._known("predicate", node, 0, self.names.predicates)
        terms = self.terms(node, scope)
        self.document.expect_operands(node, self.names.predicates[name])
        return Literal(name, terms, positive)

    def condition(self, parent: Node, index: int, scope: Scope, positive: bool = True) -> Formula:
        document = self.document
        if self.placeholder_allowed and index < len(parent) and parent[index] in (HYPOTHESIS, [HYPOTHESIS]):
            return Literal(HYPOTHESIS, (), positive)
        node = document.child(parent, index, "a condition")
        if not index & 63:
            document.budget.check()
        head = node.head.lower()
        if head in ("and", "or") or not node:
            parts = [self.condition(node, i, scope, positive) for i in range(1, len(node))]
            return junction((head != "or") == positive, parts)
        if head == "not":
            document.expect_operands(node, 1)
            return self.condition(node, 1, scope, not positive)
        if head == "imply":
            document.expect_operands(node, 2)
            parts = [self.condition(node, 1, scope, not positive), self.condition(node, 2, scope, positive)]
            return junction(not positive, parts)
        if head in ("forall", "exists"):
            document.expect_operands(node, 2)
            variables = self.variables(document.child(node, 1, "variables"))
            body = self.condition(node, 2, {**scope, **{v.name: v for v in variables}}, positive)
            return Quantified((head == "forall") == positive, variables, body) if variables else body
        if head == EQUALS and not any(map(self._is_numeric, node[1:])):
            document.expect_operands(node, 2)
            return Literal(EQUALS, self.terms(node, scope), positive)
        if head in RELATIONS and head not in self.names.predicates:
            document.expect_operands(node, 2)
            left, right = self.expression(node, 1, scope), self.expression(node, 2, scope)
            return self._compare(Comparison(head, left, right, positive))
        return self.atom(node, scope, positive)

    def _is_numeric(self, item: Node | str) -> bool:
        if isinstance(item, Node):
            return True
        return item not in self.names.objects and (item in self.names.functions or number(item) is not None)

    def effects(
        self, node: Node, scope: Scope, condition: Formula = TRUE, variables: tuple[Variable, ...] = ()
    ) -> list[Effect | Update]:
        document, head = self.document, node.head
        if head == "and" or not node:
            found: list[Effect | Update] = []
            for index in range(1, len(node)):
                if not index & 63:
                    document.budget.check()
                found += self.effects(document.child(node, index, "an effect"), scope, condition, variables)
            return found
        if head == "forall":
            document.expect_operands(node, 2)
            more = self.variables(document.child(node, 1, "variables"))
            inner = {**scope, **{v.name: v for v in more}}
            return self.effects(document.child(node, 2, "an effect"), inner, condition, variables + more)
        if head == "when":
            document.expect_operands(node, 2)
            both = conjunction([condition, self.condition(node, 1, scope)])
            return self.effects(document.child(node, 2, "an effect"), scope, both, variables)
        if head in ("increase", "decrease") and head not in self.names.predicates:
            document.expect_operands(node, 2)
            target, amount = self.function_term(node, 1, scope), self.expression(node, 2, scope)
            if head == "increase" and target == TOTAL_COST and isinstance(amount, int | Fraction) and amount < 0:
                raise document.error("an action's cost must not be negative", node, 2)
            self.updated.setdefault(target.function, node)
            return [Update(target, Increase(amount, condition, variables), 1 if head == "increase" else -1)]
        if head == "not":
            document.expect_operands(node, 1)
            node = document.child(node, 1, "an atom")
        literal = self.atom(node, scope, head != "not")
        if literal.predicate in self.names.derived:
            raise document.error(f"'{literal.predicate}' is derived, so no effect may change it", node)
        return [Effect(literal, condition, variables)]

    def expression(self, parent: Node, index: int, scope: Scope) -> Expression:
        node = parent[index]
        if isinstance(node, str) and (value := number(node)) is not None:
            return value
        if isinstance(node, Node) and node.head in OPERATIONS:
            operands = tuple([self.expression(node, i, scope) for i in range(1, len(node))])
            if node.head == "-" and len(operands) == 1:
                return Arithmetic("-", (0, *operands))
            if node.head in "-/" or not operands:
                self.document.expect_operands(node, 2)
            return Arithmetic(node.head, operands)
        return self.function_term(parent, index, scope)

    def function_term(self, parent: Node, index: int, scope: Scope) -> FunctionTerm:
        node = parent[index]
        if isinstance(node, str):
            if self.names.functions.get(node) != 0:
                raise self.document.error(f"expected a number or a function, but found '{node}'", parent, index)
            return FunctionTerm(node)
        if node.head in _FEATURES and node.head not in self.names.functions:
            raise self.document.unsupported(_FEATURES[node.head], node)
        name = self._known("function", node, 0, self.names.functions)
        self.document.expect_operands(node, self.names.functions[name])
        return FunctionTerm(name, self.terms(node, scope))
