"""Operators as transition relations, which take a whole set of states to its successors or predecessors."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from oxidd.util import BooleanOperator

from planning_ksearch.grounding.task import Operator
from planning_ksearch.symbolic.diagrams import Diagram, merge
from planning_ksearch.symbolic.encoding import Encoding


class _RelationPart(NamedTuple):
    """Pairs of a state and the new values of `written`. All other variables stay as they are."""

    pairs: Diagram
    written: frozenset[int]
    size: int


class Relation:
    def __init__(self, encoding: Encoding, part: _RelationPart) -> None:
        self._pairs = part.pairs
        old, new = (encoding.bits(sorted(part.written), primed) for primed in (0, 1))
        self._to_new, self._to_old = Diagram.make_substitution(old), Diagram.make_substitution(new)
        self._old_bits = encoding.diagrams.all(bit for _, bit in new)
        self._new_bits = encoding.diagrams.all(bit for _, bit in old)

    def image(self, states: Diagram) -> Diagram:
        return states.apply_exists(BooleanOperator.AND, self._pairs, self._old_bits).substitute(self._to_old)

    def preimage(self, states: Diagram) -> Diagram:
        return states.substitute(self._to_new).apply_exists(BooleanOperator.AND, self._pairs, self._new_bits)


def relations(encoding: Encoding, operators: Iterable[Operator], most_nodes: int) -> dict[int, list[Relation]]:
    """For each cost, a few relations that together are the operators of that cost."""
    diagrams = encoding.diagrams

    def widened(part: _RelationPart, written: frozenset[int]) -> Diagram:
        added = sorted(written - part.written, key=encoding.rank.__getitem__)
        return part.pairs & diagrams.all(map(encoding.unchanged, added))

    def join(first: _RelationPart, second: _RelationPart) -> _RelationPart | None:
        if first.size + second.size > most_nodes:
            return None
        diagrams.end_operation()
        written = first.written | second.written
        pairs = widened(first, written) | widened(second, written)
        return _RelationPart(pairs, written, size) if (size := pairs.node_count()) <= most_nodes else None

    by_cost: dict[int, list[_RelationPart]] = {}
    for operator in operators:
        by_cost.setdefault(operator.cost, []).append(_operator_relation(encoding, operator))
    return {cost: [Relation(encoding, part) for part in merge(by_cost[cost], join)] for cost in sorted(by_cost)}


def _operator_relation(encoding: Encoding, operator: Operator) -> _RelationPart:
    outcomes = {encoding.variable_of[fact]: encoding.next[fact] for fact in operator.effects}
    for condition, fact in operator.conditional:
        variable = encoding.variable_of[fact]
        otherwise = outcomes[variable] if variable in outcomes else encoding.unchanged(variable)
        outcomes[variable] = encoding.states(condition).ite(encoding.next[fact], otherwise)
    pairs = encoding.diagrams.all((encoding.states(operator.precondition), *outcomes.values()))
    encoding.diagrams.end_operation()
    return _RelationPart(pairs, frozenset(outcomes), pairs.node_count())
