"""The order of the variables, on which the size of every decision diagram depends."""

from __future__ import annotations

import random
from collections.abc import Iterable
from functools import cache
from itertools import product

from planning_ksearch.grounding.task import GroundTask, Operator

_RESTARTS = 8
_SWAPS_PER_PAIR, _MOST_SWAPS = 6, 30_000


def order_variables(task: GroundTask, operators: Iterable[Operator], variable_of: list[int]) -> list[int]:
    """Variables that depend on each other come close together (Kissmann and Edelkamp, 2011)."""
    neighbours = _causal_graph(task, operators, variable_of)
    rng = random.Random(0)
    _, position = min(_local_search(neighbours, rng) for _ in range(_RESTARTS))
    return sorted(range(len(neighbours)), key=position.__getitem__)


def _causal_graph(task: GroundTask, operators: Iterable[Operator], variable_of: list[int]) -> list[set[int]]:
    stored = len(task.initial)
    bodies: dict[int, set[int]] = {}
    for axiom in task.axioms:
        bodies.setdefault(variable_of[axiom.head], set()).update(variable_of[fact] for fact in axiom.body)

    @cache
    def sources(variable: int) -> frozenset[int]:
        """The stored variables that decide this one."""
        seen, queue = {variable}, [variable]
        for head in queue:
            queue += bodies.get(head, set()) - seen
            seen.update(bodies.get(head, ()))
        return frozenset(other for other in seen if other < stored)

    arcs: set[tuple[int, int]] = set()
    for operator in operators:
        written = [variable_of[fact] for fact in operator.effects]
        for condition, fact in operator.conditional:
            written.append(variable_of[fact])
            arcs.update((variable_of[read], variable_of[fact]) for read in condition)
        arcs.update(product([variable_of[fact] for fact in (*operator.precondition, *operator.effects)], written))
    neighbours = [set[int]() for _ in range(stored)]
    for read, target in arcs:
        for source in sources(read) - {target}:
            neighbours[source].add(target)
            neighbours[target].add(source)
    return neighbours


def _local_search(neighbours: list[set[int]], rng: random.Random) -> tuple[int, list[int]]:
    """From a random order, take the swaps that lower the sum of the squared distances between neighbours."""
    count = len(neighbours)
    position = rng.sample(range(count), count)
    neighbour_sum = [sum(position[other] for other in others) for others in neighbours]
    swaps = min(_SWAPS_PER_PAIR * count**2, _MOST_SWAPS)
    for a, b in zip(rng.choices(range(count), k=swaps), rng.choices(range(count), k=swaps), strict=True):
        shift = position[b] - position[a]
        degree_difference = len(neighbours[a]) - len(neighbours[b])
        change = degree_difference * (position[a] + position[b]) - 2 * (neighbour_sum[a] - neighbour_sum[b])
        if shift * (change + 2 * shift * (b in neighbours[a])) < 0:
            position[a], position[b] = position[b], position[a]
            for other in neighbours[a]:
                neighbour_sum[other] += shift
            for other in neighbours[b]:
                neighbour_sum[other] -= shift
    return sum((position[a] - position[b]) ** 2 for a in range(count) for b in neighbours[a]), position
