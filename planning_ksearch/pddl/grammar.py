"""The lark grammar of nested lists."""

from __future__ import annotations

import re
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lark import Lark

RULES = {
    "start": ["items"],
    "list": ["OPEN items CLOSE"],
    "items": ["items list", "items FLAT", "items WORDS", ""],
}
# In order of priority. The parser pays by the token, so a run of innermost lists, and a run of words, is one token
# each. The bounds keep one step of the lexer short.
TERMINALS = {
    "FLAT": r"(?:\([^()]{0,4096}\)\s*){1,32}",
    "OPEN": r"\(\s*",
    "CLOSE": r"\)\s*",
    "WORDS": r"[^()]{1,4096}[^\s()]*",
}
_INNERMOST_LIST = re.compile(r"\(([^()]*)\)")


class Node(list["Node | str"]):
    """A parenthesised list. Words do not know their place: an error finds it again from `start`."""

    __slots__ = ("start",)
    start: int

    @property
    def head(self) -> str:
        return self[0] if self and isinstance(self[0], str) else ""


class _Actions:
    """The parser calls these as it completes each rule."""

    def start(self, children: list[Any]) -> Any:
        children[0].start = -1
        return children[0]

    def items(self, children: list[Any]) -> Any:
        if not children:
            return Node()
        node, item = children
        if isinstance(item, Node):
            node.append(item)
        elif item.type == "FLAT":
            for match in _INNERMOST_LIST.finditer(item):
                flat = Node(match[1].replace("?", " ?").split())
                flat.start = item.start_pos + match.start()
                node.append(flat)
        else:
            node += item.replace("?", " ?").split()
        return node

    def list(self, children: Any) -> Any:
        opening, node, _ = children
        node.start = opening.start_pos
        return node


@cache
def list_parser() -> Lark:
    from lark import Lark
    from lark.grammar import NonTerminal, Rule, Terminal
    from lark.lexer import PatternRE, TerminalDef
    from lark.load_grammar import Grammar

    class Tables(Grammar):
        """Given as text, the grammar would take longer to load than a small task takes to ground."""

        def compile(self, start: Any, terminals_to_keep: Any) -> Any:
            terminals = [TerminalDef(name, PatternRE(TERMINALS[name]), -rank) for rank, name in enumerate(TERMINALS)]
            rules = [
                Rule(NonTerminal(name), [Terminal(s) if s in TERMINALS else NonTerminal(s) for s in body.split()], i)
                for name, bodies in RULES.items()
                for i, body in enumerate(bodies)
            ]
            return terminals, rules, []

    return Lark(Tables([], [], []), parser="lalr", lexer="basic", transformer=_Actions())
