"""What every question takes. The Python functions, the command line and the engines all build a `Request`."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import Instance, Problem
from planning_ksearch.model.step_patterns import Constraints, patterns
from planning_ksearch.runtime.checks import anything, at_least, flag, name_or_function, optional, positive_integer
from planning_ksearch.runtime.limits import Limited
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Results


class Request(Limited, ABC):
    heuristic = Option("auto", name_or_function, "what guides the search; auto grows stronger as the search goes on")
    keep_all_actions = Option(False, flag, "also use actions that cannot help the goal")
    using = Option((), patterns, 'only plans with a step that matches P, such as "drive * depot"', metavar="P")
    avoiding = Option((), patterns, "only plans with no step that matches P", metavar="P")
    threads = Option(
        None,
        optional(positive_integer),
        "cores to use, which never changes the answer (default: those available, at most 2)",
        metavar="N",
        parse=int,
    )
    # The steps of a valid plan, which the plan finder starts from.
    known_plan = Option(None, anything)

    def answer(self, problem: Problem[Any]) -> Results[Any]:
        """The limits count from this call."""
        if not isinstance(problem, Problem):
            raise OptionError(f"expected a task from load() or a graph, not {type(problem).__name__}")
        return self._answer(problem, self.start())

    def start(self) -> Run:
        return Run(self.time_limit, self.memory_limit, self.threads)

    @abstractmethod
    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]: ...

    def prepare(self, problem: Problem[Any], run: Run, goals: Sequence[Any] | None = None) -> Instance[Any]:
        """The problem under the constraints. `goals` replace its own goal."""
        constraints = Constraints(self.using, self.avoiding)
        instance = problem._prepare(run, goals=goals, keep_all_actions=self.keep_all_actions, constraints=constraints)
        instance.known_plan = self.known_plan
        return instance


class BoundedRequest(Request):
    quality = Option(None, at_least(1), "only plans that cost at most Q times the optimum", metavar="Q")
    max_cost = Option(None, at_least(0), "only plans that cost at most C", metavar="C")

    @property
    def bound(self) -> CostBound:
        return CostBound(self.quality, self.max_cost)


@dataclass(frozen=True)
class CostBound:
    """At most `quality` times the optimum and at most `max_cost`, both inclusive."""

    quality: Fraction | None = None
    max_cost: Fraction | None = None

    def __bool__(self) -> bool:
        return self.quality is not None or self.max_cost is not None

    def units(self, instance: Instance[Any], optimum: int | None) -> int:
        """The bound in the core's units, as far as it is known, and at most the highest cost that the core holds."""
        bound = _core.INFINITY - 1 if self.max_cost is None else instance.units(self.max_cost)
        if self.quality is not None and optimum is not None:
            bound = min(bound, math.floor(self.quality * optimum))
        return bound

    def select(self, plans: list[Any]) -> list[Any]:
        """Those of these plans, cheapest first, that are within `quality` times the cost of the first."""
        if self.quality is None or not plans:
            return plans
        return [plan for plan in plans if plan.cost <= self.quality * plans[0].cost]

    def exceeds_core(self, instance: Instance[Any], optimum: int) -> bool:
        """Whether it admits costs that the core cannot hold, which `units` cuts off."""
        return (self.max_cost is None or self.max_cost * instance.cost_scale >= _core.INFINITY) and (
            self.quality is None or self.quality * optimum >= _core.INFINITY
        )
