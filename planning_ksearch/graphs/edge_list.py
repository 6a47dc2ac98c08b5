"""Edge lists as people save them: rows of a source, a target and perhaps a weight."""

from __future__ import annotations

import functools
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import InputError
from planning_ksearch.files import numerals
from planning_ksearch.files.tables import Row
from planning_ksearch.graphs.delimiters import as_table
from planning_ksearch.graphs.edge_table import WEIGHTS, EdgeTable, plain
from planning_ksearch.graphs.explicit import EdgeColumns, Explicit
from planning_ksearch.graphs.weights import rounded
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget

_UNDIRECTED = re.compile(r"(?i)(?<!not )(?<![a-z])((un|non-?)directed|bidirectional|directed\W+(false|no)\b)|^sym\b")
# How numpy's savetxt writes a whole number.
_LONG_FLOAT = re.compile(r"\d\.\d{18}e\+[01]\d")


class EdgeList(Explicit):
    def vertex(self, given: Any) -> Any:
        return super().vertex(
            vertex_name(str(given)) if isinstance(given, str) or hasattr(given, "__index__") else given
        )


def read(
    name: str, text: str, budget: Budget, units: int | None, weight: str | None = None, directed: bool | None = None
) -> EdgeList:
    if text.startswith("%%MatrixMarket"):  # its size line would pass for an edge
        raise InputError("this is a Matrix Market file; give Graph() the matrix from scipy.io.mmread", name, 1)
    text, weight = as_table(name, text, weight)
    table = EdgeTable(name, text)
    layout, title = table.layout(weight)
    start = layout.header[0] if layout.header else title[0] if title else 0

    def edges() -> Iterator[Row]:
        for count, row in enumerate(table.rows(table.separator)):
            if count % 4096 == 0:
                budget.check()
            if row[0] > start and not (layout.header and row[1] == layout.header[1]):
                yield row

    column = layout.weight
    weights = (cells[column] for _, cells in edges() if column is not None and column < len(cells))
    mark = numerals.decimal_mark(weights, table.separator)
    read_weight = functools.lru_cache(100_000)(lambda cell: parse_weight(cell, mark))
    columns, needed = EdgeColumns(budget), max(layout.source, layout.target, column or 0) + 1
    for line, cells in edges():
        if not needed <= len(cells) <= layout.width:
            hint = "; is a decimal comma not in quotes?" if table.separator == "," and len(cells) > needed else ""
            raise table.error(f"expected {layout.width} fields, but found {len(cells)}{hint}", line)
        tail, head = vertex_name(cells[layout.source]), vertex_name(cells[layout.target])
        if not tail or not head:
            raise table.error(f"the {'target' if tail else 'source'} is missing", line)
        try:
            value = 1 if column is None else read_weight(cells[column])
        except ValueError as error:
            raise table.error(str(error), line) from None
        columns.add(tail, head, value)
        if tail != head and (directed is False or layout.is_undirected(cells)):
            columns.add(head, tail, value)
    if not columns.states:
        raise InputError("the file has no edges", name)

    warnings = []
    if title and (len(title[1]) > 1 or not layout.header):
        warnings.append(f"{name}:{title[0]}: skipped as a title: {table.separator.join(title[1])!r}")
    if layout.header and layout.guessed:
        line, cells = layout.header
        commented = line in dict(table.opening_comments())
        if not commented and any(vertex_name(cell) in columns.states for cell in cells[:2]):
            raise table.error(f"the weight must be a number, not {cells[column or 2]!r}", line)
        roles = ["source", "target"]
        roles.insert(min(column or 0, 2), "weight")
        warnings.append(f"{name}:{line}: taken as the header of the columns {roles[0]}, {roles[1]} and {roles[2]}")
    elif layout.header and column is not None and weight is None:
        line, cells = layout.header
        if not any(plain(cells[column]) in group for group in WEIGHTS):
            warnings.append(f"{name}:{line}: the column {cells[column]!r} is taken as the weight")
    if twins := _near_twins(columns.states):
        warnings.append(f"{name}: {twins[0]!r} and {twins[1]!r} are taken as different vertices")
    try:
        graph = EdgeList(*columns.finish(units))
    except InputError as error:
        raise InputError(error.cause, name) from None
    if units is None and not graph.scale.exact:
        warnings.append(f"{name}: {rounded(graph.scale)}")
    if directed is None and (place := _claim_to_be_undirected(name, table, title)) and not columns.is_symmetric():
        advice = "give --undirected, or directed=False"
        warnings.append(f"{place}: the file calls itself undirected, but each edge is read one way; {advice}")
    graph.warnings = warnings
    return graph


def parse_weight(cell: str, mark: str | None) -> Number:
    if len(cell) < 16 and cell.isascii() and cell.isdigit():
        return int(cell)
    if re.fullmatch(r"[0-9]{1,16}/[1-9][0-9]{0,99}", cell):
        return Fraction(cell)
    if not numerals.looks_numeric(cell):
        raise ValueError(f"the weight must be a number, not {cell!r}" if cell else "the weight is missing")
    if numerals.own_mark(cell) not in (None, mark):
        raise ValueError(f"the weight {cell!r} does not use the decimal mark {mark!r} of other rows")
    try:
        value = numerals.parse(cell, mark)
    except numerals.AmbiguousMark:
        whole, part = re.split("[.,]", cell)
        raise ValueError(f"the weight {cell!r} may be {whole}{part} or {whole}.{part}0; write it so") from None
    if not 0 <= value < 2**56 - 1:
        raise ValueError(f"the weight {cell} is {'negative' if value < 0 else 'too large; the limit is 2^56'}")
    return value


def _claim_to_be_undirected(name: str, table: EdgeTable, title: Row | None) -> str | None:
    """The place where the file says so."""
    headings = [*table.opening_comments(), *([(title[0], " ".join(title[1]))] if title else [])]
    places = {f"{name}:{line}": text for line, text in headings} | {name: os.path.basename(name)}
    return next((place for place, text in places.items() if _UNDIRECTED.search(text)), None)


def _near_twins(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that were probably meant to be one. `a` and `A` may well be meant to differ."""
    seen: dict[str, str] = {}
    for name in names:
        if len(name) > 2 and not name.isdigit():
            key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
            if seen.setdefault(key, name) != name:
                return seen[key], name
    return None


def vertex_name(cell: str) -> str:
    if len(cell) == 24 and _LONG_FLOAT.fullmatch(cell) and Fraction(cell).denominator == 1:
        return str(Fraction(cell))
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)
