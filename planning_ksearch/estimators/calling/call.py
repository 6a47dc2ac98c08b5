"""One call of an estimator, about one edge or a batch of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from planning_ksearch.errors import EstimatorError
from planning_ksearch.estimators.answers import AnswerReader, Question, Units
from planning_ksearch.estimators.calling.supervisor import Supervisor
from planning_ksearch.estimators.layers import Layer

if TYPE_CHECKING:
    from planning_ksearch.estimators.cache.store import Cache


class Call:
    """It is created on the search's thread. Any thread may then `invoke` it and `accept` the reply."""

    __slots__ = ("_arguments", "_asked", "_cache", "_layer", "_reader", "questions")

    def __init__(self, layer: Layer, reader: AnswerReader, cache: Cache | None, questions: list[Question]) -> None:
        self._layer, self._reader, self._cache, self.questions = layer, reader, cache, questions
        if layer.batch:
            self._asked = asked = [question for question in questions if question.listed is None]
            arguments = [q.edge for q in asked], [q.state for q in asked]
        else:
            self._asked = questions if questions[0].listed is None else []
            arguments = questions[0].edge, questions[0].state
        self._arguments: Sequence[Any] = arguments[: 1 + layer.reads_state]
        if layer.translations:
            pairs = zip(layer.translations, self._arguments, strict=False)
            self._arguments = [list(map(to, given)) if layer.batch else to(given) for to, given in pairs]

    def invoke(self, supervisor: Supervisor, deadline: float = math.inf) -> list[object]:
        """The function's reply to each question that is not listed. An awaitable is cancelled at the deadline."""
        layer = self._layer
        if layer.latency:
            supervisor.sleep(layer.latency, grace=True)
        if not self._asked or layer.function is None:
            return []
        reply = layer.function(*self._arguments)
        if hasattr(reply, "__await__"):
            reply = supervisor.result_of(reply, deadline)
        return list(reply) if layer.batch else [reply]

    def accept(self, replies: list[object]) -> list[Units]:
        """The bounds for each question. The good answers of a batch are cached even if another is bad."""
        reader, cache = self._reader, self._cache
        if len(replies) != len(self._asked):
            raise reader.error(self._asked[0], f"returned {len(replies)} answers for a batch of {len(self._asked)}")
        left, bounds, faults, good = iter(replies), [], [], []
        for question in self.questions:
            try:
                answer = reader.read(question, next(left) if question.listed is None else question.listed)
                bounds.append(reader.round(question, answer))
                if cache is not None:
                    reader.tighten(question, bounds[-1])
                    good.append((*question.key, answer))
            except EstimatorError as fault:
                faults.append(fault)
        if cache is not None:
            cache.put(good)
        if faults:
            raise faults[0]
        return bounds

    def failure(self, fault: str, attempts: int) -> EstimatorError:
        batch = f" (in a batch of {len(self._asked)})" if len(self._asked) > 1 else ""
        repeated = f", on the last of {attempts} attempts" if attempts > 1 else ""
        return self._reader.error((self._asked or self.questions)[0], fault + batch + repeated)
