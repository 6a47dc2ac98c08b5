"""What holds at each moment of a plan, and which facts make a condition true there.

Moment 0 is the initial state, and moment i comes after step i.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from planning_ksearch.pddl.evaluation import Atom, Binding, Evaluator, objects
from planning_ksearch.pddl.formulas import EQUALS, TRUE, Formula, Junction, Literal, Variable, negation, show
from planning_ksearch.pddl.lifted import Schema
from planning_ksearch.pddl.validation import Application


class Fact(NamedTuple):
    """An atom that can change, with a truth value."""

    atom: Atom
    value: bool

    @property
    def opposite(self) -> Fact:
        return Fact(self.atom, not self.value)

    def __str__(self) -> str:
        return show(Literal(self.atom[0], self.atom[1:], self.value), {})


class Condition(NamedTuple):
    formula: Formula
    binding: Binding

    @property
    def opposite(self) -> Condition:
        return Condition(negation(self.formula), self.binding)


class Possibilities:
    """What may happen in some state, to judge by the static atoms alone."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.relaxed: Callable[[Formula], Formula] = cache(self._relaxed)

    def is_static(self, predicate: str) -> bool:
        return predicate == EQUALS or predicate in self.evaluator.static

    def bindings(self, variables: tuple[Variable, ...], formula: Formula, outer: Binding) -> Iterator[Binding]:
        """The extensions of `outer` under which the formula may hold."""
        return self.evaluator.models(variables, self.relaxed(formula), (), outer)

    def effects(self, schema: Schema, binding: Binding) -> Iterator[tuple[Fact, Condition]]:
        for effect in schema.effects:
            literal, when, variables = self.evaluator.split_effect(effect) if effect.variables else effect
            for inner in self.bindings(variables, when, binding):
                atom = (literal.predicate, *objects(literal.arguments, inner))
                yield Fact(atom, literal.positive), Condition(when, inner)

    def cost_conditions(self, schema: Schema, binding: Binding) -> Iterator[Condition]:
        for _, when, variables in schema.increases if self.evaluator.task.metric else ():
            yield from (Condition(when, inner) for inner in self.bindings(variables, when, binding))

    def derivations(self, atom: Atom) -> Iterator[Condition]:
        """The conditions that would derive an atom."""
        for predicate, parameters, body in self.evaluator.task.rules:
            if predicate == atom[0] and all(map(self.evaluator.fits, atom[1:], parameters)):
                yield Condition(body, dict(zip(parameters, atom[1:], strict=True)))

    def _relaxed(self, formula: Formula) -> Formula:
        """The formula in which each literal that can change is true."""
        if isinstance(formula, Literal):
            return formula if self.is_static(formula.predicate) else TRUE
        if isinstance(formula, Junction):
            return Junction(formula.conjunctive, tuple(map(self._relaxed, formula.parts)))
        return formula._replace(body=self._relaxed(formula.body))


class Trace:
    """Only the changes are stored, since a long plan has many large states."""

    def __init__(self, evaluator: Evaluator, run: Sequence[Application]) -> None:
        # By atom, the moments at which it gets another value. It is false before the first.
        self.changes: dict[Atom, list[int]] = {}
        # By moment, the ranks of the derived atoms that hold.
        self.ranks: list[dict[Atom, int]] = []
        state, earlier = evaluator.initial, frozenset[Atom]()
        for moment in range(len(run) + 1):
            ranks = evaluator.derive_in_order(state) if evaluator.task.rules else {}
            self.ranks.append({atom: rank for atom, rank in ranks.items() if rank})
            atoms = frozenset(ranks) or state
            for atom in atoms ^ earlier:
                self.changes.setdefault(atom, []).append(moment)
            if moment < len(run):
                state, earlier = (state - run[moment].deletes) | run[moment].adds, atoms

    def span(self, atom: Atom, moment: int) -> tuple[int, float]:
        """The moment since which the atom has had its value, and the one at which it next changes."""
        changes = self.changes.get(atom, ())
        count = bisect_right(changes, moment)
        return changes[count - 1] if count else 0, changes[count] if count < len(changes) else math.inf


class Moment:
    """The state at one moment. It lacks the derived atoms whose rank is not below `rank_limit`."""

    def __init__(self, trace: Trace, possibilities: Possibilities, index: int, rank_limit: float = math.inf) -> None:
        self._trace, self._possibilities, self._evaluator = trace, possibilities, possibilities.evaluator
        self._index, self._ranks, self._rank_limit = index, trace.ranks[index], rank_limit

    def __contains__(self, atom: Any) -> bool:
        if atom in self._ranks:
            return self._ranks[atom] < self._rank_limit
        return bisect_right(self._trace.changes.get(atom, ()), self._index) % 2 == 1

    def holds(self, condition: Condition) -> bool:
        return self._evaluator.holds(condition.formula, self, condition.binding)

    def reasons(self, condition: Condition) -> list[Fact]:
        """For a condition that holds, facts of this moment that make it hold in any state. Some may be derived."""
        formula, binding = condition
        if isinstance(formula, Literal):
            if self._possibilities.is_static(formula.predicate):
                return []
            return [Fact((formula.predicate, *objects(formula.arguments, binding)), formula.positive)]
        if isinstance(formula, Junction):
            parts = (Condition(part, binding) for part in formula.parts)
            return self.reasons_for_all(parts) if formula.conjunctive else self.reasons_for_one(parts)
        if (split := self._evaluator.split(formula)) != formula:
            return self.reasons(Condition(split, binding))
        # A case that the static atoms decide needs no reason.
        guard = negation(formula.body) if formula.universal else formula.body
        bindings = self._possibilities.bindings(formula.variables, guard, binding)
        cases = (Condition(formula.body, inner) for inner in bindings)
        return self.reasons_for_all(cases) if formula.universal else self.reasons_for_one(cases)

    def reasons_for_all(self, conditions: Iterable[Condition]) -> list[Fact]:
        return [fact for condition in conditions for fact in self.reasons(condition)]

    def reasons_for_one(self, conditions: Iterable[Condition]) -> list[Fact]:
        """The reasons for the one of the conditions that ties a step down least. At least one must hold."""
        return min(map(self.reasons, filter(self.holds, conditions)), key=self.tightness)

    def reasons_for_derived(self, fact: Fact) -> list[Fact]:
        """A true atom rests on atoms of lower rank. False ones may rest on each other, as rules derive no cycle."""
        derivations = self._possibilities.derivations(fact.atom)
        if not fact.value:
            return self.reasons_for_all(condition.opposite for condition in derivations)
        earlier = Moment(self._trace, self._possibilities, self._index, self._ranks[fact.atom])
        return earlier.reasons_for_one(derivations)

    def tightness(self, facts: list[Fact]) -> tuple[int, float, int]:
        """It is low for facts that have held together for long, and that go on holding for long."""
        spans = [(0, math.inf), *(self._trace.span(fact.atom, self._index) for fact in facts)]
        return max(since for since, _ in spans), -min(until for _, until in spans), len(facts)
