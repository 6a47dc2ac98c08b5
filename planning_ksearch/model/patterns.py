"""Patterns, by which users name actions, and the constraints that are made of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from typing import Any, NamedTuple

ANY = "*"


def patterns(what: str, value: Any) -> tuple[Any, ...]:
    """The check of an option that lists patterns. Only the problem can tell what each of them means."""
    if value is None:
        return ()
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return (value,)
    return tuple(sorted(value, key=repr) if isinstance(value, Set) else value)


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

    def __str__(self) -> str:
        return " ".join((self.name, *self.arguments))


class Constraints(NamedTuple):
    """A plan has a step that matches each pattern of `using`, and none that matches one of `avoiding`."""

    using: tuple[Any, ...] = ()
    avoiding: tuple[Any, ...] = ()


UNCONSTRAINED = Constraints()
