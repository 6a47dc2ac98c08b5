"""Checking, rounding and tightening what an estimator returns."""

from __future__ import annotations

import math
import numbers
import reprlib
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from planning_ksearch._core import INFINITY
from planning_ksearch.errors import EstimatorError
from planning_ksearch.estimators.layers import Answer

# Source, label, target, and the bounds of the earlier layers. The lower one is negative if none of them answered.
Request = tuple[int, int, int, int, int]
Units = tuple[int, int] | None

_LARGEST_UNITS = 1 << 56
_NEVER_BOUNDS = (str, bytes, set, frozenset, dict)


@dataclass(slots=True)
class Question:
    request: Request
    edge: Any
    state: Any = None
    listed: object = None  # the bounds that the config has for it
    key: tuple[str, str] = ("", "")  # in the cache


@dataclass(frozen=True)
class AnswerReader:
    """Reads the answers of the layer with this `number` and `name` into units of 1 / `scale`."""

    number: int
    name: str | None
    scale: int
    last: bool

    def read(self, question: Question, raw: Any) -> Answer:
        if raw is None:
            return None
        if type(raw) is int and raw >= 0:
            return raw, math.inf
        try:
            if isinstance(raw, _NEVER_BOUNDS):
                raise TypeError
            lower, upper = raw if isinstance(raw, tuple) or getattr(raw, "ndim", isinstance(raw, list)) else (raw, None)
            lower, upper = _exact(lower), math.inf if upper is None else _exact(upper)
        except (TypeError, ValueError):
            fault = "expected a lower bound, a pair (lower, upper) or None"
            raise self.error(question, f"returned {reprlib.repr(raw)}; {fault}") from None
        if not (lower >= 0 and upper >= 0):
            fault = "a bound cannot be negative" if lower < 0 or upper < 0 else "a bound cannot be NaN"
            raise self.error(question, f"returned {reprlib.repr(raw)}; {fault}")
        return lower, upper

    def round(self, question: Question, answer: Answer) -> Units:
        if answer is None:
            return None
        lower, upper = _units(answer[0], self.scale), _units(answer[1], self.scale)
        if lower >= _LARGEST_UNITS and answer[0] != math.inf:
            most = _LARGEST_UNITS / self.scale
            fault = f"returned a bound above {most:.3g}, which overflows; choose a coarser resolution"
            raise self.error(question, fault)
        if lower > upper:
            raise self.error(question, f"returned {self._show(lower, upper)}; lower exceeds upper")
        return lower, min(upper, INFINITY)

    def tighten(self, question: Question, bounds: Units) -> Units:
        """Definition 3: a looser bound is fine, but the intervals must overlap."""
        lower, upper = question.request[3:]
        if bounds is None:
            if lower < 0 and self.last:
                raise self.error(question, "has no estimate, and neither has any earlier layer")
            return None
        if bounds[0] > upper or bounds[1] < lower:
            earlier = self._show(max(lower, 0), upper)
            raise self.error(question, f"returned {self._show(*bounds)}, which contradicts the earlier {earlier}")
        return max(lower, bounds[0]), min(upper, bounds[1])

    def error(self, question: Question, fault: str) -> EstimatorError:
        layer = f"layer {self.number}" + (f" ({self.name})" if self.name else "")
        return EstimatorError(f"for ({question.edge}), {layer} {fault}", question.edge, self.number)

    def _show(self, *bounds: int) -> str:
        lower, upper = (math.inf if units >= INFINITY else units / self.scale for units in bounds)
        return f"({lower:.15g}, {upper:.15g})"


def _exact(value: Any) -> int | Fraction | float:
    if type(value) is int or type(value) is float or type(value) is Fraction:
        return value
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise TypeError
    if isinstance(value, numbers.Integral):
        return int(value)
    return Fraction(value) if isinstance(value, Decimal) and value.is_finite() else float(value)


def _units(bound: int | Fraction | float, scale: int) -> int:
    """Exactly `round(Fraction(bound) * scale)`, which would take longer than a cheap estimator does."""
    if type(bound) is int:
        return bound * scale
    if bound == math.inf:
        return INFINITY
    numerator, denominator = bound.as_integer_ratio()
    units, rest = divmod(numerator * scale, denominator)
    return units + (2 * rest + units % 2 > denominator)
