"""The `(define ...)` of a domain or a problem, and its sections."""

from __future__ import annotations

from collections.abc import Callable

from planning_ksearch.errors import InputError
from planning_ksearch.pddl.expressions import ExpressionReader, Vocabulary
from planning_ksearch.pddl.formulas import (
    Formula,
)
from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.numbers import Comparison
from planning_ksearch.pddl.syntax import Document

_SECTIONS = {
    "domain": (":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":derived"),
    "problem": (":requirements", ":domain", ":objects", ":init", ":goal", ":metric", ":length"),
}
_UNSUPPORTED_SECTIONS = {
    ":durative-action": "durative actions",
    ":process": "processes",
    ":event": "events",
    ":constraints": "trajectory constraints and preferences",
    ":task": "hierarchical tasks",
    ":method": "hierarchical tasks",
    ":htn": "hierarchical tasks",
    ":axiom": "PDDL 1.2 axioms (write them with :derived)",
    ":extends": "domains that extend others",
    ":timeless": "timeless facts (put them into :init)",
}


def kind_of(definition: Node) -> str:
    return definition[1].head if len(definition) > 1 and isinstance(definition[1], Node) else ""


def find_definition(document: Document, kind: str) -> Node:
    """The file's `(define ...)`. One file may hold both the domain and the problem."""
    found = []
    for index, item in enumerate(document.root):
        if isinstance(item, Node) and item.head == "define":
            found.append(item)
        elif not isinstance(item, Node) or item.head != "in-package":
            cause = "text after the end of the definition: is there a ')' too many before it?"
            raise document.error(cause if found else f"expected (define ({kind} NAME) ...)", document.root, index)
    if not found:
        raise InputError(f"the file is empty: expected (define ({kind} NAME) ...)", document.name, 1)
    fitting = [definition for definition in found if kind_of(definition) == kind]
    if len(fitting) > 1:
        raise document.error(f"a second {kind} in one file", fitting[1])
    return (fitting or found)[0]


class Definition(ExpressionReader):
    """One definition, with its sections by keyword."""

    def __init__(
        self,
        document: Document,
        definition: Node,
        kind: str,
        names: Vocabulary,
        compare: Callable[[Comparison], Formula],
    ) -> None:
        super().__init__(document, names, compare)
        self.definition = definition
        header = document.child(definition, 1, f"'{kind} NAME'")
        if header.head != kind:
            found = f", but this is a {header.head}" if header.head in _SECTIONS else ""
            raise document.error(f"expected ({kind} NAME){found}", header)
        self.name = document.word(header, 1, f"the {kind}'s name")
        self.sections: dict[str, list[Node]] = {keyword: [] for keyword in _SECTIONS[kind]}
        for index in range(2, len(definition)):
            section = document.child(definition, index, "a section")
            if section.head in self.sections:
                self.sections[section.head].append(section)
            elif section.head not in _UNSUPPORTED_SECTIONS:
                raise document.unknown(f"{kind} section", section, 0, self.sections)
            elif section[1:] not in ([], [[]], [["and"]]):
                raise document.unsupported(_UNSUPPORTED_SECTIONS[section.head], section)

    def single(self, keyword: str) -> Node | None:
        sections = self.sections[keyword]
        if len(sections) > 1:
            raise self.document.error(f"a second {keyword} section", sections[1])
        return sections[0] if sections else None

    def warning(self, cause: str, node: Node, index: int | None = None) -> str:
        error = self.document.error(cause, node, index)
        return f"{error.file}:{error.line}: {error.cause}"
