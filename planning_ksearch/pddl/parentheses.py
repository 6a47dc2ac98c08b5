"""Where a missing or surplus parenthesis most likely belongs.

Counting parentheses reveals the fault only at the end of the file. The first item that cannot stand where it does is
usually much closer to the fault, and a line before it whose indentation drops too early is closer still.
"""

from __future__ import annotations

import re

from planning_ksearch.runtime.limits import Budget

TOKEN = re.compile(r"[()]|\?[^\s()?]*|[^\s()?]+")

_ACTION_KEYS = {":parameters", ":precondition", ":effect"}
_FIXED_LENGTH = {"not": 2, "imply": 3, "when": 3, "forall": 3, "exists": 3, "increase": 3, "=": 3, ":goal": 2}
_HOLD_LISTS = {"define", "and", "or", "at", "over", "decrease", "assign", "preference", *"+-*/<>", "<=", ">="}


class _OpenList:
    def __init__(self, start: int) -> None:
        self.start, self.head, self.length, self.last = start, "", 0, ""

    def takes_list(self) -> bool:
        if self.head in _FIXED_LENGTH:
            return self.length < _FIXED_LENGTH[self.head]
        if self.head == "at":  # a common predicate, and a keyword of temporal planning
            return self.length == 2 and (self.last in ("start", "end") or self.last[:1].isdigit())
        return self.head in _HOLD_LISTS or self.head[:1] in ("", ":") or self.last == "-"


def find_missing(code: str, budget: Budget) -> tuple[str, int]:
    """The cause and the offset to report for a text with too few closing parentheses."""
    stack: list[_OpenList] = []
    previous = before_open = 0  # where the last token ended, and the token before the last "("
    dedent: tuple[int, int] | None = None
    for count, match in enumerate(TOKEN.finditer(code)):
        if not count & 1023:
            budget.check()
        token, start = match[0], match.start()
        newline = code.rfind("\n", previous, start)
        if token != ")" and newline >= 0 and stack and stack[-1].head != "define" and dedent is None:
            opened = stack[-1].start
            line = code[code.rfind("\n", 0, opened) + 1 : opened]
            if start - newline - 1 <= len(line) - len(line.lstrip()):
                dedent = opened, previous
        if token == ")":
            del stack[-1:]
            if not stack or stack[-1].head == "define":
                dedent = None
        elif stack:
            top = stack[-1]
            if token == "(" and not top.takes_list():
                return _unclosed(code, top.start, previous)
            if token in _ACTION_KEYS and len(stack) > 2:
                return _unclosed(code, *(dedent or (top.start, previous)))
            if token[0] == ":" and top.length == 0 and len(stack) > 2:
                return _unclosed(code, *(dedent or (stack[-2].start, before_open)))
            if token in _ACTION_KEYS:
                dedent = None
            top.head = token if top.length == 0 and token != "(" else top.head
            top.length, top.last = top.length + 1, token
        if token == "(":
            stack.append(_OpenList(start))
            before_open = previous
        previous = match.end()
    return _unclosed(code, *(dedent or (stack[-1].start, previous)))


def _unclosed(code: str, opened: int, offset: int) -> tuple[str, int]:
    line = code.count("\n", 0, opened) + 1
    words = code[opened + 1 : opened + 60].replace("(", " ( ").replace(")", " ").split()
    head = words[0] if words and words[0] != "(" else ""
    return f"unclosed parenthesis: a ')' most likely belongs here, to close the '({head}' of line {line}", offset


def find_surplus(code: str, budget: Budget) -> tuple[str, int]:
    """The cause and the offset to report for a text with a closing parenthesis too many."""
    heads: list[str] = []
    last_close, previous = 0, ""
    for count, match in enumerate(TOKEN.finditer(code)):
        if not count & 1023:
            budget.check()
        token = match[0]
        if token == "(":
            heads.append("")
        elif token == ")":
            if not heads:
                return "unmatched parenthesis: this ')' closes nothing", match.start()
            heads.pop()
            last_close = match.start()
        elif previous == "(":
            heads[-1] = token
            if (len(heads) == 1 and token[0] == ":") or (
                len(heads) == 2 and heads[0] == "define" and token[0] != ":" and token not in ("domain", "problem")
            ):
                break
        elif token in _ACTION_KEYS and len(heads) < 2:
            break
        previous = token
    return "unmatched parenthesis: there is most likely one ')' too many here or just before", last_close
