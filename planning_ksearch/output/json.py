"""JSON as the commands print them."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Protocol

from planning_ksearch.model.wording import format_cost

if TYPE_CHECKING:
    from planning_ksearch.model.plan import Plan


class Writable(Protocol):
    def write(self, text: str, /) -> object: ...


def finite(number: int | float | Fraction) -> int | float | Fraction | None:
    """JSON has no infinity."""
    return None if number == math.inf else number


def plan_json(plan: Plan) -> Encoded:
    actions = ", ".join(map(_quoted.__getitem__, plan.actions))
    return Encoded(f'{{"cost": {format_cost(plan.cost)}, "actions": [{actions}]}}')


class _Quoted(dict[str, str]):
    def __missing__(self, text: str) -> str:
        return self.setdefault(text, json.dumps(text))


_quoted = _Quoted()


class Encoded(str):
    """Text that already is JSON."""


def encode(value: object) -> str:
    """JSON in which fractions are exact decimals."""
    if isinstance(value, Encoded):
        return value
    if value is None:
        return "null"
    if type(value) is int:
        return str(value)
    if isinstance(value, Fraction):
        return format_cost(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(key)}: {encode(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(encode, value)) + "]"
    return json.dumps(value)


class JsonObject:
    """One JSON object, written as its fields arrive, so that a million plans are never held at once."""

    def __init__(self, stream: Writable) -> None:
        self.stream = stream
        self._fields: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._fields

    def add(self, name: str, value: object) -> None:
        self._open(name)
        self.stream.write(encode(value))

    def add_each(self, name: str, items: Iterable[object]) -> None:
        """Add a list. It is closed even if producing an item fails."""
        self._open(name)
        self.stream.write("[")
        separator = "\n"
        try:
            for item in items:
                self.stream.write(separator + encode(item))
                separator = ",\n"
        finally:
            self.stream.write("]")

    def close(self) -> None:
        self.stream.write("}\n")

    def _open(self, name: str) -> None:
        self.stream.write((",\n" if self._fields else "{") + f'"{name}": ')
        self._fields.add(name)
