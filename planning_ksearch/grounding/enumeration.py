"""Enumerating the bindings of a task so small that importing tarski and clingo would take longer.

Only the types and the atoms that no action adds restrict the bindings. `exploration.py` later removes the unreachable
ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product
from operator import itemgetter

from planning_ksearch.pddl.formulas import TRUE, Formula, Junction, Literal, Term, Variable, operands
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.runtime.limits import Budget

Row = tuple[str, ...]

# Costs count the ground literals that could be enumerated in the same time. The logic program has one cost to start,
# and another for each lifted literal in it.
STARTING_COST = 90_000
COST_PER_LITERAL = 40
_COST_PER_BINDING = 12
# The core instantiates a task without compound conditions on its own, and is this many times faster at it.
_SPEEDUP_FOR_PLAIN_TASKS = 6


class TooLarge(Exception):
    pass


class Enumeration:
    """Raises TooLarge, before it has done much work, if the logic program would be faster."""

    def __init__(self, lifted: LiftedTask, changing: set[str], budget: Budget) -> None:
        self.lifted, self.budget = lifted, budget
        self.work_left = STARTING_COST + COST_PER_LITERAL * sum(
            len(operands(schema.precondition)) + len(schema.effects) for schema in lifted.schemas
        )
        if _is_plain(lifted):
            self.work_left *= _SPEEDUP_FOR_PLAIN_TASKS
        added = {e.literal.predicate for schema in lifted.schemas for e in schema.effects if e.literal.positive}
        self.never_added = lifted.predicates.keys() - added - lifted.strata.keys()
        self.atoms = {name: set(lifted.initial[name]) for name in sorted(changing)}
        unsorted = [
            self._extend((), [()], s.variables, s.precondition, _COST_PER_BINDING + len(s.effects))
            for s in lifted.schemas
        ]
        self.bindings = [sorted(rows) for rows in budget.watch(unsorted)]
        for schema, rows in zip(lifted.schemas, self.bindings, strict=True):
            for literal, condition, variables in schema.effects if rows else ():
                inner = rows
                if variables or condition != TRUE:
                    inner = list(self._extend(schema.variables, rows, variables, condition, 4))
                if literal.positive:
                    self._add(literal, schema.variables + variables, inner)
        for predicate, parameters, body in lifted.rules:
            self.atoms[predicate].update(self._extend((), [()], parameters, body, _COST_PER_BINDING))

    def _add(self, literal: Literal, variables: Sequence[Variable], rows: list[Row]) -> None:
        place = {variable: index for index, variable in enumerate(variables)}
        columns = [
            [t] * len(rows) if isinstance(t, str) else map(itemgetter(place[t]), rows) for t in literal.arguments
        ]
        self.atoms[literal.predicate].update(zip(*columns, strict=True) if columns else [()] * bool(rows))

    def _extend(
        self, outer: tuple[Variable, ...], rows: list[Row], variables: tuple[Variable, ...], formula: Formula, cost: int
    ) -> Iterator[Row]:
        """Join the rows with the formula's atoms that no action adds, and then with the other variables' types.

        The last step is lazy, so that it is spared if a later schema turns out too large.
        """
        self.budget.check()
        limit = self.work_left // (cost := cost + self._work(formula))
        place: dict[Term, int] = {v: index for index, v in enumerate(outer) if v not in variables}
        width = len(outer)
        atoms = [
            p for p in operands(formula) if isinstance(p, Literal) and p.positive and p.predicate in self.never_added
        ]
        while atoms := [atom for atom in atoms if any(t in variables and t not in place for t in atom.arguments)]:
            atom = min(atoms, key=lambda a: (not any(t in place for t in a.arguments), self._size(a)))
            known = [term for term in atom.arguments if term in place]
            fresh = [t for t in dict.fromkeys(atom.arguments) if isinstance(t, Variable) and t not in place]
            index = self._index(atom, known, fresh)
            matches = [index.get(tuple([row[place[term]] for term in known]), ()) for row in rows]
            if sum(map(len, matches)) > limit:
                raise TooLarge
            rows = [row + more for row, match in zip(rows, matches, strict=True) for more in match]
            place.update({variable: width + i for i, variable in enumerate(fresh)})
            width += len(fresh)
        free = [variable for variable in variables if variable not in place]
        domains = [self.lifted.members(variable.types) for variable in free]
        self._spend(cost * len(rows) * math.prod(map(len, domains)))
        place.update({variable: width + i for i, variable in enumerate(free)})
        order = [*range(len(outer)), *[place[variable] for variable in variables]]
        extended = (row + more for row in rows for more in product(*domains))
        if len(order) < 2:
            return (tuple([row[i] for i in order]) for row in extended)
        return map(itemgetter(*order), extended)

    def _spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise TooLarge

    def _size(self, atom: Literal) -> int:
        return len(self.lifted.initial[atom.predicate])

    def _index(self, atom: Literal, known: Sequence[Term], fresh: Sequence[Variable]) -> dict[Row, list[Row]]:
        """The values of `fresh` in the facts that fit the atom, by the values of `known`."""
        terms = atom.arguments
        self._spend(2 * self._size(atom))
        facts = list(self.lifted.initial[atom.predicate])
        for i, term in enumerate(terms):
            if isinstance(term, str):
                facts = [fact for fact in facts if fact[i] == term]
            elif (first := terms.index(term)) < i:
                facts = [fact for fact in facts if fact[i] == fact[first]]
            elif term in fresh and term.types:
                typed = set(self.lifted.members(term.types))
                facts = [fact for fact in facts if fact[i] in typed]
        keys, values = list(map(terms.index, known)), list(map(terms.index, fresh))
        index: dict[Row, list[Row]] = {}
        for fact in facts:
            index.setdefault(tuple([fact[i] for i in keys]), []).append(tuple([fact[i] for i in values]))
        return index

    def _work(self, formula: Formula) -> int:
        """Estimate how many literals one instance has, assuming that atoms restrict most quantified variables."""
        if isinstance(formula, Literal):
            return 1
        if isinstance(formula, Junction):
            return sum(map(self._work, formula.parts))
        widest = max((len(self.lifted.members(variable.types)) for variable in formula.variables), default=0)
        return widest + self._work(formula.body)


def _is_plain(lifted: LiftedTask) -> bool:
    conditions = [lifted.goal, *[schema.precondition for schema in lifted.schemas]]
    return (
        not lifted.rules
        and all(isinstance(part, Literal) for condition in conditions for part in operands(condition))
        and all(effect.is_plain for schema in lifted.schemas for effect in schema.effects)
        and all(cost.condition == TRUE for schema in lifted.schemas for cost in schema.increases)
    )
