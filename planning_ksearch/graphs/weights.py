"""Weights and estimates in the core's fixed point.

Whole numbers and decimals are exact where they fit. Any other weight goes to the nearest unit, but never down by more
than one part in 2^24. Estimates shrink by one part in 2^20 and are rounded down. The second margin outweighs the first,
so at any resolution an admissible or consistent heuristic stays so.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.runtime.checks import Number, number, shown

# For weights that are not known in advance.
DEFAULT_SCALE = 10**9
# Floats such as 0.25 or 1.1 are taken as the decimals they print as, up to this many places.
FLOAT_PLACES = range(5)
_FEWEST_PLACES = 6


@dataclass(frozen=True)
class Scale:
    """A unit is 1 / `units` of cost. `exact` if no weight was rounded. `floats` if costs go back as floats."""

    units: int = 1
    exact: bool = True
    floats: bool = False

    def cost(self, units: int) -> Number:
        if self.floats:
            return units / self.units
        return units // self.units if units % self.units == 0 else Fraction(units, self.units)

    def weight(self, weight: Number) -> int:
        scaled = weight * self.units
        if scaled >= _core.graphs.MAX_EDGE_COST:
            raise too_heavy(weight, self.units)
        whole = int(scaled)
        rest = scaled - whole
        return whole + (rest > min(0.5, scaled * 2**-24)) if rest else whole

    def distorts(self, weight: Any) -> Any:
        """Whether rounding changes a weight by over a millionth. For an array, whether it changes each."""
        scaled = weight * self.units
        return abs((scaled + 0.5) // 1 - scaled) > scaled * 1e-6

    def estimate(self, value: Number, whole: bool) -> int:
        """`whole` if the heuristic gives whole numbers, which need no margin and so keep their ties."""
        scaled = min(value * self.units, _core.INFINITY - 1)
        if whole or (self.exact and self.units <= 10 ** FLOAT_PLACES[-1]):
            # True costs are whole units here, so 2.9999999999999996 may count as 3.
            return math.floor(scaled + 2**-10 if isinstance(scaled, float) else scaled)
        return math.floor(scaled * (1 - 2**-20))


def bad_weight(tail: object, head: object, weight: object) -> InputError:
    edge = f"the edge from {tail!r} to {head!r}"
    return InputError(f"{edge} weighs {shown(weight)}; a weight must be a number of at least 0")


def rounding_warning(scale: Scale) -> str:
    return f"the weights have too many digits, and are rounded to {1 / scale.units:g}; paths may tie or change places"


def too_heavy(weight: Number, units: int) -> InputError:
    advice = "give a coarser resolution, or scale the weights down" if units > 1 else "scale the weights down"
    return InputError(f"the weight {shown(weight, str)} is too large at a resolution of {1 / units:g}; {advice}")


def given_scale(resolution: object) -> int | None:
    if resolution is None:
        return None
    step = number(resolution)
    if step is None or not 1e-300 <= step <= 1 or not math.isclose(round(1 / step) * step, 1):
        raise OptionError(f"the resolution must be 1 divided by a whole number, such as 0.001, not {shown(resolution)}")
    return round(1 / Fraction(str(step)))


def fitting_scale(heaviest: float, total: float) -> int:
    """For weights that must be rounded: 13 digits of the heaviest, if a path over all edges then still fits."""
    places = min(12 - math.floor(math.log10(heaviest)), 17 - math.floor(math.log10(min(total, 1e300))), 300)
    return int(10 ** max(places, _FEWEST_PLACES))


def float_scale(heaviest: float, total: float, has_places: Callable[[int], bool]) -> Scale:
    """`has_places(n)` says whether all weights are decimals with at most n places."""
    for places in FLOAT_PLACES:
        if has_places(places):
            return Scale(10**places, floats=True)
    return Scale(fitting_scale(heaviest, total), exact=False, floats=True)


def choose_scale(weights: Collection[Number], given: int | None) -> Scale:
    """The scale for the finite weights of a whole graph."""
    floats = any(isinstance(weight, float) for weight in weights)
    if given is not None:
        return Scale(given, exact=False, floats=floats)
    heaviest = max(weights, default=0)
    if heaviest >= _core.graphs.MAX_EDGE_COST:
        raise too_heavy(heaviest, 1)
    total = sum(map(float, weights))
    if floats:
        return float_scale(float(heaviest), total, lambda n: all(round(w * 10**n) / 10**n == w for w in weights))
    # Exact for as long as a path can still take every edge, and the heaviest a thousand times.
    units, most = 1, _core.INFINITY / max(total, 1000 * float(heaviest), 1e-280)
    for denominator in {weight.denominator for weight in weights if isinstance(weight, Fraction)}:
        units = math.lcm(units, denominator)
        if units > most:
            return Scale(fitting_scale(max(float(heaviest), 1e-280), max(total, 1e-280)), exact=False)
    return Scale(units)
