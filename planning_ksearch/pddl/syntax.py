"""Parsing text into nested lists, and making errors that point into the text."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.files.text import join, normalise, read_text
from planning_ksearch.pddl.formulas import MAX_NESTING
from planning_ksearch.pddl.grammar import Node, list_parser
from planning_ksearch.pddl.parentheses import TOKEN, find_missing, find_surplus
from planning_ksearch.runtime.limits import Budget

# Comments, zero-width characters and the end-of-file mark of DOS.
_BLANK = re.compile(";[^\n]*|[\ufeff\u200b\u2060\x1a]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1b\x7f]")
# Word processors turn the hyphen before a type into a dash. Within a name, a dash stays as it is.
_DASH = re.compile(r"(?<![^\s()])[\u00ad\u2010-\u2015\u2212\ufe58\ufe63\uff0d]")
_BLOCK = 2**18


class Source(NamedTuple):
    """Text, and the name by which errors call it."""

    name: str
    text: str

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], budget: Budget | None = None) -> Source:
        return cls(os.fspath(path), read_text(path, budget))


class Document:
    """A parsed source. `root` holds its top-level items."""

    def __init__(self, source: Source, budget: Budget, *, keep_case: bool = False, commas: bool = False) -> None:
        self.name, self.budget = source.name, budget
        self.text = normalise(source.text)
        # `code` has the same offsets as `text`.
        self.code = join(list(self._cleaned(keep_case, commas)), budget)
        self.root = self._parse()

    def _cleaned(self, keep_case: bool, commas: bool) -> Iterator[str]:
        """The text in blocks, with blanks for comments."""
        in_comment = False
        for start in self.budget.watch(range(0, len(self.text), _BLOCK)):
            # If the previous block ended inside a comment, this one begins inside it.
            raw = ";" * in_comment + self.text[start : start + _BLOCK]
            block = without_comments(raw)[in_comment:]
            in_comment = ";" in raw.rpartition("\n")[2]
            if control := _CONTROL.search(block):
                cause = f"a control character (U+{ord(control[0]):04X}) outside a comment"
                raise self.error_at(cause, start + control.start())
            block = block if block.isascii() else _DASH.sub("-", block)
            block = block.replace(",", " ") if commas else block
            # U+0130 is the only letter whose lower case is longer, which would shift the offsets.
            yield block if keep_case else block.replace("\u0130", "i").lower()

    def _parse(self) -> Node:
        parser = list_parser().parse_interactive(self.code)
        depth = 0
        for count, token in enumerate(parser.iter_parse()):
            kind = token.type
            if kind == "OPEN":
                depth += 1
                if depth >= MAX_NESTING:
                    raise self.error_at(
                        f"parentheses nest deeper than the limit of {MAX_NESTING}", token.start_pos or 0
                    )
            elif kind == "CLOSE":
                depth -= 1
                if depth < 0:
                    break
            if not count & 15:
                self.budget.check()
        if depth:
            raise self.error_at(*(find_missing if depth > 0 else find_surplus)(self.code, self.budget))
        root: Node = parser.feed_eof()
        return root

    def offset(self, node: Node, index: int | None = None) -> int:
        """Where the node starts, or its item `index`."""
        if index is None or index >= len(node):
            return max(node.start, 0)
        item = node[index]
        if isinstance(item, Node):
            return item.start
        # Count words from the last list before this one.
        last = next((i for i in reversed(range(index)) if isinstance(node[i], Node)), -1)
        start = node.start + 1 if last < 0 else self.end(self.offset(node, last))
        words = TOKEN.finditer(self.code, start)
        return next(match.start() for i, match in enumerate(words, last + 1) if i == index)

    def end(self, start: int) -> int:
        """The offset after the list or word at `start`."""
        depth = 0
        for match in TOKEN.finditer(self.code, start):
            depth += (match[0] == "(") - (match[0] == ")")
            if depth == 0:
                return match.end()
        return len(self.code)

    def error_at(self, cause: str, offset: int, kind: type[InputError] = InputError) -> InputError:
        start = self.text.rfind("\n", 0, offset) + 1
        end = self.text.find("\n", offset)
        excerpt = self.text[start : end if end >= 0 else None]
        cause = "".join(c if c.isprintable() else "?" for c in cause[:400])
        return kind(cause, self.name, self.text.count("\n", 0, offset) + 1, offset - start + 1, excerpt)

    def error(self, cause: str, node: Node, index: int | None = None) -> InputError:
        return self.error_at(cause, self.offset(node, index))

    def unsupported(self, feature: str, node: Node, index: int | None = None) -> InputError:
        cause = f"{feature} are outside classical planning and not supported"
        return self.error_at(cause, self.offset(node, index), UnsupportedError)

    def unknown(self, what: str, node: Node, index: int, known: Iterable[str]) -> InputError:
        name = self.word(node, index, f"a name ({what})")
        return self.error(f"unknown {what} '{name}'{suggestion(name, known)}", node, index)

    def word(self, node: Node, index: int, expected: str) -> str:
        if index < len(node) and isinstance(item := node[index], str):
            return item
        raise self.error(f"expected {expected}{_found(node, index)}", node, index)

    def child(self, node: Node, index: int, expected: str) -> Node:
        if index < len(node) and isinstance(item := node[index], Node):
            return item
        raise self.error(f"expected {expected} in parentheses{_found(node, index)}", node, index)

    def expect_operands(self, node: Node, count: int) -> None:
        if len(node) != count + 1:
            cause = f"'{node.head}' takes {count} argument{'s' * (count != 1)} but has {len(node) - 1}"
            raise self.error(cause, node)


def without_comments(text: str) -> str:
    """Replace the comments by spaces, so that all offsets stay the same."""
    return _BLANK.sub(lambda match: " " * len(match[0]), text)


def spelling(word: str, known: Collection[str]) -> str:
    """The one known name that differs from the word in letter case at most, or else the word.

    Tasks built in Python may have capitals in their names.
    """
    if word in known:
        return word
    if word.lower() in known:
        return word.lower()
    matches = [name for name in known if name.lower() == word.lower()]
    return matches[0] if len(matches) == 1 else word


def suggestion(name: str, known: Iterable[str]) -> str:
    import difflib

    close = difflib.get_close_matches(name[:100], list(islice(known, 5000)), n=1)
    return f"; did you mean '{close[0]}'?" if close else ""


def _found(node: Node, index: int) -> str:
    if index >= len(node):
        return ", but the list ends"
    return f", but found '{node[index]}'" if isinstance(node[index], str) else ", but found '('"
