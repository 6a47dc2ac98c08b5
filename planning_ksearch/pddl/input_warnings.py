"""Legal input that is seldom meant. Each kind gets one warning, which names its first case."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import itemgetter

from planning_ksearch.pddl.lifted import LiftedTask

Types = tuple[str, ...]
Fact = tuple[str, ...]  # a predicate, then its arguments


def mistyped_facts(task: LiftedTask, signatures: Mapping[str, Sequence[Types]]) -> dict[Fact, str]:
    """The initial facts that break their predicate's types, each with its fault."""
    found: dict[Fact, str] = {}
    members: dict[Types, set[str]] = {}
    for predicate, signature in signatures.items():
        rows = task.initial[predicate]
        for place, types in enumerate(signature if rows else ()):
            if types not in members:
                members[types] = set(task.members(types))
            if mistyped := set(map(itemgetter(place), rows)) - members[types]:
                for row in rows:
                    if row[place] in mistyped:
                        found.setdefault((predicate, *row), f"'{row[place]}' is not of type {' or '.join(types)}")
    return found


def and_others(count: int, noun: str) -> str:
    """The end of a warning about the first of `count` cases."""
    return f" (likewise {count - 1:,} more {noun}{'s' * (count > 2)})" if count > 1 else ""
