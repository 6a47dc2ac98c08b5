"""Patterns on a graph: a vertex, an edge, or one of several parallel edges."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from planning_ksearch.errors import OptionError

if TYPE_CHECKING:
    from planning_ksearch.graphs.kind import Kind

# `(vertex,)`, `(tail, head)` or `(tail, head, key)`.
Place = tuple[Any, ...]


def read_places(kind: Kind, pattern: Any) -> list[Place]:
    """What the pattern names. That is one place, unless the graph cannot say what its vertices are."""
    places, faults = [], []
    for reading in _readings(pattern):
        try:
            places.append((*map(kind.vertex, reading[:2]), *reading[2:]))
        except OptionError as fault:
            faults.append(fault)
    if not places:
        # Two words are more likely an edge with a wrong end than a vertex.
        raise OptionError(f"{pattern!r} is no vertex or edge: {faults[-1 if len(faults) == 2 else 0]}")
    return places if kind.unlisted else places[:1]


def _readings(pattern: Any) -> Iterator[Place]:
    yield (pattern,)
    if isinstance(pattern, str):
        text = pattern.strip()
        text = text[1:-1].strip() if re.fullmatch(r"\([^()]*\)", text) else text
        for gap in re.finditer(r"\s*->\s*" if "->" in text else r"\s+", text):
            yield text[: gap.start()], text[gap.end() :]
    elif isinstance(pattern, tuple | list) and len(pattern) in (2, 3):
        yield tuple(pattern)
    elif hasattr(pattern, "tail") and hasattr(pattern, "key"):
        yield pattern.tail, pattern.head, pattern.key
