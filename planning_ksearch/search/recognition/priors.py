"""The goals' prior probabilities, from a file or from Python."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Set
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files import numerals
from planning_ksearch.files.text import read_text
from planning_ksearch.runtime.checks import exact
from planning_ksearch.runtime.limits import Budget

# A spreadsheet may put semicolons between the numbers. In any other line a semicolon begins a comment.
_SPREADSHEET_ROW = re.compile(r"[\d.,%/ \t\xa0\u202f]++;[\d.,%/ \t\xa0\u202f;]*+$", re.MULTILINE)
_LINE = re.compile(r"^([^;#\n]*+).*", re.MULTILINE)
_CONTENT = re.compile(r"[^\s\[\]]")
_WHOLE_ROW, _BETWEEN_SEMICOLONS, _BETWEEN_COMMAS = map(re.compile, (r"\S.*", r"[^;\s][^;]*+", r"[^\s,]++"))
_NUMBERED_ROW = re.compile(r'[ \t]*+"?(\d{1,9})"?[,; \t]++"?[\d.][\d.,e%/"+-]*+[ \t\r]*+$', re.MULTILINE)
_LONGEST_CELL = 900
# A list that is too long is wrong whatever follows, so reading ends this many priors after the last goal's.
_MAX_EXTRA_PRIORS = 1000


class _Row(NamedTuple):
    line: int
    start: int
    end: int


def read_priors(given: Any, count: int, budget: Budget) -> list[Fraction]:
    """A weight for each of `count` goals. Only their ratios matter."""
    if given is None:
        return [Fraction(1)] * count
    most = count + _MAX_EXTRA_PRIORS
    if isinstance(given, str | os.PathLike):
        priors = list(_from_file(os.fspath(given), count, most, budget))
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | Set | bytes):
        priors = [_checked(prior) for prior in budget.watch(islice(given, most))]
    else:
        raise OptionError(f"the priors must be a list of numbers or a file, not {type(given).__name__}")
    if len(priors) == count and any(priors):
        return priors
    found = f"{len(priors)}{' or more' * (len(priors) == most)}"
    cause = "every prior is 0" if len(priors) == count else f"expected {count} priors, one a goal, not {found}"
    raise InputError(cause, os.fspath(given)) if isinstance(given, str | os.PathLike) else OptionError(cause)


def _checked(prior: object) -> Fraction:
    if (value := exact("a prior", prior, 0)) is None:
        raise OptionError(f"a prior must be a number of at least 0, not {prior!r}")
    return value


def _from_file(name: str, count: int, most: int, budget: Budget) -> Iterator[Fraction]:
    text = read_text(name, budget)
    if count > 1 and _has_row_numbers(text, count, budget):
        cause = "the lines seem to begin with row numbers; write one prior a line, with a point as its decimal mark"
        raise InputError(cause, name, next(_rows(text, budget)).line)
    cells = list(budget.watch(islice(_cells(text, count, budget), most)))
    mark = numerals.decimal_mark((cell.rstrip("% ") for _, cell in budget.watch(cells)), "")
    for number, cell in budget.watch(cells):
        try:
            yield _number(cell, mark)
        except numerals.AmbiguousMark as error:
            raise InputError(f"{error}; write it without the comma, or with a decimal point", name, number) from None
        except (ValueError, ZeroDivisionError):
            cause = f"expected a prior of at least 0, such as 0.25, 1/4 or 25%, but found {cell[:40]!r}"
            raise InputError(cause, name, number) from None


def _has_row_numbers(text: str, count: int, budget: Budget) -> bool:
    """The rows `0,3` and `1,5` would pass for decimals, and `0;3` for a prior with a comment."""
    matches = (_NUMBERED_ROW.match(text, row.start) for row in islice(_rows(text, budget), count + 1))
    numbers = [int(match[1]) if match else None for match in matches]
    return any(numbers == list(range(first, first + count)) for first in (0, 1))


def _cells(text: str, count: int, budget: Budget) -> Iterator[tuple[int, str]]:
    """Each prior's line and text."""
    rows: Iterable[_Row]
    first_rows = list(islice(_rows(text, budget), count + 1))
    if len(first_rows) == 1 and count > 1 and (whole := _SPREADSHEET_ROW.match(text, first_rows[0].start)):
        rows, cell = [first_rows[0]._replace(end=whole.end())], _BETWEEN_SEMICOLONS
    elif len(first_rows) == count:  # each goal has its own line, so a comma is part of a number
        rows, cell = first_rows, _WHOLE_ROW
    else:
        rows, cell = _rows(text, budget), _BETWEEN_COMMAS
    for number, start, end in rows:
        for found in budget.watch(cell.finditer(text, start, end)):
            if found.end() - found.start() > _LONGEST_CELL:
                yield number, text[found.start() : found.start() + _LONGEST_CELL] + "..."  # which is no number
            elif content := found[0].strip().strip("[]"):
                yield number, content.strip('", ')


def _rows(text: str, budget: Budget) -> Iterator[_Row]:
    """The lines that hold more than a comment and brackets. Nothing is copied, since a line may be very long."""
    for number, line in enumerate(budget.watch(_LINE.finditer(text)), 1):
        if _CONTENT.search(text, *line.span(1)):
            yield _Row(number, *line.span(1))


def _number(cell: str, mark: str | None) -> Fraction:
    above, slash, below = cell.removesuffix("%").partition("/")
    value = _checked(numerals.parse(above, mark)) / (_checked(numerals.parse(below, mark)) if slash else 1)
    return value / 100 if cell.endswith("%") else value
