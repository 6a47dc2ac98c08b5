"""Plan files in the format of the IPC."""

from __future__ import annotations

import re

from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.syntax import Document, Source
from planning_ksearch.runtime.limits import Budget

Step = tuple[str, ...]  # an action's name, then its arguments

# The "3:" before a step and the "[1]" after it that some planners write.
_DECORATION = re.compile(r"(\[[\d.]+\])?([\d.]+:?)?|:|(?i:step)")


def read_plan(source: Source) -> list[Step]:
    """Steps are written `(name argument ...)`, or one a line with no parentheses at all."""
    document = Document(source, Budget(), keep_case=True)
    if "(" not in document.code:
        return [tuple(words) for line in document.code.split("\n") if (words := line.split())]
    steps = []
    for index, item in enumerate(document.root):
        if isinstance(item, Node):
            steps.append(tuple(document.word(item, i, "a name") for i in range(max(len(item), 1))))
        elif not _DECORATION.fullmatch(item):
            raise document.error(f"expected a step such as (move a b), but found '{item}'", document.root, index)
    return steps
