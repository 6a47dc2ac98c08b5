"""A CSV table of bounds, with the columns action, lower and optionally upper; or of exact costs."""

from __future__ import annotations

import csv
import re

from planning_ksearch.estimators.configs.errors import ConfigError
from planning_ksearch.estimators.configs.layers import Number, Rule, normal_name
from planning_ksearch.files import numerals
from planning_ksearch.files.tables import Table
from planning_ksearch.runtime.limits import Budget

_DELIMITERS = ",;\t|"
_COLUMNS = ("action", "lower", "upper")
_LINES_BEFORE_HEADER = 20
_NO_BOUND = ("", "-", "na", "n/a", "null", "none")


def parse(text: str, file: str, budget: Budget, decimal: str | None = None) -> dict[str, Rule]:
    """The rows by action. `decimal` is the decimal mark; without it the table must show which it uses."""
    delimiter, header_line, header = _find_header(text, file)
    budget.check(4 * len(text))  # the rows are read from a copy with four bytes for each character
    body = budget.watch(Table(file, text).rows(delimiter, after=header_line, strict=False))
    written = [(line, row) for line, row in body if not row[0].startswith("#")]
    if _lacks_row_number_cell(header, [row for _, row in written]):
        header.insert(0, "")
    rows = [(line, _cells(row, header, file, line)) for line, row in budget.watch(written)]
    if not rows:
        raise ConfigError("the table has no rows under its header", file, header_line)
    bounds = [cell for _, cells in rows for cell in cells[1:]]
    if decimal is None and not {".", ","} <= set(map(numerals.own_mark, budget.watch(bounds))):
        decimal = numerals.decimal_mark(budget.watch(bounds), delimiter)
    rules: dict[str, Rule] = {}
    for line, (action, lower, upper) in budget.watch(rows):
        name = normal_name(action)
        if not name:
            raise ConfigError("the row names no action", file, line)
        low = _number(lower, f"the lower bound of ({name})", decimal, file, line)
        high = None
        if upper.lower() not in _NO_BOUND:
            high = _number(upper, f"the upper bound of ({name})", decimal, file, line)
        rule = Rule(low, high, False, file, line)
        if rule.upper is not None and rule.upper < rule.lower:
            raise ConfigError(f"the upper bound {upper} of ({name}) is below its lower bound {lower}", file, line)
        if (first := rules.setdefault(name, rule))[:2] != rule[:2]:
            raise ConfigError(f"({name}) already has other bounds on line {first.line}", file, line)
    return rules


def _column(cell: str) -> str:
    return re.sub(r"[\s_-]*bounds?$", "", cell.strip().strip('"').lower())


def _find_header(text: str, file: str) -> tuple[str, int, list[str]]:
    """A title, comments or a spreadsheet's `sep=;` may stand above it."""
    for number, line in enumerate(text.split("\n", _LINES_BEFORE_HEADER)[:_LINES_BEFORE_HEADER], 1):
        for delimiter in _DELIMITERS:
            header = list(map(_column, next(csv.reader([line[:10_000]], delimiter=delimiter), [])))
            if "action" not in header or not ("lower" in header or ("cost" in header and "upper" not in header)):
                continue
            for name in header:
                if name in _COLUMNS and header.count(name) > 1:
                    raise ConfigError(f"the column {name!r} appears twice", file, number)
                # Other columns are the user's own, but a misspelt one would silently lose bounds.
                for bound in _COLUMNS[1:]:
                    if bound not in header and name not in _COLUMNS and _resembles(name, bound):
                        raise ConfigError(f"unknown column {name!r}; did you mean {bound!r}?", file, number)
            return delimiter, number, header
    raise ConfigError("expected a header row such as action,lower,upper or action,lower or action,cost", file, 1)


def _lacks_row_number_cell(header: list[str], rows: list[list[str]]) -> bool:
    """R's write.table numbers the rows, and gives that column no cell in the header."""
    # Where a bound comes first, a row with a cell too many may as well hold a decimal comma.
    first_is_text = header[0] == "action"
    return first_is_text and all(row[0].isdecimal() for row in rows) and any(len(row) > len(header) for row in rows)


def _resembles(name: str, other: str) -> bool:
    import difflib

    return name.startswith(other) or bool(difflib.get_close_matches(name, [other], cutoff=0.75))


def _cells(row: list[str], header: list[str], file: str, line: int) -> list[str]:
    width = max(index for index, name in enumerate(header) if name) + 1
    if any(row[width:]):
        cause = f"the row has more cells than the header's {width}; put quotes around a cell that holds the separator"
        raise ConfigError(cause, file, line)
    cells = dict(zip(header, row, strict=False))
    if "lower" not in header:
        cells["lower"] = cells["upper"] = cells.get("cost", "")
    return [cells.get(name, "") for name in _COLUMNS]


def _number(cell: str, what: str, decimal: str | None, file: str, line: int) -> Number:
    if not cell:
        raise ConfigError(f"{what} is missing", file, line)
    try:
        number = numerals.parse(cell, decimal)
    except ValueError as error:
        advice = '; give the layer decimal = "," or decimal = "."' if isinstance(error, numerals.AmbiguousMark) else ""
        raise ConfigError(f"{what}: {error}{advice}", file, line) from None
    if number < 0:
        raise ConfigError(f"{what} is negative", file, line)
    return number
