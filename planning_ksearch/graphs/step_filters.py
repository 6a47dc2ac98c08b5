"""The filters that pick out steps of a path: by a vertex, an edge, or one of several parallel edges."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import shown

if TYPE_CHECKING:
    from planning_ksearch.graphs.kind import GraphKind

# `(vertex,)`, `(tail, head)` or `(tail, head, key)`.
StepFilter = tuple[Any, ...]


def read_step_filters(kind: GraphKind, pattern: Any) -> list[StepFilter]:
    """What the pattern names. That is one filter, unless the graph cannot say what its vertices are."""
    filters, faults = [], []
    for interpretation in _interpretations(pattern):
        try:
            filters.append((*map(kind.vertex, interpretation[:2]), *interpretation[2:]))
        except OptionError as fault:
            faults.append(fault)
    if not filters:
        # Two words are more likely an edge with a wrong end than a vertex.
        raise OptionError(f"{shown(pattern)} is no vertex or edge: {faults[-1 if len(faults) == 2 else 0]}")
    return filters if kind.accepts_any_vertex else filters[:1]


def _interpretations(pattern: Any) -> Iterator[StepFilter]:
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
