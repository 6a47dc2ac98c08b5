"""The arrows and words by which a file says which way an edge goes."""

from __future__ import annotations

import enum
import re

_LEFT_HEADS, _RIGHT_HEADS, _BOTH_HEADS = "<←⟵⇐", ">→⟶⇒", "↔⟷⇔⇄⇆"
# A single hyphen is no arrow, since names hold it. Word processors turn `--` into a dash.
ARROW = rf"<[-=\u2013\u2014]*+>?|[-=\u2013\u2014]*+>|-{{2,}}+|[\u2013\u2014←⟵⇐→⟶⇒{_BOTH_HEADS}]"
_ARROW = re.compile(ARROW)
_DIRECTED = ("true", "t", "yes", "y", "on", "1", "directed")
_UNDIRECTED = ("false", "f", "no", "n", "off", "0", "undirected")


class Direction(enum.Enum):
    FORWARD = enum.auto()
    BACKWARD = enum.auto()
    BOTH = enum.auto()


def of_arrow(text: str) -> Direction | None:
    """None if the text is no arrow."""
    if len(text) > 8 or not _ARROW.fullmatch(text):
        return None
    left, right = text[0] in _LEFT_HEADS, text[-1] in _RIGHT_HEADS
    return Direction.BOTH if left == right else Direction.BACKWARD if left else Direction.FORWARD


def is_directed(answer: str) -> bool:
    """Any spelling of a truth value, or the word `directed` or `undirected`. Raises ValueError."""
    word = answer[:100].strip().casefold()
    if word not in _DIRECTED + _UNDIRECTED:
        raise ValueError(f"cannot tell whether {answer[:60]!r} means directed or undirected")
    return word in _DIRECTED
