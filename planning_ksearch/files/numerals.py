"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from fractions import Fraction

from planning_ksearch.runtime.checks import Number

_INFINITE = re.compile(r"(?i)\+?(inf|infinity|∞)")
_NUMERIC = re.compile(r"[-+\u2212]?[.,]?[0-9][0-9.,'\u2019\s]*([eE][-+]?[0-9]+)?")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)['\u2019\s](?=\d{3}(?!\d))")
# 1,234 and 1.234 are each either a little above one or above a thousand.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class AmbiguousMark(ValueError):
    """A number such as 1,234, in a table that does not show its decimal mark."""


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def is_infinite(cell: str) -> bool:
    return _INFINITE.fullmatch(cell) is not None


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The first cell that can be read in only one way decides. None if the cells leave it open."""
    seen = set[str]()
    for cell in cells:
        if "," in cell or "." in cell:
            if mark := own_mark(cell):
                return mark
            seen.update(cell)
    # Spreadsheets separate fields by semicolons just where the comma is the decimal mark.
    if separator == ";":
        return "," if "," in seen else None
    return None if "," in seen else "."


def own_mark(text: str) -> str | None:
    """The decimal mark that a number shows by itself."""
    marks = [character for character in text if character in ".,"]
    if not marks or _AMBIGUOUS.fullmatch(text) or not looks_numeric(text):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def parse(text: str, mark: str | None) -> Number:
    """An exact number, or infinity. `mark` is the decimal mark of the file, if that is known. Raises ValueError."""
    plain = _SPACED_THOUSANDS.sub("", text.strip().lower().replace("\u2212", "-"))
    if is_infinite(plain):
        return math.inf
    if mark is None and _AMBIGUOUS.fullmatch(plain):
        raise AmbiguousMark(f"in {text.strip()!r} the mark may be a decimal one or may group thousands")
    mark = own_mark(plain) or mark or "."
    grouping = "," if mark == "." else "."
    whole, point, rest = plain.partition(mark)
    if re.fullmatch(rf"[+-]?\d{{1,3}}(\{grouping}\d{{3}})+", whole):
        whole = whole.replace(grouping, "")
    plain = whole + ("." if point else "") + rest
    if len(plain) > 400 or not _PLAIN.fullmatch(plain):
        raise ValueError(f"{text.strip()[:60]!r} is not a number")
    number = Fraction(plain)
    return number.numerator if number.denominator == 1 else number
