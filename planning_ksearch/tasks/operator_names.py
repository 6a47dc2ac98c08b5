"""The names of a ground task's operators, as plans print them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from planning_ksearch import _core
from planning_ksearch.grounding.task import GroundTask


class OperatorNames:
    """Naming all operators can take longer than a short search does, so the first plans are named step by step."""

    def __init__(self, ground: GroundTask) -> None:
        self._ground = ground
        self._steps_left = len(ground.operators) // 8

    @cached_property
    def all(self) -> list[str]:
        names = list(map(str, self._ground.actions))
        return [names[operator.action] for operator in self._ground.operators]

    def of_labels(self, labels: Sequence[int]) -> tuple[str, ...]:
        if self._steps_left <= 0:
            return tuple(map(self.all.__getitem__, labels))
        self._steps_left -= len(labels)
        actions, operators = self._ground.actions, self._ground.operators
        return tuple([str(actions[operators[label].action]) for label in labels])

    def of_batch(self, batch: _core.PathBatch) -> list[tuple[str, ...]]:
        if self._steps_left > 0:
            return [self.of_labels(batch.labels(path)) for path in range(len(batch))]
        names = self.all
        return [batch.names(path, names) for path in range(len(batch))]
