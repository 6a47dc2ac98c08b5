"""The columns of row numbers that pandas and R write before a table's own."""

from __future__ import annotations

import re
from typing import NamedTuple

from planning_ksearch.files.numerals import looks_numeric
from planning_ksearch.files.tables import Row, Table
from planning_ksearch.graphs.weight_attributes import WEIGHT_NAMES, normalised_heading

# What pandas, readr and dplyr call such a column once they have read it back.
_UNNAMED = re.compile(r"(?i)|unnamed: ?[\d.]+|\.\.\.\d+|index|level_0|row[ ._]?(id|names?|num(ber)?)")
_R_COLUMN = re.compile(r"[VX]\d+")


class RowNumbers(NamedTuple):
    columns: int
    header: Row | None  # with a cell for each column, these included
    guessed: bool = False  # the header does not show that they are row numbers


def find_row_numbers(table: Table, rows: list[Row], names_the_ends: bool) -> RowNumbers | None:
    """`rows` are the first of the table, from the one that may be its header."""
    (line, first), body = rows[0], [cells for _, cells in rows[1:] if cells != rows[0][1]]
    if not body:
        return None
    labels = [cells[0] for cells in body]
    if all(len(cells) == len(first) + 1 for cells in body) and len(first) > 1 and not any(map(looks_numeric, first)):
        numbered = _has_unheaded_numbers(table, rows, body, names_the_ends)
        return RowNumbers(1, (line, ["", *first]), guessed=True) if numbered else None
    if counts_rows([first[0], *labels]) and re.match(r'"1"\W\d', table.line(line)) and len(first) > 2:
        return RowNumbers(1, None, guessed=True)  # R quotes row numbers, and no other numbers
    columns = next((at for at, cell in enumerate(first) if not _UNNAMED.fullmatch(cell)), 0)
    if first[0] == "X" and len(first) > 2 and _are_defaults(first[1:]):
        columns = 1
    names = first[columns:]
    if not columns or len(names) < 2 or not _is_header(names):
        return None
    if _is_matrix(names, body):
        cause = "this is an adjacency matrix, not a list of edges; give Graph() the matrix as a numpy array"
        raise table.error(cause, line)
    # `w` is as often the vertex after `v` as it is a weight.
    if (
        len(names) == 2
        and "w" not in names
        and any(normalised_heading(name) in group for name in names for group in WEIGHT_NAMES)
    ):
        return None  # the unnamed column holds the sources
    if names_the_ends or len(set(labels)) == len(labels) or all(label.isdecimal() or not label for label in labels):
        # A column that is called `index` may as well hold the sources.
        return RowNumbers(columns, rows[0], guessed=not names_the_ends and first[0].casefold() == "index")
    return None


def _has_unheaded_numbers(table: Table, rows: list[Row], body: list[list[str]], names_the_ends: bool) -> bool:
    """Whether a header that is one cell short lacks its first cell, as in R, and not its last."""
    header, labels = rows[0][1], [cells[0] for cells in body]
    # R quotes both, and pandas leaves a blank in place of the heading.
    first_characters = "".join(table.line(line)[:1] for line, _ in rows[:2])
    if _are_defaults(header) or re.fullmatch(r'""| \d', first_characters):
        return len(set(labels)) == len(labels) and all(map(str.isdecimal, labels))
    if len(header) == 2 and looks_numeric(body[0][2]) and not names_the_ends:
        return False  # two unknown words above three columns are more likely a title
    # The edges of a chain, 1 to 2 and 2 to 3, count the rows too.
    return counts_rows(labels) and not counts_rows([labels[0], *(cells[1] for cells in body)])


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells count upwards from 0 or 1."""
    return any(cells == list(map(str, range(start, start + len(cells)))) for start in (0, 1))


def _are_defaults(names: list[str]) -> bool:
    """Whether they are what pandas or R call columns that have no names."""
    return names == list(map(str, range(len(names)))) or all(map(_R_COLUMN.fullmatch, names))


def _is_header(names: list[str]) -> bool:
    return _are_defaults(names) or not any(map(looks_numeric, names))


def _is_matrix(names: list[str], body: list[list[str]]) -> bool:
    if [cells[0] for cells in body] != names:
        return False
    # pandas numbers the rows and the columns of three edges just as those of a matrix, whose diagonal is empty.
    diagonal = [cell for at, cells in enumerate(body, 1) for cell in cells[at : at + 1]]
    return not _are_defaults(names) or all(cell.strip("0.").lower() in ("", "inf") for cell in diagonal)
