"""What the core asks about edges: it comes from memory, from the cache or from a call."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from planning_ksearch._core import INFINITY
from planning_ksearch.errors import LimitReached
from planning_ksearch.estimators.answers import AnswerReader, Question, Request, Units
from planning_ksearch.estimators.calling.call import Call
from planning_ksearch.estimators.calling.caller import Caller
from planning_ksearch.estimators.layers import Layer
from planning_ksearch.model.estimable import Estimable

if TYPE_CHECKING:
    from planning_ksearch.estimators.cache.store import Cache


class Oracle:
    """Bounds count in units of 1 / `scale`. If `monitored`, several states stand for one of the problem's."""

    def __init__(
        self,
        instance: Estimable[Any],
        layers: Sequence[Layer],
        scale: int,
        caller: Caller,
        cache: Cache | None,
        monitored: bool,
    ) -> None:
        self.instance, self.layers, self.scale = instance, layers, scale
        self._caller, self._cache, self._monitored = caller, cache, monitored
        self._readers = [AnswerReader(i, layer.name, scale, i == len(layers)) for i, layer in enumerate(layers, 1)]
        self._identities = [cache.known_as(layer.identity) if cache else "" for layer in layers]
        self.calls, self.cached = caller.call_limit.calls, [0] * len(layers)
        self.calls_left = caller.call_limit.left
        instance.run.details.update(calls=self.calls, cached=self.cached)
        # The core keeps the leading state-independent layers by label.
        self.shared_layers = 0
        while instance.shared_labels and self.shared_layers < len(layers) and not layers[self.shared_layers].per_edge:
            self.shared_layers += 1
        # Several labels may be one action, and a state-independent layer may follow a state-dependent one.
        self._remembered: list[dict[object, Units]] = [{} for _ in layers]
        self._actions: dict[int, Any] = {}
        # Listed bounds only count as state-dependent, so the core may repeat them while no call needs watching.
        self.tabled_layers = 0
        if instance.shared_labels and cache is None and not (caller.call_limit.limited or monitored):
            self.tabled_layers = len(list(takewhile(_is_tabled, layers[self.shared_layers :])))

    def count_repeats(self, applications: Sequence[int]) -> None:
        """Each application of a tabled layer stands for a call."""
        for index in range(self.shared_layers, self.shared_layers + self.tabled_layers):
            self.calls[index] = max(self.calls[index], applications[index])

    def round_size(self, index: int) -> int:
        """How many edges the layer can be asked about in the time of one, as far as calls are left."""
        layer = self.layers[index]
        return int(max(1, min((layer.batch or 1) * layer.concurrency, self.calls_left(index), INFINITY)))

    def by_action(self, index: int) -> bool:
        """Whether one answer of the layer serves all edges of an action."""
        return bool(self.instance.shared_labels) and not self.layers[index].per_edge

    def fills_batches(self, index: int) -> bool:
        """A guess goes through this layer and all earlier ones, so none may have a limit or an infinite price."""
        plentiful = all(self.calls_left(i) == math.inf and self.layers[i].price != math.inf for i in range(index + 1))
        return plentiful and self.layers[index].waits and (self.layers[index].batch or 1) > 1

    def number(self, units: int) -> int | Fraction | float:
        if units >= INFINITY:
            return math.inf
        return units // self.scale if units % self.scale == 0 else Fraction(units, self.scale)

    def units(self, bound: Fraction | None) -> int:
        return INFINITY if bound is None else min(math.floor(bound * self.scale), INFINITY)

    def ask(self, index: int, requests: list[Request]) -> list[Units]:
        """The tightest bounds once layer `index` is applied."""
        reader = self._readers[index]
        by_action = self.by_action(index)
        if len(requests) == 1 and not (by_action or self._monitored):  # as nearly always with one call at a time
            question = Question(requests[0], self._edge(requests[0]))
            return [reader.tighten(question, *(self._look_up(index, question) or self._call(index, [question])))]
        answers = self._remembered[index] if by_action or self._monitored else {}
        questions, due = [], {}
        for request in requests:
            question = Question(request, self._edge(request))
            subject = question.edge if by_action else request
            if self._monitored and not by_action:
                subject = question.edge, self.instance.state(request[0])
            questions.append((subject, question))
            if subject not in answers and subject not in due:
                if known := self._look_up(index, question):
                    answers[subject] = known[0]
                else:
                    due[subject] = question
        if due:
            answers.update(zip(due, self._call(index, list(due.values())), strict=True))
        return [reader.tighten(question, answers[subject]) for subject, question in questions]

    def _edge(self, request: Request) -> Any:
        source, label, target = request[:3]
        if not self.instance.shared_labels:
            return self.instance.edge(source, label, target)
        if label not in self._actions:
            self._actions[label] = self.instance.edge(source, label, target)
        return self._actions[label]

    def _look_up(self, index: int, question: Question) -> list[Units]:
        """The answer if it needs no call. Otherwise none, and the question is made ready for one."""
        layer, edge = self.layers[index], question.edge
        question.listed = None if layer.config is None else layer.config.listed(edge)
        if question.request[3] == INFINITY or (question.listed is None and layer.function is None):
            return [None]
        if layer.reads_state or (layer.per_edge and self._cache is not None):
            question.state = self.instance.state(question.request[0])
        if self._cache is not None:
            # Listed bounds are their own identity, so editing one row of a table leaves the others cached.
            identity = self._identities[index] if question.listed is None else f"{index} {question.listed}"
            question.key = identity, f"{edge}\n{edge!r}\n{question.state!r}"
            for answer in self._cache.get(*question.key):
                self.cached[index] += 1
                return [self._readers[index].round(question, answer)]
        return []

    def _call(self, index: int, due: list[Question]) -> list[Units]:
        layer, reader = self.layers[index], self._readers[index]
        left, size = self.calls_left(index), layer.batch or 1
        if len(due) == 1 <= left:
            return self._caller.make(index, [Call(layer, reader, self._cache, due)])
        paid = due[: int(min(len(due), left))]
        calls = [Call(layer, reader, self._cache, paid[i : i + size]) for i in range(0, len(paid), size)]
        bounds = self._caller.make(index, calls)
        if len(paid) < len(due):
            raise LimitReached("budget")
        return bounds


def _is_tabled(layer: Layer) -> bool:
    return layer.per_edge and not layer.waits
