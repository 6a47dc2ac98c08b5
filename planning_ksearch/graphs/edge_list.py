"""Edge lists as people save them: rows of a source, a target and perhaps a weight."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files import numerals
from planning_ksearch.files.tables import Row
from planning_ksearch.graphs.edge_table import WEIGHTS, EdgeTable, plain
from planning_ksearch.graphs.explicit import EdgeColumns, Explicit
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget

# A line of networkx's `write_edgelist`.
_WITH_ATTRIBUTES = re.compile(r"^(\S+ \S+) (\{.*\})$", re.MULTILINE)


class EdgeList(Explicit):
    def vertex(self, given: Any) -> Any:
        return super().vertex(_name(str(given)) if isinstance(given, str | int) else given)


def read(
    name: str, text: str, budget: Budget, units: int | None, weight: str | None = None, directed: bool = True
) -> EdgeList:
    if text.startswith("%%MatrixMarket"):  # its size line would pass for an edge
        raise InputError("this is a Matrix Market file; give Graph() the matrix from scipy.io.mmread", name, 1)
    if _WITH_ATTRIBUTES.match(text):
        text, weight = _without_attributes(name, text, weight), None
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
    read_weight = functools.lru_cache(100_000)(lambda cell: _weight(cell, mark))
    columns, needed = EdgeColumns(budget), max(layout.source, layout.target, column or 0) + 1
    for line, cells in edges():
        if not needed <= len(cells) <= layout.width:
            hint = "; is a decimal comma not in quotes?" if table.separator == "," and len(cells) > needed else ""
            raise table.error(f"expected {layout.width} fields, but found {len(cells)}{hint}", line)
        tail, head = _name(cells[layout.source]), _name(cells[layout.target])
        if not tail or not head:
            raise table.error(f"the {'target' if tail else 'source'} is missing", line)
        try:
            value = 1 if column is None else read_weight(cells[column])
        except ValueError as error:
            raise table.error(str(error), line) from None
        columns.add(tail, head, value)
        if tail != head and (not directed or layout.is_undirected(cells)):
            columns.add(head, tail, value)
    if not columns.states:
        raise InputError("the file has no edges", name)

    warnings = []
    if title and (len(title[1]) > 1 or not layout.header):
        warnings.append(f"{name}:{title[0]}: skipped as a title: {table.separator.join(title[1])!r}")
    if layout.header and layout.guessed:
        line, cells = layout.header
        if any(_name(cell) in columns.states for cell in cells[:2]):
            raise table.error(f"the weight must be a number, not {cells[column or 2]!r}", line)
        warnings.append(f"{name}:{line}: taken as the header of the columns source, target and weight")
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
        warnings.append(f"{name}: the weights have too many digits, and are rounded to {1 / graph.scale.units:g}")
    graph.warnings = warnings
    return graph


def _weight(cell: str, mark: str | None) -> Number:
    if len(cell) < 16 and cell.isascii() and cell.isdigit():
        return int(cell)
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


def _without_attributes(name: str, text: str, weight: str | None) -> str:
    """`a b {'weight': 3}` as `a b 3`. As in networkx, an edge without the attribute weighs 1."""
    value = re.compile(rf"[{{ ]'{re.escape(weight or 'weight')}': (?:np\.\w+\()?([^,)}}]*)")
    if weight is not None and not value.search(text):
        raise OptionError(f"no edge of {name} has the attribute {weight!r}")
    return _WITH_ATTRIBUTES.sub(lambda row: f"{row[1]} {found[1] if (found := value.search(row[2])) else 1}", text)


def _near_twins(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that were probably meant to be one. `a` and `A` may well be meant to differ."""
    seen: dict[str, str] = {}
    for name in names:
        if len(name) > 2 and not name.isdigit():
            key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
            if seen.setdefault(key, name) != name:
                return seen[key], name
    return None


def _name(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)
