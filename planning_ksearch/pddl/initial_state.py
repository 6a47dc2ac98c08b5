"""A problem's `:init`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from planning_ksearch.pddl.definitions import Definition
from planning_ksearch.pddl.expressions import number
from planning_ksearch.pddl.formulas import (
    EQUALS,
    FunctionTerm,
    Literal,
)
from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.input_warnings import Types, and_others, mistyped_facts
from planning_ksearch.pddl.lifted import LiftedTask, TaskBuilder


class InitialState:
    def __init__(self, problem: Definition, builder: TaskBuilder) -> None:
        self.problem, self.names, self.builder = problem, problem.names, builder
        self._lists = list(problem.sections[":init"])  # and the conjunctions within
        self._negative: dict[str, Node] = {}  # each function's first negative value

    def read(self) -> None:
        problem, document = self.problem, self.problem.document
        task, names = self.builder.task, self.names
        if not problem.sections[":init"]:
            raise document.error("the problem has no :init section", problem.definition)
        denied: list[tuple[Node, Literal]] = []
        for section in self._lists:
            for index in range(1, len(section)):
                if not index & 1023:
                    document.budget.check()
                node = document.child(section, index, "a fact")
                head = node.head
                if head == EQUALS:
                    self._value(node)
                elif head == "and" or not node:
                    self._lists.append(node)
                elif head == "not":
                    document.expect_operands(node, 1)
                    denied.append((node, problem.atom(document.child(node, 1, "an atom"), {})))
                elif head == "at" and len(node) == 3 and isinstance(node[2], Node) and _is_number(node[1]):
                    raise document.unsupported("timed initial literals", node)
                elif head in names.derived:
                    raise document.error(f"'{head}' is derived, so the initial state may not list it", node)
                elif self._is_spelt_as_declared(node):
                    task.initial[head].add(tuple(node[1:]))  # type: ignore[arg-type]
                else:
                    fact = problem.atom(node, {})
                    self.builder.add_fact(fact.predicate, map(str, fact.arguments))
        for node, fact in denied:
            if fact.arguments in task.initial[fact.predicate]:
                raise document.error("the initial state has this atom both true and false", node)

    def _is_spelt_as_declared(self, fact: Node) -> bool:
        """Nearly every fact is, and then needs none of the slower checks that explain a fault."""
        names = self.names
        has_arity = names.predicates.get(fact.head) == len(fact) - 1
        return has_arity and Node not in map(type, fact) and names.objects.issuperset(fact[1:])

    def _value(self, node: Node) -> None:
        document = self.problem.document
        document.expect_operands(node, 2)
        if node[1] == node[2] and isinstance(node[1], str) and node[1] in self.names.objects:
            return  # (= a a), as some translators write it
        term = self.problem.function_term(node, 1, {})
        value = number(document.word(node, 2, "a number"))
        if value is None:
            raise document.error(f"expected a number, but found '{node[2]}'", node, 2)
        arguments = tuple(map(str, term.arguments))
        if value < 0:
            self._negative.setdefault(term.function, node)
        if self.builder.task.values.get(term.function, {}).get(arguments, value) != value:
            raise document.error(f"a second, different value for ({' '.join([term.function, *arguments])})", node)
        self.builder.set_value(term.function, arguments, value)

    def check(self, task: LiftedTask, signatures: Mapping[str, Sequence[Types]]) -> None:
        """Refuse negative values that serve as costs, and warn of facts that break their predicate's types."""
        costs = (increase.amount for schema in task.schemas for increase in schema.increases)
        for cost in costs if self._negative else ():
            if isinstance(cost, FunctionTerm) and cost.function in self._negative:
                cause = f"'{cost.function}' is an action's cost, so it must not be negative"
                raise self.problem.document.error(cause, self._negative[cost.function], 2)
        task.signatures = dict(signatures)
        if faults := mistyped_facts(task, signatures):
            nodes = (node for section in self._lists for node in section if isinstance(node, Node))
            facts = ((node, tuple(map(str, node))) for node in self.problem.document.budget.watch(nodes))
            node, fact = next(pair for pair in facts if pair[1] in faults)
            cause = f"({' '.join(fact)}) breaks the types of '{fact[0]}': {faults[fact]}"
            task.warnings.append(self.problem.warning(cause + and_others(len(faults), "fact"), node))


def _is_number(item: Node | str) -> bool:
    return isinstance(item, str) and number(item) is not None
