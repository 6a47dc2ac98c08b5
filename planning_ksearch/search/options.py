"""Checks of the options that several searches share."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch._problem import Instance, Problem
from planning_ksearch.errors import OptionError


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise OptionError(f"expected a task from load() or a graph, not {type(problem).__name__}")


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"unknown {what} {value!r}; choose from {', '.join(choices)}")


def positive_integer(what: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or operator.index(value) < 1:
        raise OptionError(f"{what} must be a whole number of at least 1, not {value!r}")
    return operator.index(value)


def exact(what: str, value: object, least: int) -> Fraction | None:
    """A number as it was written: the float 1.1 is 11/10. None and infinity are no bound."""
    if value is None or value == math.inf:
        return None
    try:
        # Expanding an exponent of many digits would take hours.
        number = None if re.search(r"[eE][-+]?[\d_]{5}", str(value)) else Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        number = None
    if number is None or number < least:
        raise OptionError(f"{what} must be a number of at least {least}, not {value!r}")
    return number


@dataclass(frozen=True)
class CostBound:
    """At most `quality` times the optimum and at most `max_cost`, both inclusive."""

    quality: Fraction | None = None
    max_cost: Fraction | None = None

    @classmethod
    def of(cls, quality: object, max_cost: object) -> CostBound:
        return cls(exact("quality", quality, 1), exact("the maximum cost", max_cost, 0))

    def __bool__(self) -> bool:
        return self.quality is not None or self.max_cost is not None

    def units(self, instance: Instance[Any], optimum: int | None) -> int:
        """The bound in the core's units, as far as it is known."""
        bound = _core.INFINITY - 1 if self.max_cost is None else instance.units(self.max_cost)
        if self.quality is not None and optimum is not None:
            bound = min(bound, math.floor(self.quality * optimum))
        return bound
