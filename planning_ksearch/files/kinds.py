"""Recognizing the kind of a file from its first bytes."""

import os
import re
from typing import NamedTuple


class Kind(NamedTuple):
    name: str
    start: bytes  # a regular expression for the first bytes
    suffixes: tuple[str, ...] = ()


DOT = Kind("a Graphviz graph", rb"(?i)(\s|//[^\n]*\n)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{", (".dot", ".gv"))
PLOT = Kind("a plot", rb"\x89PNG|%PDF|(<[?!][^>]*>\s*)*+<svg\b", (".png", ".svg", ".pdf"))
PAGE = Kind("a web page", rb"(?i)\s*<(!doctype )?html", (".html", ".htm"))
RUNS = Kind("a table of runs", rb"domain,problem,config,", (".csv",))
PROPERTIES = Kind("Lab's properties", rb'\{\s*(\}|"[^\n]*?":\s*\{\s*"(id|algorithm)")', (".json", ".properties"))
PDDL = Kind("a PDDL file", rb"(?i)(\s|;[^\r\n]*)*+(\(in-package[^)]*\)\s*)?\(\s*define\b")
PLAN = Kind("a plan or a list of goals", rb"(\s|;[^\r\n]*)*+\([^()]*\)")
_KNOWN = (
    *(DOT, PLOT, PAGE, RUNS, PROPERTIES, PDDL, PLAN),
    Kind("a database", rb"SQLite format 3"),
    Kind("a map or a scenario", rb"type octile|version 1(\.0)?\s"),
    Kind("a DIMACS graph", rb"(c[^\n]*\n)*+p (aux )?sp "),
    Kind("a config", rb"(?im)(.*\n)*?\[\[(layer|config)s?\]\]"),
    Kind("an XML file", rb"<\?xml"),
    Kind("a binary file", rb"[^\0]*\0"),
)


def kind_of(path: str) -> Kind | None:
    with open(path, "rb") as file:
        head = file.read(1 << 16).removeprefix(b"\xef\xbb\xbf")
    return next((kind for kind in _KNOWN if re.match(kind.start, head)), None)


def other_kind(path: str, wanted: Kind) -> str | None:
    """Describe the file if it is clearly not of the wanted kind. If its contents do not tell, its suffix decides."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return None
    if found := kind_of(path):
        return None if found is wanted else found.name
    return None if os.path.realpath(path).lower().endswith(wanted.suffixes) else f"not {wanted.name}"
