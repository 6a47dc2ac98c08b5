"""The operators of a ground task that can help some of its goals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from planning_ksearch.grounding.task import GroundTask


class GoalRelevance:
    """Leaving out the other operators keeps a cheapest plan for each of those goals, but not every plan."""

    def __init__(self, ground: GroundTask) -> None:
        self._ground = ground

    def labels(self, goals: Iterable[int]) -> Sequence[int]:
        variable_of, needs, writes = self._graph
        relevant = {variable_of[fact] for goal in goals for fact in self._ground.goals[goal] or ()}
        pending = list(relevant)
        while pending:
            fresh = needs[pending.pop()] - relevant
            relevant |= fresh
            pending += fresh
        if relevant.issuperset(needs):
            return range(len(writes))
        return [label for label, written in enumerate(writes) if not relevant.isdisjoint(written)]

    @cached_property
    def _graph(self) -> tuple[list[int], dict[int, set[int]], list[list[int]]]:
        """Each fact's variable, the variables that are read to write a variable, and those each operator writes."""
        variable_of = [variable for variable, size in enumerate(self._ground.domains) for _ in range(size)]
        needs: dict[int, set[int]] = defaultdict(set)
        writes = []
        for operator in self._ground.operators:
            read = [variable_of[fact] for fact in operator.precondition]
            written = [variable_of[fact] for fact in operator.effects]
            for condition, fact in operator.conditional:
                written.append(variable_of[fact])
                needs[variable_of[fact]].update(variable_of[other] for other in condition)
            for variable in written:
                needs[variable].update(read)
            writes.append(written)
        for axiom in self._ground.axioms:
            needs[variable_of[axiom.head]].update(variable_of[fact] for fact in axiom.body)
        return variable_of, needs, writes
