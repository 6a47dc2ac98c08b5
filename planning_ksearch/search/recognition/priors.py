"""The goals' prior probabilities, from a file or from Python."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Set
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files import numerals
from planning_ksearch.files.text import read_text
from planning_ksearch.runtime.checks import exact
from planning_ksearch.runtime.limits import Budget

# Numbers with semicolons between them. Anywhere else a semicolon begins a comment.
_SPREADSHEET_ROW = re.compile(r"[\d.,%/\s]++(;[\d.,%/\s]*+)+")


def read_priors(given: Any, count: int, budget: Budget) -> list[Fraction]:
    """A weight for each of `count` goals. Only their ratios matter."""
    if given is None:
        return [Fraction(1)] * count
    if isinstance(given, str | os.PathLike):
        priors = list(_from_file(os.fspath(given), count, budget))
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | Set | bytes):
        priors = [_checked(prior) for prior in given]
    else:
        raise OptionError(f"the priors must be a list of numbers or a file, not {type(given).__name__}")
    if len(priors) == count and any(priors):
        return priors
    cause = "every prior is 0" if len(priors) == count else f"expected {count} priors, one a goal, not {len(priors)}"
    raise InputError(cause, os.fspath(given)) if isinstance(given, str | os.PathLike) else OptionError(cause)


def _checked(prior: object) -> Fraction:
    if (value := exact("a prior", prior, 0)) is None:
        raise OptionError(f"a prior must be a number of at least 0, not {prior!r}")
    return value


def _from_file(name: str, count: int, budget: Budget) -> Iterator[Fraction]:
    cells = _cells(read_text(name, budget), count)
    mark = numerals.decimal_mark((cell.rstrip("% ") for _, cell in cells), "")
    for number, cell in budget.watch(cells):
        try:
            yield _number(cell, mark)
        except numerals.AmbiguousMark as error:
            raise InputError(f"{error}; write it without the comma, or with a decimal point", name, number) from None
        except (ValueError, ZeroDivisionError):
            cause = f"expected a prior of at least 0, such as 0.25, 1/4 or 25%, but found {cell[:40]!r}"
            raise InputError(cause, name, number) from None


def _cells(text: str, count: int) -> list[tuple[int, str]]:
    """Each prior's line and text."""
    lines = list(enumerate(text.split("\n"), 1))
    rows = [(number, row) for number, line in lines if (row := re.split("[;#]", line)[0].strip().strip("[]"))]
    if len(rows) == 1 and count > 1 and _SPREADSHEET_ROW.fullmatch(line := lines[rows[0][0] - 1][1]):
        rows = [(rows[0][0], cell) for cell in line.split(";") if cell.strip()]
    elif len(rows) != count:  # with a line for each goal, a comma separates nothing
        rows = [(number, cell) for number, row in rows for cell in re.findall(r"[^\s,]+", row)]
    return [(number, cell.strip('", ')) for number, cell in rows]


def _number(cell: str, mark: str | None) -> Fraction:
    if cell.endswith("%"):
        return _number(cell[:-1], mark) / 100
    above, slash, below = cell.partition("/")
    return _number(above, mark) / _number(below, mark) if slash else _checked(numerals.parse(cell, mark))
