"""Requests."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import Instance, Problem
from planning_ksearch.runtime.checks import exact


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise OptionError(f"expected a task from load() or a graph, not {type(problem).__name__}")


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
