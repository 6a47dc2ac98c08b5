"""The bindings under which some literals hold in tables of atoms."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from planning_ksearch import _core
from planning_ksearch.pddl.formulas import EQUALS, Literal, Term, Variable
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.runtime.limits import Budget

Row = tuple[str, ...]


class TooLarge(Exception):
    """Listing the bindings would take more work than was allowed."""


class Tables:
    """`rows` has the distinct atoms of each predicate. The core gets a copy of those that a literal reads."""

    def __init__(self, lifted: LiftedTask, rows: Mapping[str, Collection[Row]], budget: Budget) -> None:
        self._lifted, self._rows, self._budget = lifted, rows, budget
        self._object_numbers = {name: number for number, name in enumerate(lifted.objects)}
        self._database = _core.grounding.Database()
        self._relations: dict[str | tuple[str, ...], int] = {}  # by predicate, and by the types of a variable

    def bindings(
        self, variables: Sequence[Variable], literals: Iterable[Literal], max_rows: int | None = None
    ) -> list[Row]:
        """The sorted bindings. Raises TooLarge if they take more work than `max_rows` bindings usually do."""
        places = {variable: place for place, variable in enumerate(variables)}

        def argument(term: Term) -> int:
            return ~self._object_numbers[term] if isinstance(term, str) else places[term]

        types = [self._relation(variable.types) for variable in variables]
        numbered = [(self._relation(name), list(map(argument, terms)), sign) for name, terms, sign in literals]
        rows = self._database.join(types, numbered, max_rows, self._lifted.objects, self._budget)
        if rows is None:
            raise TooLarge
        return rows

    def _relation(self, name: str | tuple[str, ...]) -> int:
        if name not in self._relations:
            rows: Iterable[Row]
            if isinstance(name, tuple):
                rows = zip(self._lifted.members(name))
            else:
                rows = [(x, x) for x in self._lifted.objects] if name == EQUALS else self._rows[name]
            self._relations[name] = self._database.add(rows, self._object_numbers, self._budget)
        return self._relations[name]
