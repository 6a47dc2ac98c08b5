"""Edge lists that are no tables, rewritten as tables: those with arrows, and those that networkx writes."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from planning_ksearch.errors import OptionError
from planning_ksearch.files.tables import Table
from planning_ksearch.files.text import join
from planning_ksearch.graphs.formats.directions import ARROW
from planning_ksearch.graphs.weight_attributes import missing_weights, unused_weights
from planning_ksearch.runtime.limits import Budget

_WITH_ATTRIBUTES = re.compile(r"([^{]+?)(\{(?:'.*)?\})\s*")
_NUMERIC_ATTRIBUTE = re.compile(r"[{ ]'([^']{1,60})': (?:[\w.]+\()?'?\d[\d.e+-]*+[',)}]")
_MARKS = r"[^\w\s.,;|\"']+"
# As in `a::b::3`: a delimiter that no table uses.
_ODDLY_DELIMITED = re.compile(rf"[\w.]+({_MARKS}| {_MARKS} )[\w.]+(?:\1[-+\w.]+)?\s*")
_ARROW = re.compile(rf"(?<![-=])(?:{ARROW})")
_NUMBER = r"(?:[-+]?[.,]?\d[\d.,/]*+(?:e[-+]?\d+)?|[-+]?inf(?:inity)?|∞|nan)"
_MARKED_WEIGHT = re.compile(rf"(?i)(.+?)(?:(?:[,;|\t=]|:(?=\s)|(?<!\d):)\s*+({_NUMBER})|\s[(\[]({_NUMBER})[)\]])")
_SPACED_WEIGHT = re.compile(rf"(?i)(.+)\s({_NUMBER})")
_NAME = re.compile(r'"([^"]+)"|((?:[^,;|\t"()\[\]]|\([^()]*\))+)')
_SAMPLE_LINES = 200
# The patterns above are tried on no longer text, where they could take quadratic time.
_LONGEST_EDGE = 1000


class Rewritten(NamedTuple):
    text: str  # with the same lines as the file
    weight: str | None  # the column that still has to be chosen
    warnings: list[str]


def as_table(name: str, text: str, weight: str | None, budget: Budget) -> Rewritten:
    table = Table(name, text, budget)
    edges = filter(_is_edge, table.lines())
    first = next(edges, "")
    if (row := _WITH_ATTRIBUTES.fullmatch(first)) and (delimiter := _delimiter(row[1][:_LONGEST_EDGE])):
        reader = _AttributeLines(table, delimiter, weight or "weight")
        text = _joined(reader.rows(), budget)
        if weight is not None and not reader.weighted:
            raise OptionError(f"no edge of {name} has the attribute {weight!r}")
        return Rewritten(text, None, reader.warnings())
    sample = [line[: _LONGEST_EDGE + 1] for line in itertools.chain([first], itertools.islice(edges, _SAMPLE_LINES))]
    if _has_arrows(sample):
        return Rewritten(_joined(_arrow_rows(table, sample), budget), weight, [])
    delimiters = {match and match[1] for match in map(_ODDLY_DELIMITED.fullmatch, sample)}
    if len(delimiters) == 1 and (delimiter := delimiters.pop()):
        text = _joined((line.replace(delimiter, "\t") for line in table.lines()), budget)
        doubt = ["an edge with `-` is read from left to right; for both ways write `--`"]
        return Rewritten(text, weight, doubt if delimiter.strip() == "-" else [])
    return Rewritten(text, weight, [])


def _is_edge(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(("# ", "% ", "##"))


def _joined(lines: Iterator[str], budget: Budget) -> str:
    pieces = []
    while some := list(itertools.islice(lines, 64)):
        pieces.append("\n".join(some) + "\n")
    return join(pieces, budget)


def _row(cells: Iterable[str]) -> str:
    return "\t".join('"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in cells)


def _has_arrows(sample: list[str]) -> bool:
    """Whether most lines are edges with arrows. A title or a header may come first."""
    found = [_arrow_cells(line) is not None for line in sample]
    return 2 * sum(found) > len(found) or (len(found) > 1 and found[-1] and all(found[min(2, len(found) - 1) :]))


def _names_end_in_numbers(sample: list[str]) -> bool:
    """Tells `Gate 1 -> Gate 2` from `a -> b 2` and `Gate 1 -> Gate 2 5`, whose last number is a weight."""
    edges = [cells for line in sample if (cells := _arrow_cells(line))]
    numbered_tails, numbered_heads = (any(_SPACED_WEIGHT.fullmatch(cells[end]) for cells in edges) for end in (0, 2))
    return numbered_tails and not numbered_heads


def _arrow_rows(table: Table, sample: list[str]) -> Iterator[str]:
    names_end_in_numbers, begun = _names_end_in_numbers(sample), False
    vertices = {end for line in sample if (cells := _arrow_cells(line)) for end in (cells[0], cells[2])}

    def is_title(line: str) -> bool:
        words = re.split(r"[\s,;|]+", line.strip())
        return not _ARROW.search(line) and (len(words) > 3 or vertices.isdisjoint(words[:2]))

    for number, line in enumerate(table.lines(), 1):
        if _is_edge(line) and (cells := _arrow_cells(line, names_end_in_numbers)):
            begun = True
            yield _row(cells)
        elif not _is_edge(line) or line[0] in "#%":
            yield line.strip() and f"# {line}"
        elif begun or not is_title(line[:_LONGEST_EDGE]):
            raise table.error("expected an edge such as `a -> b` or `a -> b 3`, as on the other lines", number)
        else:
            yield _row([" ".join(line.split())])


def _arrow_cells(line: str, names_end_in_numbers: bool = False) -> list[str] | None:
    """A vertex, an arrow, a vertex and perhaps a weight. None if the line is anything else."""
    if len(line) > _LONGEST_EDGE:
        return None
    line = re.split(r"\s#\s", line)[0].strip().removesuffix(";")
    arrows = list(_ARROW.finditer(line))
    # A name may hold a dash, so an arrow with a head or between spaces goes first.
    if clear := [each for each in arrows if each[0].strip("-\u2013\u2014") or line[each.start() - 1].isspace()]:
        arrows = clear
    if not 0 < len(arrows) <= 2 or arrows[0][0] != arrows[-1][0]:
        return None
    tail, head, weight = line[: arrows[0].start()], line[arrows[0].end() :].strip(), None
    if len(arrows) == 2:  # networkx puts its delimiter before the weight too
        head, weight = line[arrows[0].end() : arrows[1].start()], line[arrows[1].end() :].strip()
    elif not names_end_in_numbers and (found := _SPACED_WEIGHT.fullmatch(head)) and found[1].strip()[-1] not in ",;|=:":
        head, weight = found[1], found[2]
    elif found := _MARKED_WEIGHT.fullmatch(head):
        head, weight = found[1], found[2] or found[3]
    names = [(name[1] or name[2]) for end in (tail, head) if (name := _NAME.fullmatch(end.strip()))]
    if len(names) < 2 or (not clear and " " in "".join(names)):
        return None
    return [names[0], arrows[0][0], names[1], *([] if weight is None else [weight])]


def _delimiter(ends: str) -> str | None:
    """Of `a, b, `, which has it twice."""
    marks = re.split(r"[\w)\]'\"]", ends)[-1]
    if not marks:
        return None
    candidates = [marks[start:] for start in range(len(marks))]
    if marks[-1] in ",;|\t":
        candidates.reverse()  # a name may end in a mark too
    return next((each for each in candidates if ends.count(each) == 2), marks[-1])


class _AttributeLines:
    """Rewrites `a b {'weight': 3}` as `a b 3`. As in networkx, an edge without the attribute weighs 1."""

    def __init__(self, table: Table, delimiter: str, weight: str) -> None:
        self._table, self._delimiter, self._weight = table, delimiter, weight
        self._value = re.compile(rf"[{{ ]'{re.escape(weight)}': (?:Fraction\((\d+), (\d+)|(?:[\w.]+\()?'?([^,')}}]*))")
        self.weighted = self._unweighted = self._first_unweighted = 0
        self._numeric: dict[str, None] = {}

    def rows(self) -> Iterator[str]:
        for number, line in enumerate(self._table.lines(), 1):
            row = _WITH_ATTRIBUTES.fullmatch(line)
            if not _is_edge(line) or (row is None and line[0] in "#%"):
                yield line and f"# {line}"
            elif row is None:
                yield _row(self._cells(line))
            else:
                yield _row([*self._ends(row[1], number), self._weight_in(row[2], number)])

    def warnings(self) -> list[str]:
        if not self.weighted:
            return unused_weights(self._numeric)
        example = f"on line {self._first_unweighted}"
        return [missing_weights(self._weight, self._unweighted, example)] if self._unweighted else []

    def _cells(self, text: str) -> list[str]:
        return text.split(self._delimiter) if self._delimiter != " " else text.split()

    def _ends(self, text: str, line: int) -> list[str]:
        text = text.removesuffix(self._delimiter)
        if len(cells := self._cells(text)) == 2 and not _ARROW.fullmatch(self._delimiter.strip()):
            return cells
        if (arrowed := _arrow_cells(text, names_end_in_numbers=True)) and len(arrowed) == 3:
            return arrowed
        cause = f"expected two vertices before the attributes; does a name hold the delimiter {self._delimiter!r}?"
        raise self._table.error(cause, line)

    def _weight_in(self, attributes: str, line: int) -> str:
        if found := self._value.search(attributes):
            self.weighted += 1
            return "/".join(filter(None, found.groups()))
        self._unweighted += 1
        self._first_unweighted = self._first_unweighted or line
        if len(self._numeric) < 100:
            self._numeric.update(dict.fromkeys(_NUMERIC_ATTRIBUTE.findall(attributes)))
        return "1"
