"""Finding the separator, the header and the columns of an edge list."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files.numerals import looks_numeric
from planning_ksearch.files.tables import Row, Table
from planning_ksearch.graphs.formats.directions import Direction, is_directed, of_arrow
from planning_ksearch.graphs.formats.row_numbers import RowNumbers, counts_rows, find_row_numbers
from planning_ksearch.graphs.weight_attributes import FILE_ADVICE, IDENTIFIER_NAMES, WEIGHT_NAMES, normalised_heading
from planning_ksearch.runtime.limits import Budget

_SOURCE_AND_TARGET_NAMES = (
    *("source target", "source destination", "source dest", "source sink", "from to", "src dst", "src dest", "src tgt"),
    *("origin destination", "origin dest", "start end", "tail head", "u v", "node1 node2", "vertex1 vertex2"),
    *("fromnode tonode", "fromnodeid tonodeid", "fromid toid", "sourceid targetid", "startnode endnode"),
)
_NEVER_WEIGHTS = (*IDENTIFIER_NAMES, "name", "label", "unnamed0")
# Words that make a comment a sentence, and not a header.
_SENTENCE_WORDS = ("", "and", "are", "as", "by", "for", "in", "is", "of", "per", "the", "with")
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 200, 2**18


@dataclass(frozen=True)
class Layout:
    """The columns, and the line after which the edges begin."""

    width: int
    source: int = 0
    target: int = 1
    weight: int | None = None
    header: Row | None = None
    guessed: bool = False  # the header's names were not known
    direction: int | None = None  # a column of arrows, or one such as Gephi's that says `Undirected`
    directed: int | None = None  # a column of truth values
    guessed_row_numbers: bool = False

    def direction_of(self, cells: list[str]) -> Direction:
        """Raises ValueError."""
        if (at := self.directed) is not None and at < len(cells) and cells[at] and not is_directed(cells[at]):
            return Direction.BOTH
        if (at := self.direction) is None or at >= len(cells):
            return Direction.FORWARD
        if cells[at].casefold() in ("undirected", "bidirectional", "mutual", "both"):
            return Direction.BOTH
        return of_arrow(cells[at]) or Direction.FORWARD


class EdgeTable(Table):
    def __init__(self, name: str, text: str, budget: Budget) -> None:
        super().__init__(name, text, budget)
        self.separator = self.declared_separator or self._find_separator()

    def _sample(self, separator: str) -> list[Row]:
        rows, characters = [], 0
        with contextlib.suppress(InputError):
            for row in itertools.islice(self.rows(separator), _SAMPLE_ROWS):
                rows.append(row)
                characters += sum(map(len, row[1])) + len(row[1])
                if characters > _SAMPLE_CHARACTERS and len(rows) > 2:
                    break
        return rows

    def _find_separator(self) -> str:
        samples = {separator: [cells for _, cells in self._sample(separator)] for separator in "\t;|, "}

        def score(separator: str) -> tuple[int, int]:
            split = [cells for cells in samples[separator] if len(cells) > 1]
            return sum(any(map(looks_numeric, cells[2:])) for cells in split), len(split)

        best = max("\t;|,", key=score)
        if score(best)[1] == 0:
            return " "
        # Names may hold spaces, so spaces separate only where the other marks cannot: `a b 1,5`, or in a title.
        unsplit = sum(len(cells) == 1 for cells in samples[best])
        in_numbers = best == "," and all(
            len(c) == 3 and "," not in c[0] + c[1] and looks_numeric(c[2]) for c in samples[" "][2:] or samples[" "]
        )
        return " " if (in_numbers or unsplit > score(best)[1]) and score(" ") > score(best) else best

    def layout(self, weight: str | None) -> tuple[Layout, Row | None]:
        """The layout, and the last title row."""
        rows = self._sample(self.separator) or list(itertools.islice(self.rows(self.separator), 1))
        if not rows:
            raise InputError("the file has no edges", self._name)
        for at, (line, cells) in enumerate(rows[:20]):
            title = rows[at - 1] if at else None
            if numbers := find_row_numbers(self, rows[at:], _named_ends(cells) is not None):
                return self._numbered_layout(numbers, rows[at:], weight), None if _named_ends(cells) else title
            if (layout := self._named_layout((line, cells), weight, rows[at + 1 :])) is not None:
                return layout, None
            if len(cells) in (3, 4) and of_arrow(cells[1]):
                return self._arrow_layout(rows[at:], title, weight), title
            if any(map(looks_numeric, cells[2:])):
                break
        # Under a comment there may still be a title or a header, which has no number.
        layout = self._commented_layout(rows, weight)
        if layout is not None and (layout.weight is None or re.search(r"\d", "".join(rows[0][1]))):
            return layout, None
        title = None
        while len(rows) > 1 and len(rows[0][1]) == 1:
            title = rows.pop(0)
        sizes = Counter(len(cells) for _, cells in rows)
        width = max(sizes, key=lambda size: (sizes[size], size == 3))
        # A title may hold the separator. A row that names a vertex is a damaged edge instead.
        line, first = rows[0]
        if width == 3 != len(first) and not looks_numeric(first[0]) and not self._is_vertex(first[:2], line):
            title = rows.pop(0)
            line, first = rows[0]
        if weight is not None:
            names = [cell.casefold() for cell in first]
            if weight.casefold() not in names[2:]:
                raise OptionError(f"{self._name} has no header with a column {weight!r}")
            return Layout(len(first), weight=names.index(weight.casefold(), 2), header=rows[0], guessed=True), title
        if width > 3:
            raise self._too_wide(width, line)
        if width < 3:
            if any(normalised_heading(cell) in WEIGHT_NAMES[0] for cell in first) and not self._is_vertex(first, line):
                raise self.error("the header must name a source and a target beside the weight", line)
            return Layout(2), title
        # A first row whose weight is merely mistyped or unknown must not pass for a header.
        is_header = len(first) == 3 and not re.match(r"(?i)[-+.,]*\d|\W*(nan|inf|infinity|n/?a|null|none)?$", first[2])
        if is_header and (layout := _around_weight(rows[0], WEIGHT_NAMES[0])):
            return layout, title
        return Layout(3, weight=2, header=rows[0] if is_header else None, guessed=is_header), title

    def _numbered_layout(self, numbers: RowNumbers, rows: list[Row], weight: str | None) -> Layout:
        skipped, header, guessed = numbers
        if header is not None:
            header = header[0], [""] * skipped + header[1][skipped:]
            if layout := self._named_layout(header, weight, rows[1:]):
                return replace(layout, guessed_row_numbers=guessed)
        line, cells = header or rows[0]
        names, column = [cell.casefold() for cell in cells], None
        if weight is not None:
            if header is None or weight.casefold() not in names[skipped + 2 :]:
                raise OptionError(f"{self._name} has no header with a column {weight!r}")
            column = names.index(weight.casefold(), skipped + 2)
        elif len(cells) > skipped + 3:
            raise self._too_wide(len(cells) - skipped, line)
        elif len(cells) == skipped + 3:
            known = (at for at, cell in enumerate(cells) if normalised_heading(cell) in WEIGHT_NAMES[0])
            column = next(known, skipped + 2)
        source, target, *_ = (at for at in range(skipped, len(cells)) if at != column)
        return Layout(len(cells), source, target, column, header, guessed_row_numbers=guessed)

    def _arrow_layout(self, rows: list[Row], title: Row | None, weight: str | None) -> Layout:
        """For rows such as `a,->,b,3`."""
        width = 4 if any(len(cells) > 3 for _, cells in rows) else 3
        if weight is not None and (
            width == 3 or title is None or normalised_heading(weight) not in normalised_heading("".join(title[1]))
        ):
            raise OptionError(f"{self._name} has no header with a column {weight!r}")
        return Layout(width, 0, 2, 3 if width == 4 else None, direction=1)

    def _too_wide(self, width: int, line: int) -> InputError:
        cause = f"cannot tell which of the {width} columns are meant; name them source, target and weight"
        return self.error(cause, line)

    def _commented_layout(self, rows: list[Row], weight: str | None) -> Layout | None:
        """numpy and SNAP write the header as a comment, and not always with the separator of the rows."""
        width = max(len(cells) for _, cells in rows)
        for line, comment in reversed(self.opening_comments()):
            if line >= rows[0][0]:
                continue
            comment = re.sub(r"^[\w ]+:\s+", "", comment)  # as in `Columns: `
            for cells in ([cell.strip() for cell in re.split(r"[,;|]\t*|\t+", comment)], comment.split()):
                names = set(map(normalised_heading, cells))
                prose = names.intersection(_SENTENCE_WORDS) or ("to" in names) != ("from" in names)
                if len(cells) == width and not prose and not any(map(looks_numeric, cells)):
                    if layout := self._named_layout((line, cells), weight, rows):
                        return layout
                    headings = WEIGHT_NAMES[0] if weight is None else (normalised_heading(weight),)
                    if " " not in "".join(cells) and (layout := _around_weight((line, cells), headings)):
                        return layout
        return None

    def _named_layout(self, header: Row, weight: str | None, body: list[Row]) -> Layout | None:
        line, cells = header
        names, ends = list(map(normalised_heading, cells)), _named_ends(cells)
        if ends is None or (len(cells) == 2 and self._is_vertex(cells, line)):
            return None
        source, target = ends
        arrows = [at for at, cell in enumerate(body[0][1] if body else ()) if of_arrow(cell) and at not in ends]
        others = [i for i, cell in enumerate(cells) if cell and i not in (source, target, *arrows)]
        if weight is not None:
            chosen = [i for i in others if weight.casefold() in (cells[i].casefold(), names[i])]
            if not chosen:
                raise OptionError(f"{self._name} has no column {weight!r}; its header is {cells}")
        else:
            others = [i for i in others if names[i] not in _NEVER_WEIGHTS]
            known = ([i for i in others if names[i] in group] for group in WEIGHT_NAMES)
            numbered = len(body) > 1 and counts_rows([row[0] for _, row in body])
            chosen = next(filter(None, known), [i for i in others if i > 0 or not numbered])
        if len(chosen) > 1:
            raise self.error(f"cannot tell which column holds the weights; {FILE_ADVICE}", line)
        worded = (names.index(name) for name in ("direction", "type") if name in names)
        direction = next(itertools.chain(arrows, worded), None)
        directed = names.index("directed") if "directed" in names and names.index("directed") != direction else None
        column = chosen[0] if chosen else None
        return Layout(len(cells), source, target, column, header, direction=direction, directed=directed)

    def _is_vertex(self, names: list[str], line: int) -> bool:
        """Whether `start,end` is an edge rather than a header."""
        rows = (cells for at, cells in self.rows(self.separator) if at != line and cells != names)
        return any(cell in names for cells in rows for cell in cells)


def _named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns of the source and the target, if the row is a header that names them."""
    names = list(map(normalised_heading, cells))
    ends = next((pair for pair in map(str.split, _SOURCE_AND_TARGET_NAMES) if set(pair) <= set(names)), None)
    return None if ends is None or any(map(looks_numeric, cells)) else (names.index(ends[0]), names.index(ends[1]))


def _around_weight(header: Row, headings: tuple[str, ...]) -> Layout | None:
    """Of three columns, one is known as the weight. The others are then the source and the target."""
    ends = [at for at, cell in enumerate(header[1]) if normalised_heading(cell) not in headings]
    if len(header[1]) != 3 or len(ends) != 2:
        return None
    return Layout(3, ends[0], ends[1], 3 - sum(ends), header, guessed=True)
