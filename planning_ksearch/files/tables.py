"""The rows of a table as people and spreadsheets save it."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from planning_ksearch.errors import InputError

Row = tuple[int, list[str]]


class Table:
    def __init__(self, name: str, text: str) -> None:
        self._name, self._text = name, text
        # Excel's way to name the separator.
        declared = re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text)
        self._skip = text.count("\n", 0, declared.end()) if declared else 0
        self.declared_separator = declared[1] if declared else None

    def error(self, cause: str, line: int) -> InputError:
        excerpt = next(itertools.islice(io.StringIO(self._text), line - 1, None), "")
        return InputError(cause, self._name, line, excerpt=excerpt.rstrip("\n"))

    def opening_comments(self) -> list[tuple[int, str]]:
        """The comments above the first row, each with its line and without its mark."""
        lines = itertools.islice(enumerate(io.StringIO(self._text), 1), self._skip, None)
        opening = itertools.takewhile(lambda line: line[1].lstrip()[:1] in "#%", lines)
        return [(number, comment) for number, text in opening if (comment := text.strip().lstrip("#% \t"))]

    def rows(self, separator: str, after: int = 0, strict: bool = True) -> Iterator[Row]:
        """Each row that is neither blank nor a comment, with its first line and without its empty last fields."""
        after = max(after, self._skip)
        line, lines = after + 1, itertools.islice(io.StringIO(self._text), after, None)
        source = (_without_comment(text, separator) for text in lines)
        reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict)
        try:
            for fields in reader:
                cells = [field.strip() for field in fields]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield line, cells
                line = after + reader.line_num + 1
        except csv.Error as error:
            raise self.error(f"a quote in this row is out of place or never closed ({error})", line) from None


def _without_comment(line: str, separator: str) -> str:
    """`#1,#2,5` is an edge, and `# roads` is not."""
    if line[0] in "#%" and (line[1:2].isspace() or line[1:2] == line[0] or separator not in line):
        return "\n"
    return " ".join(line.split()) + "\n" if separator == " " else line
