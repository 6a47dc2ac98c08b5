"""The options that allow plans which are not proved to be the best, and the measure of how good such plans are."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import Number, exact, flag
from planning_ksearch.runtime.options import Option, Options
from planning_ksearch.scheduling.sharing import Mode


def _factor(what: str, value: object) -> Fraction | None:
    if value is not None and (isinstance(value, bool) or value == math.inf):
        raise OptionError(f"{what} must be a finite number of at least 1, not {value!r}")
    return exact(what, value, 1)


class Approximation(Options):
    quick = Option(False, flag, "take the first plans that are found, and say how far they may be from the best")
    suboptimality = Option(
        None, _factor, "stop once the plans are proved to cost at most B times the best", metavar="B"
    )
    anytime = Option(False, flag, "find ever cheaper plans until they are exact; at a limit, give the best found")

    def check(self) -> None:
        if len(given := [name for name in Approximation.declared if getattr(self, name)]) > 1:
            first, second = map(self.spell, given[:2])
            raise OptionError(f"{first} cannot go with {second}: each says when the search ends, so choose one")

    @property
    def mode(self) -> Mode:
        return next((Mode(name) for name in Approximation.declared if getattr(self, name)), Mode.EXACT)

    def is_good_enough(self, highest_cost: Number, lower_bound: Number) -> bool:
        """Whether the search may end, now that it has as many plans as were asked for."""
        return self.quick or highest_cost <= (self.suboptimality or 1) * lower_bound


def suboptimality(highest_cost: Number, lower_bound: Number) -> Number | None:
    """Each plan costs at most this many times as much as the best plan of its rank. None if no factor is proved."""
    if highest_cost <= lower_bound:
        return 1
    return None if lower_bound == 0 else Fraction(highest_cost) / Fraction(lower_bound)


def cheapest_distinct(plans: Iterable[Any], identity: Callable[[Any], Hashable]) -> list[Any]:
    """One plan for each identity, cheapest first. Where the order of steps changes the cost, a cheapest order stays."""
    best: dict[Hashable, Any] = {}
    for plan in sorted(plans, key=lambda plan: plan.cost):
        best.setdefault(identity(plan), plan)
    return list(best.values())


def worst(factors: Sequence[Number | None]) -> Number | None:
    """The suboptimality of several answers together."""
    return None if None in factors else max(filter(None, factors), default=None)
