"""The task between instantiation and encoding: atoms are positive integers, and `-atom` is the atom's negation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from operator import neg
from typing import Any, NamedTuple, TypeVar

from planning_ksearch import _core
from planning_ksearch.grounding.task import GroundAction
from planning_ksearch.pddl.formulas import Number
from planning_ksearch.runtime.limits import Budget

# The literals that always and never hold.
ALWAYS, NEVER = 1, -1

Conjunction = tuple[int, ...]  # of distinct literals; None stands for false
When = tuple[Conjunction, int]  # a conditional effect, with the literal that it makes true
# The labels, costs, preconditions, effects and conditional effects of some actions.
ActionColumns = tuple[list[int], list[int], list[Conjunction], list[Conjunction], list[tuple[When, ...]]]

T = TypeVar("T")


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
        # The core holds the actions, and knows their labels and costs by their numbers.
        self.actions = _core.grounding.Actions()
        self.labels: list[GroundAction] = []
        self.costs: dict[Number, int] = {}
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

    def cost_number(self, cost: Number) -> int:
        return self.costs.setdefault(cost, len(self.costs))

    def rule_pairs(self) -> list[tuple[int, Conjunction]]:
        """Each body with its head."""
        return [(head, body) for head in self.watch(list(self.rules)) for body in self.rules[head]]

    def action_columns(self) -> Iterator[ActionColumns]:
        """Copy the actions out of the core, a few at a time."""
        exporter = _core.grounding.Exporter()
        for chunk in self.chunks(range(len(self.actions)), 256):
            yield exporter.columns(self.actions, chunk[0], chunk[-1] + 1)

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


def named_tuples(kind: type[T], rows: Iterable[tuple[Any, ...]]) -> Iterator[T]:
    """Make a `kind` of each row. This is several times faster than calling the class, which runs Python code."""
    return map(tuple.__new__, repeat(kind), rows)  # type: ignore[arg-type]


def all_of(parts: Iterable[Conjunction | None]) -> Conjunction | None:
    literals: set[int] = set()
    for part in parts:
        if part is None:
            return None
        literals.update(part)
    return tuple(literals) if literals.isdisjoint(map(neg, literals)) else None
