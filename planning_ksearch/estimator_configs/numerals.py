"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from fractions import Fraction

from planning_ksearch.estimator_configs.layers import Number

_INFINITE = ("inf", "+inf", "infinity", "∞")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3}(?!\d))")
# 1,234 and 1.234 are each either a little above one or above a thousand.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that the unambiguous ones among these numbers use."""
    return {mark for text in texts if (mark := _own_mark(text.strip()))}


def _own_mark(text: str) -> str | None:
    marks = [character for character in text if character in ".,"]
    if not marks or _AMBIGUOUS.fullmatch(text):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def parse(text: str, mark: str | None) -> Number:
    """An exact number, or infinity. `mark` is the decimal mark of the file, if that is known. Raises ValueError."""
    plain = _SPACED_THOUSANDS.sub("", text.strip().lower().replace("\u2212", "-"))
    if plain in _INFINITE:
        return math.inf
    if mark is None and _AMBIGUOUS.fullmatch(plain):
        raise ValueError(f"in {text.strip()!r} the mark may be a decimal one or may group thousands")
    mark = _own_mark(plain) or mark or "."
    grouping = "," if mark == "." else "."
    whole, point, rest = plain.partition(mark)
    if re.fullmatch(rf"[+-]?\d{{1,3}}(\{grouping}\d{{3}})+", whole):
        whole = whole.replace(grouping, "")
    plain = whole + ("." if point else "") + rest
    if len(plain) > 400 or not _PLAIN.fullmatch(plain):
        raise ValueError(f"{text.strip()[:60]!r} is not a number")
    number = Fraction(plain)
    return number.numerator if number.denominator == 1 else number
