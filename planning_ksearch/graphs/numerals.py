"""The numbers of one column, whose decimal mark may be a point or a comma."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

_NUMERIC = re.compile(r"[-+\u2212]?[.,]?[0-9][0-9.,'\u2019\s]*([eE][-+]?[0-9]+)?")
# Thousands, or three decimals.
_EITHER = re.compile(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<sign>[-+\u2212]?)(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}'\u2019\s][0-9]{{3}})+)"
        rf"(?:[{mark}](?P<part>[0-9]*))?(?:[eE](?P<power>[-+]?[0-9]{{1,3}}))?"
    )
    for mark, other in (".,", ",.")
}


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


class Numerals:
    def __init__(self, column: Iterable[str], separator: str) -> None:
        """The first cell that can be read in only one way decides the mark."""
        self._known: dict[str, int | Fraction] = {}
        self._mark: str | None = None
        self._doubtful = ","
        commas = False
        for cell in column:
            if "," in cell or "." in cell:
                marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
                if len(marks) == 1:
                    self._mark = marks[0]
                    return
                commas |= "," in cell
        # Spreadsheets separate fields by semicolons just where the comma is the decimal mark.
        if commas and separator == ";":
            self._mark = ","
        elif separator == ";":
            self._doubtful = "."

    def read(self, cell: str) -> int | Fraction:
        """Raises ValueError with the cause."""
        if (value := self._known.get(cell)) is None:
            value = int(cell) if len(cell) < 16 and cell.isascii() and cell.isdigit() else self._parse(cell)
            if len(self._known) < 100_000:
                self._known[cell] = value
        return value

    def _parse(self, cell: str) -> int | Fraction:
        if self._mark is None and self._doubtful in cell and _EITHER.fullmatch(cell):
            whole, part = cell.split(self._doubtful)
            raise ValueError(f"the weight {cell!r} may be {whole}{part} or {whole}.{part}0; write it so")
        match = _SPELLINGS[self._mark or "."].fullmatch(cell) if len(cell) < 400 else None
        if match is None or not (match["whole"] or match["part"]):
            if any(spelling.fullmatch(cell) for spelling in _SPELLINGS.values()) and looks_numeric(cell) and self._mark:
                raise ValueError(f"the weight {cell!r} does not use the decimal mark {self._mark!r} of other rows")
            raise ValueError(f"the weight must be a number, not {cell!r}" if cell else "the weight is missing")
        part = match["part"] or ""
        digits, power = int(re.sub(r"\D", "", match["whole"]) + part), int(match["power"] or 0) - len(part)
        value = Fraction(digits, 10**-power) if power < 0 else Fraction(digits * 10**power)
        if value and match["sign"] not in ("", "+"):
            raise ValueError(f"the weight {cell} is negative")
        if value >= 2**56 - 1:
            raise ValueError(f"the weight {cell} is too large; the limit is 2^56")
        return value.numerator if value.denominator == 1 else value
