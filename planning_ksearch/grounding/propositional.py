"""The task between instantiation and encoding: atoms are positive integers, and `-atom` is the atom's negation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import neg
from typing import Any, NamedTuple, TypeVar

from planning_ksearch.grounding.task import GroundAction
from planning_ksearch.pddl.formulas import Number
from planning_ksearch.runtime.limits import Budget

# The literals that always and never hold.
ALWAYS, NEVER = 1, -1

Conjunction = tuple[int, ...]  # of distinct literals; None stands for false
When = tuple[Conjunction, int]  # a conditional effect

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Action:
    """A ground action. An effect is the literal that it makes true. `effects` is sorted, so deletes come first.

    If the cost depends on the state, `cases` has a condition for each total cost, and `cost` is unused. These
    conditions exclude each other. Such an action is later split into several, which have it as their `origin`.
    """

    label: GroundAction
    precondition: Conjunction
    effects: Conjunction
    conditional: tuple[When, ...]
    cost: Number
    origin: Action | None = None
    cases: tuple[tuple[Conjunction, Number], ...] = ()

    def set_effects(self, effects: Iterable[int], conditional: Iterable[When]) -> None:
        """Keep the effects that can change a state."""
        required, certain = set(self.precondition), set(effects)
        conditions: dict[int, list[frozenset[int]]] = {}
        for condition, literal in conditional:
            rest = frozenset(condition) - required
            if not rest:
                certain.add(literal)
            elif required.isdisjoint(map(neg, rest)):
                conditions.setdefault(literal, []).append(rest)
        certain -= {-literal for literal in certain if literal > 0}
        kept: set[When] = set()
        for literal, options in conditions.items():
            if literal < 0 and certain.isdisjoint((literal, -literal)) and literal not in required:
                adds = conditions.get(-literal, ())
                useful = [c for c in options if literal not in c and not any(add <= c for add in adds)]
                kept.update((tuple(sorted(c)), literal) for c in useful)
        # Adding what is true already does matter if it undoes a delete.
        deleted = (certain - required).union(literal for _, literal in kept)
        for literal, options in conditions.items():
            if literal > 0 and literal not in certain:
                useful = [c for c in options if -literal in deleted or not (literal in c or literal in required)]
                kept.update((tuple(sorted(c)), literal) for c in useful)
        self.effects = tuple(sorted(certain - required))
        self.conditional = tuple(sorted(kept))


class MissingCost(NamedTuple):
    """Under `condition` an action would apply, if only `amount` had a value."""

    label: GroundAction
    condition: Conjunction
    amount: str


class Propositional:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        # The predicate and arguments of each atom. None for the auxiliary atoms that stand for disjunctions.
        self.atoms: list[tuple[str, tuple[str, ...]] | None] = [None, None]
        self.fluents: set[int] = set()  # the atoms that make up a state
        self.initial: set[int] = set()
        self.actions: list[Action] = []
        self.rules: dict[int, list[Conjunction]] = {}  # the bodies of derived and auxiliary atoms
        self.layers: dict[int, int] = {}
        self.goals: list[Conjunction | None] = []
        # To explain why a goal is ruled out, we keep each predicate's atoms and the literals that always hold.
        self.tables: dict[str, dict[Any, int]] = {}
        self.certain: set[int] = set()
        self.missing_costs: list[MissingCost] = []
        self._disjunctions: dict[tuple[Conjunction, ...], int] = {}

    def watch(self, items: Sequence[T], step: int = 256) -> Iterator[T]:
        """Iterate over the items, and check the budget after every `step` of them."""
        return chain.from_iterable(self.chunks(items, step))

    def chunks(self, items: Sequence[T], step: int) -> Iterator[Sequence[T]]:
        for start in range(0, len(items), step):
            self.budget.check()
            yield items[start : start + step]

    def any_of(self, disjuncts: Iterable[Conjunction]) -> Conjunction | None:
        """Express a disjunction as the literals that all disjuncts share, and an auxiliary atom for the rest."""
        options = set(map(frozenset, disjuncts))
        if len(options) < 2:
            return tuple(options.pop()) if options else None
        common = frozenset.intersection(*options)
        if common in options:
            return tuple(common)
        rests = [option - common for option in options]
        units = {literal for rest in rests if len(rest) == 1 for literal in rest}
        if not units.isdisjoint(map(neg, units)):
            return tuple(common)
        bodies = tuple(sorted(tuple(sorted(rest)) for rest in rests if len(rest) == 1 or units.isdisjoint(rest)))
        atom = self._disjunctions.get(bodies)
        if atom is None or atom not in self.rules:
            atom = self._disjunctions[bodies] = len(self.atoms)
            self.atoms.append(None)
            self.rules[atom] = list(bodies)
            read = {literal for body in bodies for literal in body if abs(literal) in self.layers}
            self.layers[atom] = max((self.layers[abs(literal)] + (literal < 0) for literal in read), default=0)
        return (*common, atom)


def all_of(parts: Iterable[Conjunction | None]) -> Conjunction | None:
    literals: set[int] = set()
    for part in parts:
        if part is None:
            return None
        literals.update(part)
    return tuple(literals) if literals.isdisjoint(map(neg, literals)) else None
