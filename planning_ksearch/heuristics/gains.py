"""A rough model of how many expansions a better heuristic saves."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from planning_ksearch import _core

# We assume that raising every estimate by one typical action cost divides the expansions by this.
_GROWTH = 3.0


def typical_step(costs: Sequence[int], bound: float, expanded: int) -> float:
    """The rise in f that multiplies the expansions by `_GROWTH`.

    That is the median cost, unless a few dear actions make up most of the cost and the search has grown more slowly.
    """
    positive = sorted(filter(None, costs)) or [1]
    sums = list(accumulate(positive))
    dear = positive[bisect_left(sums, sums[-1] / 2)]
    return max(positive[len(positive) // 2], min(dear, bound / math.log(expanded + _GROWTH, _GROWTH)))


def kept_share(old: list[int], new: list[int], step: float) -> float:
    """The share of expansions that we expect to remain if the estimates of some states rise so."""
    gains = [max(0, b - a) / step if a < _core.INFINITY else math.inf for a, b in zip(old, new, strict=True)]
    return sum(_GROWTH**-gain for gain in gains) / len(gains)
