"""Mutex groups that no lifted invariant describes, found by following what the ground actions consume.

If an effect adds an atom and consumes just one, a group that has the added atom must also have the consumed one. Atoms
that replace each other in a circle therefore propose a group, such as all the places of one piece of a puzzle.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set

from planning_ksearch import _core
from planning_ksearch.grounding.propositional import Propositional

# Groups that share no atom are checked together, in one pass over the actions.
_MOST_PASSES = 4
# The search for circles may follow each of its edges about this many times.
_VISITS_PER_EDGE = 10


def find_circulations(
    task: Propositional, balance: _core.grounding.BalanceCheck, atoms: Sequence[Sequence[int]], wanted: Set[int]
) -> list[list[tuple[int, ...]]]:
    """Lists of disjoint mutex groups for the `wanted` atoms. `atoms` is what `balance` was built with."""
    passes: list[dict[int, int]] = [{} for _ in range(_MOST_PASSES)]  # the number of each atom's group
    groups = dict(enumerate(_proposals(task, balance.sole_sources(list(wanted), task.budget)), 1))
    for number, group in groups.items():
        if (group_of := next((other for other in passes if other.keys().isdisjoint(group)), None)) is not None:
            group_of.update(dict.fromkeys(group, number))
    found = []
    for group_of in filter(None, passes):
        parts = [
            balance.define_part(predicate, [group_of.get(atom, 0) for atom in own])
            for predicate, own in enumerate(task.watch(atoms))
            if not group_of.keys().isdisjoint(own)
        ]
        balance.start(parts)
        while threat := balance.next_threat(task.budget):
            threatened, _ = threat
            balance.ignore(threatened)
        found.append(sorted(groups[number] for number in set(group_of.values()) if not balance.is_ignored(number)))
    return list(filter(None, found))


def _proposals(task: Propositional, edges: Sequence[tuple[int, int]]) -> Iterator[tuple[int, ...]]:
    """Each circle of atoms, together with all the atoms that lead into it. An edge is (added, consumed)."""
    sources: dict[int, list[int]] = {}
    targets: dict[int, list[int]] = {}
    for added, consumed in task.watch(edges, 4096):
        sources.setdefault(added, []).append(consumed)
        targets.setdefault(consumed, []).append(added)
    visits_left, seen = _VISITS_PER_EDGE * len(edges), set[int]()
    for atom in task.watch(sorted(sources.keys() & targets.keys())):
        if atom not in seen and visits_left > 0:
            task.budget.check()
            leading_in, leading_out = _closure(atom, sources), _closure(atom, targets)
            visits_left -= sum(len(sources.get(other, ())) for other in leading_in)
            visits_left -= sum(len(targets.get(other, ())) for other in leading_out)
            seen |= (circle := leading_in & leading_out)
            if len(circle) > 1:
                yield tuple(sorted(leading_in))


def _closure(start: int, neighbours: Mapping[int, list[int]]) -> set[int]:
    reached, pending = {start}, [start]
    while pending:
        fresh = set(neighbours.get(pending.pop(), ())) - reached
        reached |= fresh
        pending += fresh
    return reached
