"""How kA* combines the goals' heuristics, and the theorems that say which combinations are safe."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.checks import check_choice

NAMES = ("min", "max", "mean", "median", "projection")


@dataclass(frozen=True)
class Aggregation:
    """Your own way for kA* to combine the goals' estimates, together with the properties that you promise for it.

    Creating one raises no errors. `one_to_many` raises `OptionError` unless it is declared admissible or consistent.

    Args:
        function: A function that maps the list of the estimates of the unanswered goals to one number.
        admissible: The result never exceeds the smallest estimate.
        consistent: From one state to the next, the result never falls by more than the estimate that falls most.
        antitone: The result never falls when a goal is taken away. Lazy updating needs this.

    Examples:
        >>> import planning_ksearch as ks
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> half_min = ks.Aggregation(lambda estimates: min(estimates) / 2, admissible=True, antitone=True)
        >>> [answer.plans[0].cost for answer in ks.one_to_many(graph, ["park", "work"], aggregate=half_min)]
        [1, 3]

    References:
        Stern, Goldenberg, Saffidine and Felner, "Heuristic Search for One-to-Many Shortest Path Queries".
    """

    function: Callable[[list[Any]], Any]
    _: KW_ONLY
    admissible: bool = False
    consistent: bool = False
    antitone: bool = False


class Rule:
    """An aggregation and a way of updating that the theorems allow."""

    def __init__(self, aggregate: object, update: object) -> None:
        self._custom = aggregate if isinstance(aggregate, Aggregation) else None
        if self._custom is not None:
            if not callable(self._custom.function):
                raise OptionError("an Aggregation needs a function that takes a list of estimates")
            self.name, self.admissible, antitone = "custom", bool(self._custom.admissible), self._custom.antitone
            if not (self.admissible or self._custom.consistent):
                raise OptionError(
                    "an aggregation that is neither admissible nor consistent can lead kA* to a suboptimal plan "
                    "(Theorems 1 and 2 of the kA* paper); declare one of the two, if it holds"
                )
        elif aggregate == "sum" or aggregate is sum:
            raise OptionError(
                "sum is not a consistent aggregation, so it can lead kA* to a suboptimal plan whatever the heuristics "
                "(Corollary 3 of the kA* paper); use min or mean"
            )
        elif callable(aggregate):
            raise OptionError("declare what the function promises, as in Aggregation(function, admissible=True)")
        else:
            check_choice("aggregation", aggregate, NAMES)
            self.name = str(aggregate)
            self.admissible = antitone = aggregate == "min"
        if update == "lazy" and not antitone:
            raise OptionError(
                f"lazy updating needs an antitone aggregation, such as min: {self.name} can fall when a goal is "
                "answered, and a state left with its stale value can lead kA* to a suboptimal plan; update eagerly"
            )
        self.lazy = bool(antitone) and self.admissible and update != "eager"

    def check(self, heuristic: _core.Heuristic) -> _core.Heuristic:
        if not (self.admissible or heuristic.consistent):
            raise OptionError(
                f"the aggregation {self.name} needs consistent heuristics, and this one is only admissible, which can "
                "lead kA* to a suboptimal plan (Theorem 2 of the kA* paper); use min, or a consistent heuristic"
            )
        return heuristic

    def build(
        self, instance: Instance[Any], goals: Sequence[int], heuristics: Sequence[_core.Heuristic]
    ) -> _core.goals.Aggregation:
        function = None if self._custom is None else _in_units(self._custom, instance)
        checked = [self.check(heuristic) for heuristic in heuristics]
        return _core.goals.Aggregation(_core.goals.Kind[self.name], goals, checked, function, self.admissible)


def _in_units(aggregation: Aggregation, instance: Instance[Any]) -> Callable[[list[int]], int]:
    def aggregate(units: list[int]) -> int:
        estimates = [instance.cost(h) for h in units]
        least = min(estimates)
        value: Any = aggregation.function(estimates)
        if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
            raise OptionError(f"the aggregation returned {value!r}; it must be a finite number of at least 0")
        result = instance.units(Fraction(str(value)))
        if not aggregation.admissible:
            return result
        if float(value) > least and not math.isclose(value, least):
            raise OptionError(f"the aggregation is declared admissible, but {value} exceeds the estimate {least}")
        return min(result, *units)

    return aggregate
