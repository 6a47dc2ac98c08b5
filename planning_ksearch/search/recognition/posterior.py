"""From costs, or bounds on them, to probabilities and ranks (Ramírez and Geffner, 2010).

Weights are held as logarithms, since a difference of 750 in cost would round a likelihood to 0.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.recognition.evidence import Evidence, Kind

_LARGEST_EXPONENT = 10**300
# Weights whose logarithms differ by less are equal but for rounding.
_TIE = 1e-11


class Standing(NamedTuple):
    """The least and the most that a goal's probability and rank can be. Goals that tie share the better rank."""

    probability: tuple[float, float]
    rank: tuple[int, int]
    possible: bool  # whether the probability may be above 0


def standings(evidence: Sequence[Evidence], priors: Sequence[Fraction], beta: Fraction) -> list[Standing]:
    least, most = [], []
    for each, prior in zip(evidence, priors, strict=True):
        explaining, other = each.costs[Kind.WITH], each.costs[Kind.WITHOUT]
        weight = math.log(prior.numerator) - math.log(prior.denominator) if prior else -math.inf
        least.append(weight + _log_likelihood(explaining.upper, min(other.lower, other.upper), beta))
        most.append(weight + _log_likelihood(min(explaining.lower, explaining.upper), other.upper, beta))
    sorted_least, sorted_most, count = sorted(least), sorted(most), len(least)
    return [
        Standing(
            (_share(low, others_most), _share(high, others_least)),
            (
                1 + count - bisect_right(sorted_least, high + _TIE),
                1 + count - bisect_right(sorted_most, low + _TIE) - (high > low + _TIE),
            ),
            high > -math.inf,
        )
        for low, high, others_least, others_most in zip(least, most, _others(least), _others(most), strict=True)
    ]


def _log_likelihood(explaining: Number, other: Number, beta: Fraction) -> float:
    if explaining == math.inf:
        return -math.inf
    if other == math.inf:
        return 0.0
    exponent = max(-_LARGEST_EXPONENT, min(beta * (explaining - other), _LARGEST_EXPONENT))
    return -_log_sum(0.0, float(exponent))


def _others(weights: Sequence[float]) -> list[float]:
    """For each weight, the sum of the others."""
    before, after = (list(accumulate(order, _log_sum, initial=-math.inf)) for order in (weights, weights[::-1]))
    return list(map(_log_sum, before[:-1], after[-2::-1]))


def _share(own: float, others: float) -> float:
    """Rounded, so that the order of summing cannot tell equal goals apart."""
    return 0.0 if own == -math.inf else float(f"{math.exp(-_log_sum(0.0, others - own)):.12g}")


def _log_sum(a: float, b: float) -> float:
    return max(a, b) if min(a, b) == -math.inf else max(a, b) + math.log1p(math.exp(-abs(a - b)))
