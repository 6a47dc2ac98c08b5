"""Edge lists as people save them: rows of a source, a target and perhaps a weight."""

from __future__ import annotations

import functools
import itertools
import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import InputError
from planning_ksearch.files import numerals
from planning_ksearch.files.tables import Row
from planning_ksearch.files.text import whole_text
from planning_ksearch.graphs.explicit import EdgeColumns, ExplicitGraph
from planning_ksearch.graphs.formats.delimiters import as_table
from planning_ksearch.graphs.formats.directions import Direction, of_arrow
from planning_ksearch.graphs.formats.edge_table import EdgeTable, Layout
from planning_ksearch.graphs.weight_attributes import WEIGHT_NAMES, normalised_heading, unused_weights
from planning_ksearch.runtime.checks import Number, shown
from planning_ksearch.runtime.limits import Budget

_UNDIRECTED = re.compile(r"(?i)(?<!not )(?<![a-z])((un|non-?)directed|bidirectional|directed\W+(false|no)\b)|^sym\b")
# How numpy's savetxt writes a whole number.
_LONG_FLOAT = re.compile(r"\d\.\d{18}e\+[01]\d")


class EdgeList(ExplicitGraph):
    def vertex(self, given: Any) -> Any:
        return super().vertex(given_name(given))


def read(
    name: str, data: Iterator[bytes], budget: Budget, units: int | None, weight: str | None, directed: bool | None
) -> EdgeList:
    text, weight, notes = as_table(name, whole_text(name, data, budget), weight, budget)
    table = EdgeTable(name, text, budget)
    layout, title = table.layout(weight)
    start = layout.header[0] if layout.header else title[0] if title else 0
    # The layout has blanked the names of any row numbers, and may have added one.
    headings = list(filter(None, layout.header[1])) if layout.header else [""]

    def edges() -> Iterator[Row]:
        for line, cells in table.rows(table.separator):
            if line > start and not (cells[-1] == headings[-1] and list(filter(None, cells)) == headings):
                yield line, cells

    columns = _read_edges(table, layout, edges, directed, budget)
    if not columns.states:
        raise InputError("the file has no edges", name)

    warnings = [f"{name}: {note}" for note in notes]
    if title and (len(title[1]) > 1 or not layout.header):
        warnings.append(f"{name}:{title[0]}: skipped as a title: {table.separator.join(title[1])!r:.200}")
    if layout.guessed_row_numbers:
        warnings.append(f"{name}: the first column is skipped as row numbers")
    if layout.header and layout.guessed:
        line, cells = layout.header
        commented = line in dict(table.opening_comments())
        if not commented and any(vertex_name(cell) in columns.states for cell in cells[:2]):
            raise table.error(f"the weight must be a number, not {cells[layout.weight or 2]!r}", line)
        roles = ["source", "target"]
        roles.insert(min(layout.weight or 0, 2), "weight")
        warnings.append(f"{name}:{line}: taken as the header of the columns {roles[0]}, {roles[1]} and {roles[2]}")
    elif layout.header and weight is None:
        line, cells = layout.header
        warnings += [f"{name}:{line}: {note}" for note in _doubts_about_the_weight(layout, cells, next(edges())[1])]
    if similar := _similar_names(budget.watch(columns.states)):
        warnings.append(f"{name}: {similar[0]!r} and {similar[1]!r} are taken as different vertices")
    if arrowed := next(filter(_holds_arrow, itertools.islice(columns.states, 200)), None):
        warnings.append(f"{name}: {arrowed!r:.60} is taken as one vertex; write one edge on each line, as `a -> b 3`")
    try:
        graph = EdgeList(*columns.finish(units))
    except InputError as error:
        raise InputError(error.cause, name) from None
    warnings += [f"{name}: {warning}" for warning in columns.rounding_warnings(graph.scale, units)]
    if directed is None and (place := _claim_to_be_undirected(name, table, title)) and not columns.is_symmetric():
        advice = "give --undirected, or directed=False"
        warnings.append(f"{place}: the file calls itself undirected, but each edge is read one way; {advice}")
    graph.warnings = warnings
    return graph


def _read_edges(
    table: EdgeTable, layout: Layout, rows: Callable[[], Iterator[Row]], directed: bool | None, budget: Budget
) -> EdgeColumns:
    column = layout.weight
    weights = () if column is None else (cells[column] for _, cells in rows() if column < len(cells))
    mark = numerals.decimal_mark(weights, table.separator)
    read_weight = functools.lru_cache(100_000)(lambda cell: parse_weight(cell, mark))
    columns, needed = EdgeColumns(budget), max(layout.source, layout.target, column or 0) + 1
    has_directions = layout.direction is not None or layout.directed is not None
    usual = Direction.BOTH if directed is False else Direction.FORWARD
    backward, both = Direction.BACKWARD, Direction.BOTH
    for line, cells in rows():
        if not needed <= len(cells) <= layout.width:
            hint = "; is a decimal comma not in quotes?" if table.separator == "," and len(cells) > needed else ""
            raise table.error(f"expected {layout.width} fields, but found {len(cells)}{hint}", line)
        tail, head = vertex_name(cells[layout.source]), vertex_name(cells[layout.target])
        if not tail or not head:
            raise table.error(f"the {'target' if tail else 'source'} is missing", line)
        if head not in columns.states and of_arrow(head) and head not in "<>":
            raise table.error(f"the arrow {head} stands where the other rows have their target", line)
        try:
            value = 1 if column is None else read_weight(cells[column])
            direction = layout.direction_of(cells) if has_directions and directed is not False else usual
        except ValueError as error:
            raise table.error(str(error), line) from None
        if direction is not backward:
            columns.add(tail, head, value)
        if direction is backward or (direction is both and tail != head):
            columns.add(head, tail, value)
    return columns


def _doubts_about_the_weight(layout: Layout, header: list[str], first_row: list[str]) -> list[str]:
    if layout.weight is None:
        ends = layout.source, layout.target
        # Row numbers stand in the first column, or in unnamed ones before all others.
        others = (at for at in range(1, len(first_row)) if at not in ends and any(header[: at + 1]))
        return unused_weights(header[at] for at in others if numerals.looks_numeric(first_row[at]))
    if any(normalised_heading(header[layout.weight]) in group for group in WEIGHT_NAMES):
        return []
    return [f"the column {header[layout.weight]!r} is taken as the weight"]


def _holds_arrow(vertex: str) -> bool:
    return any(of_arrow(word) for word in vertex[:200].split()[1:-1] if word not in "<>\u2013\u2014")


def parse_weight(cell: str, mark: str | None) -> Number:
    """Infinity stands for no edge. Raises ValueError."""
    if len(cell) < 16 and cell.isascii() and cell.isdigit():
        return int(cell)
    if re.fullmatch(r"[0-9]{1,16}/[1-9][0-9]{0,99}", cell):
        return Fraction(cell)
    if numerals.is_infinite(cell):
        return math.inf
    if not numerals.looks_numeric(cell):
        raise ValueError(f"the weight must be a number, not {cell!r:.60}" if cell else "the weight is missing")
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


def _similar_names(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that were probably meant to be one. `a` and `A` may well be meant to differ."""
    seen: dict[str, str] = {}
    for name in names:
        if len(name) > 2 and not name.isdigit():
            key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
            if seen.setdefault(key, name) != name:
                return seen[key], name
    return None


def given_name(given: Any) -> Any:
    """A vertex that a user gives, as a file would name it."""
    return vertex_name(shown(given, str)) if isinstance(given, str) or hasattr(given, "__index__") else given


def vertex_name(cell: str) -> str:
    if len(cell) == 24 and _LONG_FLOAT.fullmatch(cell) and Fraction(cell).denominator == 1:
        return str(Fraction(cell))
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)
