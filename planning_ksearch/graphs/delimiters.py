"""Edge lists as networkx writes them, with any delimiter and with dictionaries of attributes, as plain tables."""

from __future__ import annotations

import itertools
import re

from planning_ksearch.errors import InputError, OptionError

_WITH_ATTRIBUTES = re.compile(r"([^{]+?)(\{(?:'.*)?\})\s*")
_MARKS = r"[^\w\s.,;|\"']+"
# As in `a::b::3` or `a -> b`: a delimiter that no table uses.
_ODDLY_DELIMITED = re.compile(rf"[\w.]+({_MARKS}| {_MARKS} )[\w.]+(?:\1[-+\w.]+)?\s*")
_SAMPLE = 200


def as_table(name: str, text: str, weight: str | None) -> tuple[str, str | None]:
    """The text, line for line, and the column that still has to be chosen."""
    sample = list(itertools.islice(filter(_is_edge, (line[0] for line in re.finditer(".+", text))), _SAMPLE))
    if sample and (first := _WITH_ATTRIBUTES.fullmatch(sample[0])) and (delimiter := _delimiter(first[1])):
        return _without_attributes(name, text, delimiter, weight), None
    delimiters = {match and match[1] for match in map(_ODDLY_DELIMITED.fullmatch, sample)}
    if len(delimiters) == 1 and (delimiter := delimiters.pop()):
        return text.replace(delimiter, "\t"), weight
    return text, weight


def _is_edge(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(("# ", "% ", "##"))


def _delimiter(ends: str) -> str | None:
    """Of `a, b, `, which has it twice."""
    marks = re.split(r"[\w)\]'\"]", ends)[-1]
    if not marks:
        return None
    candidates = [marks[start:] for start in range(len(marks))]
    if marks[-1] in ",;|\t":
        candidates.reverse()  # a name may end in a mark too
    return next((each for each in candidates if ends.count(each) == 2), marks[-1])


def _without_attributes(name: str, text: str, delimiter: str, weight: str | None) -> str:
    """`a b {'weight': 3}` as `a b 3`. As in networkx, an edge without the attribute weighs 1."""
    key = re.escape(weight or "weight")
    value = re.compile(rf"[{{ ]'{key}': (?:Fraction\((\d+), (\d+)|(?:[\w.]+\()?'?([^,')}}]*))")
    if weight is not None and not value.search(text):
        raise OptionError(f"no edge of {name} has the attribute {weight!r}")
    lines = text.split("\n")
    for index, line in enumerate(lines):
        row = _WITH_ATTRIBUTES.fullmatch(line)
        if not _is_edge(line) or (row is None and line[0] in "#%"):
            lines[index] = line and f"# {line}"
            continue
        ends = row[1].removesuffix(delimiter) if row else line
        cells = ends.split(delimiter) if delimiter != " " else ends.split()
        if row is not None:
            if len(cells) != 2:
                cause = f"expected two vertices before the attributes; does a name hold the delimiter {delimiter!r}?"
                raise InputError(cause, name, index + 1, excerpt=line)
            found = value.search(row[2])
            cells.append("/".join(filter(None, found.groups())) if found else "1")
        lines[index] = "\t".join('"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in cells)
    return "\n".join(lines)
