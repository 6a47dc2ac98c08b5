"""The rows of a table as people and spreadsheets save it."""

import csv
import itertools
import re
from collections import deque
from collections.abc import Iterator

from planning_ksearch.errors import InputError
from planning_ksearch.files.text import lines
from planning_ksearch.runtime.limits import Budget

Row = tuple[int, list[str]]

# Each row is handled in one go, so these keep the work between two checks of the limits short.
_LONGEST_LINE, _MOST_COLUMNS = 2**20, 2**14
_LONGEST_COMMENT, _MOST_COMMENTS = 1000, 100


class Table:
    def __init__(self, name: str, text: str, budget: Budget | None = None) -> None:
        self._name, self._text, self._budget = name, text, budget or Budget()
        # Excel's way to name the separator.
        declared = re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text[:4096])
        self._skip = text.count("\n", 0, declared.end()) if declared else 0
        self.declared_separator = declared[1] if declared else None

    def lines(self) -> Iterator[str]:
        """The lines without their ends. A very long comment is cut short."""
        for number, line in enumerate(lines(self._text, self._budget), 1):
            if len(line) <= _LONGEST_LINE:
                yield line
            elif line[0] in "#%":
                yield f"# {line[1:_LONGEST_COMMENT]}"
            else:
                cause = "this line is over a million characters long, which is too long for a row"
                raise InputError(cause, self._name, number, excerpt=line[:200])

    def line(self, number: int) -> str:
        return next(itertools.islice(self.lines(), number - 1, None), "")

    def error(self, cause: str, line: int) -> InputError:
        return InputError(cause, self._name, line, excerpt=self.line(line))

    def opening_comments(self) -> list[tuple[int, str]]:
        """The comments above the first row, each with its line and without its mark. Of many, the first and last."""
        numbered = itertools.islice(enumerate(self.lines(), 1), self._skip, None)
        opening = itertools.takewhile(lambda line: line[1].lstrip()[:1] in "#%", numbered)
        bare = ((number, text.strip().lstrip("#% \t")) for number, text in opening)
        comments = ((number, text[:_LONGEST_COMMENT]) for number, text in bare if text)
        return [*itertools.islice(comments, _MOST_COMMENTS), *deque(comments, _MOST_COMMENTS)]

    def rows(self, separator: str, after: int = 0, strict: bool = True) -> Iterator[Row]:
        """Each row that is neither blank nor a comment, with its first line and without its empty last fields."""
        after = max(after, self._skip)
        line = after + 1
        source = (_without_comment(text + "\n", separator) for text in itertools.islice(self.lines(), after, None))
        reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict)
        try:
            for fields in reader:
                cells = [field.strip() for field in fields]
                while cells and not cells[-1]:
                    cells.pop()
                if len(cells) > _MOST_COLUMNS:
                    raise self.error(f"this row has {len(cells):,} fields, which is too many for a table", line)
                if cells:
                    yield line, cells
                line = after + reader.line_num + 1
        except csv.Error as error:
            if "field limit" in str(error):
                cause = f"a field is over {csv.field_size_limit():,} characters long, or its quote is never closed"
                raise self.error(cause, line) from None
            raise self.error(f"a quote in this row is out of place or never closed ({error})", line) from None


def _without_comment(line: str, separator: str) -> str:
    """`#1,#2,5` is an edge, and `# roads` is not."""
    if line[0] in "#%" and (line[1:2].isspace() or line[1:2] == line[0] or separator not in line):
        return "\n"
    return " ".join(line.split()) + "\n" if separator == " " else line
