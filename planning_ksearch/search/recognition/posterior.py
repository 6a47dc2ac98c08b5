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
from planning_ksearch.search.recognition.evidence import Cost, CostKind, Evidence

_LARGEST_EXPONENT = 10**300
# If the logarithms of two weights differ by less than this, the difference is a rounding error.
_TIE_TOLERANCE = 1e-11


class Posterior(NamedTuple):
    """The least and the most that a goal's probability and rank can be. Goals that tie share the better rank."""

    probability: tuple[float, float]
    rank: tuple[int, int]
    possible: bool  # whether the probability may be above 0


def posteriors(
    evidence: Sequence[Evidence], priors: Sequence[Fraction], beta: Fraction, as_found: bool = False
) -> list[Posterior]:
    """With `as_found`, the plans that were found are taken to be the cheapest, so each range is a single value."""
    least, most = [], []
    for each, prior in zip(evidence, priors, strict=True):
        explaining, other = each.costs[CostKind.WITH], each.costs[CostKind.WITHOUT]
        weight = math.log(prior.numerator) - math.log(prior.denominator) if prior else -math.inf
        if as_found:
            explaining, other = Cost(explaining.upper, explaining.upper), Cost(other.upper, other.upper)
        least.append(weight + _log_likelihood(explaining.upper, min(other.lower, other.upper), beta))
        most.append(weight + _log_likelihood(min(explaining.lower, explaining.upper), other.upper, beta))
    sorted_least, sorted_most, count = sorted(least), sorted(most), len(least)
    return [
        Posterior(
            (_probability(low, others_most), _probability(high, others_least)),
            (
                1 + count - bisect_right(sorted_least, high + _TIE_TOLERANCE),
                1 + count - bisect_right(sorted_most, low + _TIE_TOLERANCE) - (high > low + _TIE_TOLERANCE),
            ),
            high > -math.inf,
        )
        for low, high, others_least, others_most in zip(
            least, most, _sums_of_others(least), _sums_of_others(most), strict=True
        )
    ]


def _log_likelihood(explaining: Number, other: Number, beta: Fraction) -> float:
    if explaining == math.inf:
        return -math.inf
    if other == math.inf:
        return 0.0
    exponent = max(-_LARGEST_EXPONENT, min(beta * (explaining - other), _LARGEST_EXPONENT))
    return -_log_sum(0.0, float(exponent))


def _sums_of_others(weights: Sequence[float]) -> list[float]:
    """For each weight, the sum of the others."""
    before, after = (list(accumulate(order, _log_sum, initial=-math.inf)) for order in (weights, weights[::-1]))
    return list(map(_log_sum, before[:-1], after[-2::-1]))


def _probability(own: float, others: float) -> float:
    """The result is rounded, so that equal goals get equal probabilities whatever the order of summing."""
    return 0.0 if own == -math.inf else float(f"{math.exp(-_log_sum(0.0, others - own)):.12g}")


def _log_sum(a: float, b: float) -> float:
    return max(a, b) if min(a, b) == -math.inf else max(a, b) + math.log1p(math.exp(-abs(a - b)))
