"""The lifted task's names for the user's types and values. Booleans and bounded integers become objects."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from planning_ksearch.errors import UnsupportedError
from planning_ksearch.pddl.formulas import Variable
from planning_ksearch.pddl.lifted import TaskBuilder
from planning_ksearch.runtime.limits import Budget

_SPECIAL = re.compile(r"[\s();%=<]|^$")

Row = tuple[str, ...]


def word(name: str) -> str:
    """One word for each name, so that a step can be split again. Our own names hold a space, and so never clash.

    >>> word("Hall"), word("room 1")
    ('Hall', 'room%201')
    """
    return _SPECIAL.sub(lambda match: "%" + match[0].encode().hex("%"), name)


def spelt(constant: Any) -> str:
    return word(constant.object().name) if constant.is_object_exp() else str(constant.constant_value()).lower()


class Names:
    def __init__(self, problem: Any, builder: TaskBuilder, budget: Budget) -> None:
        self._builder, self._budget = builder, budget
        self._expressions = problem.environment.expression_manager
        self._objects = {word(item.name): item for item in problem.all_objects}
        self._types: dict[Any, str] = {}
        self._members: dict[str, list[str]] = {}
        for name, item in self._objects.items():
            builder.add_object(name, [self.type(item.type)])
            for kind in item.type.ancestors:
                self._members[self.type(kind)].append(name)

    def type(self, kind: Any) -> str:
        """Declares the type on first use."""
        if kind not in self._types:
            name = self._types[kind] = word(kind.name) if kind.is_user_type() else f"the {kind}"
            self._members[name] = []
            self._builder.add_type(name, [self.type(kind.father)] if kind.is_user_type() and kind.father else [])
            for value in _values(kind):
                self._budget.check()
                self._builder.add_object(value, [name])
                self._members[name].append(value)
        return self._types[kind]

    def variable(self, name: str, kind: Any) -> Variable:
        return Variable(f"?{word(name)}", [self.type(kind)])

    def members(self, variable: Variable) -> list[str]:
        return self._members[variable.types[0]]

    def count(self, fluent: Any) -> int:
        """The number of different argument lists that the fluent has."""
        return math.prod(len(self._members[self.type(parameter.type)]) for parameter in fluent.signature)

    def rows(self, variables: Sequence[Variable]) -> Iterator[Row]:
        for count, row in enumerate(product(*map(self.members, variables))):
            if not count & 1023:
                self._budget.check()
            yield row

    def constant(self, node: Any) -> str:
        name = spelt(node)
        if not node.is_object_exp():
            self._builder.add_object(name)
        return name

    def nodes(self, names: Sequence[str], kinds: Sequence[Any]) -> tuple[Any, ...]:
        """The inverse of `constant`. The types tell the number 1 from an object named `1`."""
        values = [
            self._objects[name] if kind.is_user_type() else name == "true" if kind.is_bool_type() else int(name)
            for name, kind in zip(names, kinds, strict=True)
        ]
        return tuple(self._expressions.auto_promote(values))


def _values(kind: Any) -> Iterator[str]:
    if kind.is_bool_type():
        yield from ("false", "true")
    elif kind.is_int_type() and None not in (kind.lower_bound, kind.upper_bound):
        yield from map(str, range(kind.lower_bound, kind.upper_bound + 1))
    elif not kind.is_user_type():
        raise UnsupportedError(f"a variable of type {kind} has infinitely many values, which is not supported")
