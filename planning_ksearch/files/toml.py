"""Reading TOML within the limits.

`tomllib` cannot be interrupted, and its time and memory grow with the square of a key's depth. So the text is scanned
first, and only a text that `tomllib` reads in about a second is handed to it.
"""

from __future__ import annotations

import re
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from planning_ksearch.errors import InputError
from planning_ksearch.runtime.limits import Budget

_MOST_CHARACTERS, _MOST_TOKENS = 4 << 20, 500_000
_DEEPEST = 16
_LONGEST_WORD, _LONGEST_STRING = 1000, 100_000
# What `tomllib` allocates at most for a table or an array, each of which begins with one of `.[{`.
_BYTES_PER_TABLE = 1200
_TOKEN = re.compile(
    r"""(?P<comment> \#[^\n]* )
      | (?P<string> "{3}.*?(?:"{3,5}|\Z) | '{3}.*?(?:'{3,5}|\Z) | "[^"\n]*"? | '[^'\n]*'? )
      | (?P<mark> [\n.,=\[\]{}] )
      | (?P<word> [^\s.,=\[\]{}"'\#]+ )""",
    re.DOTALL | re.VERBOSE,
)


def parse(text: str, file: str, budget: Budget, tidy: Callable[[str], str] = str) -> dict[str, Any]:
    """The document as `tomllib` gives it, once `tidy` has mended the text. Raises InputError."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"the file is larger than the limit of {_MOST_CHARACTERS >> 20} MiB for TOML", file)
    dots = brackets = tables = 0
    for count, (line, kind, token) in enumerate(_tokens(text, budget)):
        if kind == "mark":
            dots = dots + 1 if token == "." else 0
            brackets += (token in "[{") - (token in "]}")
            tables += token in ".[{"
        if max(dots, brackets) > _DEEPEST:
            raise InputError(f"a key or a value is nested more than {_DEEPEST} levels deep", file, line)
        if kind != "comment" and len(token) > (longest := _LONGEST_STRING if kind == "string" else _LONGEST_WORD):
            raise InputError(f"a key or a value is longer than {longest:,} characters", file, line)
        if count == _MOST_TOKENS:
            raise InputError(f"the file has more than {_MOST_TOKENS:,} keys, values and separators", file, line)
    budget.check(tables * _BYTES_PER_TABLE)
    try:
        return tomllib.loads(tidy(text))
    except ValueError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = str(error).replace(place[0], "") if place else str(error)
        raise InputError(f"not valid TOML: {cause}", file, int(place[1]) if place else None) from None


def key_lines(text: str, budget: Budget) -> dict[str, list[int]]:
    """The lines on which each key stands, in order. `tomllib` keeps no positions."""
    lines, previous = defaultdict(list), ""
    for line, _, token in _tokens(text, budget):
        if token in ("=", "]", "."):
            lines[previous.strip("\"'")].append(line)
        previous = token
    return lines


def _tokens(text: str, budget: Budget) -> Iterator[tuple[int, str | None, str]]:
    """Each token's line, kind and text. Escaped quotes are masked, so that they end no string."""
    line = 1
    for match in budget.watch(_TOKEN.finditer(text.replace("\\\\", "__").replace('\\"', "__"))):
        yield line, match.lastgroup, match[0]
        line += match[0].count("\n")
