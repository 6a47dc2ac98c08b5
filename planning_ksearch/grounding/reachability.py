"""The atoms and parameter bindings that are reachable when deletes are ignored."""

from __future__ import annotations

from typing import NamedTuple

from planning_ksearch.grounding.enumeration import Enumeration, Row, TooLarge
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
    from planning_ksearch.grounding.relaxation import Relaxation  # imports tarski
    from planning_ksearch.grounding.solver import solve

    relaxation = Relaxation(lifted, changing, budget)
    found = Reachable({name: [] for name in sorted(changing)}, [[] for _ in lifted.schemas])
    original = {generated: name for name, generated in relaxation.object_names.items()}
    for line in solve(relaxation.program, relaxation.size_bound, budget):
        budget.check()
        symbol, count, arguments = line.split(" ")
        index = int(symbol.partition("_")[2][1:])
        rows = found.bindings[index] if symbol.startswith("action") else found.atoms[relaxation.predicates[index]]
        if arguments:
            names = list(map(original.__getitem__, arguments.split(",")))
            rows += zip(*[iter(names)] * (len(names) // int(count)), strict=True)
        else:
            rows.append(())
    return found
