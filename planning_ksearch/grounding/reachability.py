"""The atoms and parameter bindings that are reachable when deletes are ignored."""

from __future__ import annotations

from typing import NamedTuple

from planning_ksearch import _core
from planning_ksearch.grounding.enumeration import Enumeration
from planning_ksearch.grounding.joins import Row, Tables, TooLarge
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.runtime.limits import Budget


class Reachable(NamedTuple):
    """Sorted lists that hold everything that is reachable, and perhaps more."""

    atoms: dict[str, list[Row]]  # of the predicates that effects or rules change
    bindings: list[list[Row]]  # for each schema


def reachable(lifted: LiftedTask, budget: Budget) -> Reachable:
    changing = lifted.changing_predicates()
    try:
        small = Enumeration(lifted, changing, budget)
    except TooLarge:
        return _by_logic_program(lifted, changing, budget)
    return Reachable({name: sorted(rows) for name, rows in small.atoms.items()}, small.bindings)


def _by_logic_program(lifted: LiftedTask, changing: set[str], budget: Budget) -> Reachable:
    """The program finds the atoms. The bindings are far more, and follow from the atoms by a join in the core."""
    from planning_ksearch.grounding.relaxation import Relaxation  # imports tarski
    from planning_ksearch.grounding.solver import solve

    relaxation = Relaxation(lifted, changing, budget)
    model = _core.grounding.read_model(solve(relaxation.program, relaxation.size_bound, budget), lifted.objects, budget)
    derived = {name: model.get(f"atom_{name}", []) for name in relaxation.shown}
    tables = Tables(lifted, {**relaxation.facts, **derived}, budget)
    atoms = {name: derived[relaxation.predicate_names[name]] for name in sorted(changing)}
    return Reachable(atoms, [tables.bindings(*body) for body in budget.watch(relaxation.preconditions)])
