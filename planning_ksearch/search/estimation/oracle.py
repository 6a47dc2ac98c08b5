"""The one place where estimators are called: it counts, checks, remembers and rounds their answers."""

from __future__ import annotations

import math
import numbers
import reprlib
import time
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import takewhile
from typing import TYPE_CHECKING, Any, NoReturn

from planning_ksearch._core import INFINITY
from planning_ksearch.errors import EstimatorError, LimitReached, OptionError
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.search.estimation.layers import Answer, Layer

if TYPE_CHECKING:
    from planning_ksearch.search.estimation.cache import Cache

# Source, label, target, and the bounds of the earlier layers. The lower one is negative if none of them answered.
Request = tuple[int, int, int, int, int]
Units = tuple[int, int] | None

_LARGEST = 1 << 56
_NAP = 0.02


@dataclass(frozen=True)
class CallLimit:
    total: float
    by_layer: tuple[float, ...]

    @classmethod
    def of(cls, given: object, layers: int) -> CallLimit:
        def checked(value: Any) -> float:
            if value is None or value == math.inf:
                return math.inf
            if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 0:
                raise OptionError(f"max_calls must be whole numbers of at least 0, not {value!r}")
            return int(value)

        if not isinstance(given, list | tuple):
            return cls(checked(given), (math.inf,) * layers)
        if len(given) != layers:
            raise OptionError(f"max_calls is one number, or one for each of the {layers} layers, not {len(given)}")
        return cls(math.inf, tuple(map(checked, given)))


@dataclass(slots=True)
class _Question:
    request: Request
    edge: Any
    state: Any = None
    listed: object = None  # the bounds that the config has for it
    key: tuple[str, str] = ("", "")  # in the cache


class Oracle:
    """Bounds count in units of 1 / `scale`."""

    def __init__(
        self, instance: Estimable[Any], layers: Sequence[Layer], scale: int, limit: CallLimit, cache: Cache | None
    ) -> None:
        self.instance, self.layers, self.scale = instance, layers, scale
        self._limit, self._cache = limit, cache
        self.calls, self.cached = [0] * len(layers), [0] * len(layers)
        instance.run.details.update(calls=self.calls, cached=self.cached)
        # The core keeps the leading state-independent layers by label.
        self.shared_layers = 0
        while instance.shared_labels and self.shared_layers < len(layers) and not layers[self.shared_layers].per_edge:
            self.shared_layers += 1
        # Several labels may be one action, and a state-independent layer may follow a state-dependent one.
        self._by_action: list[dict[object, Units]] = [{} for _ in layers]
        self._actions: dict[int, Any] = {}
        # Listed bounds only count as state-dependent, so the core may repeat them while no call needs watching.
        self.tabled_layers = 0
        if instance.shared_labels and cache is None and min(limit.total, *limit.by_layer) == math.inf:
            self.tabled_layers = len(list(takewhile(_is_tabled, layers[self.shared_layers :])))

    def count_repeats(self, applications: Sequence[int]) -> None:
        """Each application of a tabled layer stands for a call."""
        for index in range(self.shared_layers, self.shared_layers + self.tabled_layers):
            self.calls[index] = max(self.calls[index], applications[index])

    def calls_left(self, index: int) -> float:
        return min(self._limit.total - sum(self.calls), self._limit.by_layer[index] - self.calls[index])

    def number(self, units: int) -> int | Fraction | float:
        if units >= INFINITY:
            return math.inf
        return units // self.scale if units % self.scale == 0 else Fraction(units, self.scale)

    def units(self, bound: Fraction | None) -> int:
        return INFINITY if bound is None else min(math.floor(bound * self.scale), INFINITY)

    def ask(self, index: int, requests: list[Request]) -> list[Units]:
        """The tightest bounds once layer `index` is applied."""
        layer = self.layers[index]
        by_action = bool(self.instance.shared_labels) and not layer.per_edge
        answers = self._by_action[index] if by_action else {}
        subjects, due = [], []
        for request in requests:
            edge = self._edge(request)
            subjects.append(subject := edge if by_action else request)
            if subject not in answers:
                answers[subject] = None
                if question := self._question(index, request, edge, answers, subject):
                    due.append((subject, question))
                if len(due) == (layer.batch or 1):
                    self._call(index, due, answers)
        self._call(index, due, answers)
        return [self._tighten(index, r, answers[subject]) for r, subject in zip(requests, subjects, strict=True)]

    def _edge(self, request: Request) -> Any:
        source, label, target = request[:3]
        if not self.instance.shared_labels:
            return self.instance.edge(source, label, target)
        if label not in self._actions:
            self._actions[label] = self.instance.edge(source, label, target)
        return self._actions[label]

    def _question(
        self, index: int, request: Request, edge: Any, answers: dict[object, Units], subject: object
    ) -> _Question | None:
        """None if no call is needed."""
        layer, question = self.layers[index], _Question(request, edge)
        question.listed = None if layer.config is None else layer.config.listed(edge)
        if request[3] == INFINITY or (question.listed is None and layer.function is None):
            return None
        if layer.reads_state or (layer.per_edge and self._cache is not None):
            question.state = self.instance.state(request[0])
        if self._cache is not None:
            # Listed bounds are their own identity, so editing one row of a table leaves the others cached.
            identity = f"{index} {question.listed}" if question.listed is not None else str(layer.identity)
            question.key = identity, f"{edge}\n{edge!r}\n{question.state!r}"
            for answer in self._cache.get(*question.key):
                self.cached[index] += 1
                answers[subject] = self._round(index, question, answer)
                return None
        return question

    def _call(self, index: int, due: list[tuple[Any, _Question]], answers: dict[object, Units]) -> None:
        """Consumes `due`. The good answers of a batch are cached even if another is bad."""
        if not due:
            return
        self.instance.run.budget.check()
        paid = due[: int(min(len(due), self.calls_left(index)))]
        self.calls[index] += len(paid)
        faults, good = [], []
        for (subject, question), raw in zip(paid, self._invoke(index, [q for _, q in paid]), strict=True):
            try:
                answer = self._read(index, question, raw)
                answers[subject] = self._round(index, question, answer)
                if self._cache is not None:
                    self._tighten(index, question.request, answers[subject])
                    good.append((*question.key, answer))
            except EstimatorError as fault:
                faults.append(fault)
        if self._cache is not None:
            self._cache.put(good)
        if faults:
            raise faults[0]
        if len(paid) < len(due):
            raise LimitReached("budget")
        due.clear()

    def _invoke(self, index: int, questions: list[_Question]) -> list[object]:
        layer = self.layers[index]
        if questions and layer.config is not None and layer.config.latency:
            until = time.monotonic() + layer.config.latency
            while (left := until - time.monotonic()) > 0:
                time.sleep(min(left, _NAP))
                self.instance.run.budget.check()
        asked = [question for question in questions if question.listed is None]
        if not asked or layer.function is None:
            return [question.listed for question in questions]
        columns = [[q.edge for q in asked], [q.state for q in asked]][: 1 + layer.reads_state]
        try:
            raws = list(layer.function(*columns)) if layer.batch else [layer.function(*(c[0] for c in columns))]
        except (Exception, SystemExit) as error:
            others = f" (in a batch of {len(asked)})" if len(asked) > 1 else ""
            self._fail(index, asked[0].request, f"raised {type(error).__name__}: {error}{others}", error)
        if len(raws) != len(asked):
            self._fail(index, asked[0].request, f"returned {len(raws)} answers for a batch of {len(asked)}")
        replies = iter(raws)
        return [next(replies) if question.listed is None else question.listed for question in questions]

    def _read(self, index: int, question: _Question, raw: Any) -> Answer:
        if raw is None:
            return None
        try:
            if isinstance(raw, str | bytes | set | frozenset | dict):
                raise TypeError
            lower, upper = raw if isinstance(raw, tuple) or getattr(raw, "ndim", isinstance(raw, list)) else (raw, None)
            lower, upper = _exact(lower), math.inf if upper is None else _exact(upper)
        except (TypeError, ValueError):
            fault = "expected a lower bound, a pair (lower, upper) or None"
            self._fail(index, question.request, f"returned {reprlib.repr(raw)}; {fault}")
        if not (lower >= 0 and upper >= 0):
            fault = "a bound cannot be negative" if lower < 0 or upper < 0 else "a bound cannot be NaN"
            self._fail(index, question.request, f"returned {reprlib.repr(raw)}; {fault}")
        return lower, upper

    def _round(self, index: int, question: _Question, answer: Answer) -> Units:
        if answer is None:
            return None
        lower, upper = (INFINITY if bound == math.inf else round(bound * self.scale) for bound in answer)
        if lower >= _LARGEST and answer[0] != math.inf:
            fault = f"returned a bound above {_LARGEST / self.scale:.3g}, which overflows; choose a coarser resolution"
            self._fail(index, question.request, fault)
        if lower > upper:
            self._fail(index, question.request, f"returned {self._show(lower, upper)}; lower exceeds upper")
        return lower, min(upper, INFINITY)

    def _tighten(self, index: int, request: Request, bounds: Units) -> Units:
        """Definition 3: a looser bound is fine, but the intervals must overlap."""
        lower, upper = request[3:]
        if bounds is None:
            if lower < 0 and index == len(self.layers) - 1:
                self._fail(index, request, "has no estimate, and neither has any earlier layer")
            return None
        if bounds[0] > upper or bounds[1] < lower:
            earlier = self._show(max(lower, 0), upper)
            self._fail(index, request, f"returned {self._show(*bounds)}, which contradicts the earlier {earlier}")
        return max(lower, bounds[0]), min(upper, bounds[1])

    def _show(self, lower: int, upper: int) -> str:
        return f"({float(self.number(lower)):.15g}, {float(self.number(upper)):.15g})"

    def _fail(self, index: int, request: Request, fault: str, cause: BaseException | None = None) -> NoReturn:
        name, edge = self.layers[index].name, self._edge(request)
        layer = f"layer {index + 1}" + (f" ({name})" if name else "")
        raise EstimatorError(f"for ({edge}), {layer} {fault}", edge, index + 1) from cause


def _is_tabled(layer: Layer) -> bool:
    return layer.per_edge and layer.function is None and layer.config is not None and not layer.config.latency


def _exact(value: Any) -> int | Fraction | float:
    """A float stays one only if it is infinite or NaN."""
    if type(value) is int or type(value) is Fraction:
        return value
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise TypeError
    if isinstance(value, numbers.Integral):
        return int(value)
    if not math.isfinite(value):
        return float(value)
    return Fraction(value if isinstance(value, Decimal) else float(value))
