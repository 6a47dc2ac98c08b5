"""The atoms and parameter bindings that are reachable when deletes are ignored."""

from __future__ import annotations

from typing import NamedTuple

from planning_ksearch._limits import Budget
from planning_ksearch.grounding.solver import solve
from planning_ksearch.pddl.lifted import LiftedTask

Row = tuple[str, ...]


class Reachable(NamedTuple):
    """Supersets, each sorted."""

    atoms: dict[str, list[Row]]  # of the predicates that effects or rules change
    bindings: list[list[Row]]  # for each schema


def reachable(lifted: LiftedTask, budget: Budget) -> Reachable:
    changing = {effect.literal.predicate for schema in lifted.schemas for effect in schema.effects} | set(lifted.strata)
    if not any(rule.parameters for rule in lifted.rules) and not any(
        schema.parameters or any(effect.variables for effect in schema.effects) for schema in lifted.schemas
    ):
        return _already_ground(lifted, changing)

    from planning_ksearch.grounding.relaxation import Relaxation  # imports tarski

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


def _already_ground(lifted: LiftedTask, changing: set[str]) -> Reachable:
    """With no parameter to bind, the exploration of the ground task does all the work."""
    atoms = {name: set(lifted.initial[name]) for name in sorted(changing)}
    for schema in lifted.schemas:
        for effect in schema.effects:
            if effect.literal.positive:
                atoms[effect.literal.predicate].add(tuple(map(str, effect.literal.arguments)))
    for rule in lifted.rules:
        atoms[rule.predicate].add(())
    return Reachable({name: sorted(rows) for name, rows in atoms.items()}, [[()] for _ in lifted.schemas])
