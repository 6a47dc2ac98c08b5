"""The count of calls, and its limit."""

from __future__ import annotations

import math
import numbers
import threading
from typing import Any

from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.runtime.checks import shown


class CallLimit:
    """`max_calls` is one limit for all layers together, or one for each. `calls` counts by layer."""

    def __init__(self, max_calls: object, layers: int) -> None:
        max_calls = getattr(max_calls, "tolist", lambda: max_calls)()  # numpy's arrays
        if not isinstance(max_calls, list | tuple):
            self._total, self._by_layer = _checked(max_calls), [math.inf] * layers
        elif len(max_calls) == layers:
            self._total, self._by_layer = math.inf, list(map(_checked, max_calls))
        else:
            raise OptionError(f"max_calls is one number, or one for each of the {layers} layers, not {len(max_calls)}")
        self.limited = min(self._total, *self._by_layer) < math.inf
        self.calls = [0] * layers
        self._lock = threading.Lock()

    def left(self, index: int) -> float:
        if not self.limited:
            return math.inf
        return min(self._total - sum(self.calls), self._by_layer[index] - self.calls[index])

    def charge(self, index: int, calls: int) -> None:
        with self._lock:
            if self.limited and calls > self.left(index):
                raise LimitReached("budget")
            self.calls[index] += calls


def _checked(value: Any) -> float:
    if value is None or value == math.inf:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 0:
        raise OptionError(f"max_calls must be whole numbers of at least 0, not {shown(value)}")
    return int(value)
