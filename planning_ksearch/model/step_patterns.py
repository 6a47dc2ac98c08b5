"""Patterns, by which users name actions, and the constraints and comparisons that are made of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from typing import Any, NamedTuple

from planning_ksearch.runtime.checks import shown

ANY = "*"
# It matches any argument too, and a comparison then ignores that argument.
BLANK = "_"
# In place of an action's number, it marks the steps that a comparison ignores. The core knows it as kNone.
IGNORED = 2**32 - 1


def patterns(what: str, value: Any) -> tuple[Any, ...]:
    """The check of an option that lists patterns. Only the problem can tell what each of them means."""
    if value is None:
        return ()
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return (value,)
    return tuple(sorted(value, key=shown) if isinstance(value, Set) else value)


class ActionPattern(NamedTuple):
    """The actions of one name whose arguments fit. With no arguments, all of that name.

    >>> ActionPattern("drive", (ANY, "depot")).matches("drive", ("market", "depot"))
    True
    """

    name: str
    arguments: tuple[str, ...] = ()

    def matches(self, name: str, arguments: Sequence[str]) -> bool:
        if name != self.name or not self.arguments:
            return name == self.name
        return len(arguments) == len(self.arguments) and all(
            wanted in (ANY, given) for wanted, given in zip(self.arguments, arguments, strict=True)
        )

    def without_blanks(self) -> ActionPattern:
        return ActionPattern(self.name, tuple(ANY if word == BLANK else word for word in self.arguments))

    def __str__(self) -> str:
        return " ".join((self.name, *self.arguments))


class PatternIndex:
    """Finds the patterns that match an action without trying each of them.

    >>> index = PatternIndex([ActionPattern("go", (ANY, "b")), ActionPattern("go", ("b", "a")), ActionPattern("go")])
    >>> index.positions("go", ("a", "b"))
    [0, 2]
    """

    def __init__(self, patterns: Iterable[ActionPattern]) -> None:
        self._positions: dict[ActionPattern, list[int]] = {}
        # By name, each way in which a pattern leaves arguments open.
        self._wildcards: dict[str, set[tuple[bool, ...]]] = {}
        for position, pattern in enumerate(patterns):
            self._positions.setdefault(pattern, []).append(position)
            self._wildcards.setdefault(pattern.name, set()).add(tuple(word == ANY for word in pattern.arguments))

    def matching(self, name: str, arguments: Sequence[str]) -> set[ActionPattern]:
        candidates = (
            ActionPattern(name, tuple(ANY if is_open else word for is_open, word in zip(way, arguments, strict=False)))
            for way in self._wildcards.get(name, ())
            if len(way) in (0, len(arguments))
        )
        return {pattern for pattern in candidates if pattern in self._positions}

    def positions(self, name: str, arguments: Sequence[str]) -> list[int]:
        """Where the matching patterns stand in the list, in ascending order."""
        return sorted(position for pattern in self.matching(name, arguments) for position in self._positions[pattern])


class Comparison:
    """Says which steps and arguments matter. A step counts under the first pattern that it matches.

    >>> Comparison([ActionPattern("drive", (BLANK, ANY))]).steps(["load tea", "drive van1 shop"])
    ['drive _ shop']
    """

    def __init__(self, patterns: Sequence[ActionPattern]) -> None:
        self._patterns = [(pattern, pattern.without_blanks()) for pattern in patterns]
        self._known: dict[str, str | None] = {}

    def step(self, action: str) -> str | None:
        """The action without its ignored arguments, or None if it is not compared."""
        if action not in self._known:
            name, *arguments = action.split(" ")
            pattern = next((pattern for pattern, plain in self._patterns if plain.matches(name, arguments)), None)
            for place, wanted in enumerate(pattern.arguments if pattern else ()):
                arguments[place] = BLANK if wanted == BLANK else arguments[place]
            self._known[action] = None if pattern is None else " ".join((name, *arguments))
        return self._known[action]

    def steps(self, actions: Iterable[str]) -> list[str]:
        return list(filter(None, map(self.step, actions)))


class Constraints(NamedTuple):
    """A plan has a step that matches each pattern of `using`, and none that matches one of `avoiding`."""

    using: tuple[Any, ...] = ()
    avoiding: tuple[Any, ...] = ()


UNCONSTRAINED = Constraints()
