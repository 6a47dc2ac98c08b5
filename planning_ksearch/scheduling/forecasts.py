"""Rough models of what a better heuristic saves, and of how the symbolic search compares with the explicit one."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from planning_ksearch import _core
from planning_ksearch.runtime.tuning import SchedulerTuning

# We assume that raising every estimate by one typical action cost divides the expansions by this.
_GROWTH = 3.0
# The symbolic search's growth is judged from the time when its work was this many times less.
_TREND = 3
# Estimating old states again inflates the work per state, so that figure may rise only by this factor at a time.
_STEEPEST_RISE = 3


def typical_step(costs: Sequence[int], bound: float, expanded: int) -> float:
    """The rise in f that multiplies the expansions by `_GROWTH`.

    That is the median cost, unless a few expensive actions make up most of the cost and the search grows more slowly.
    """
    positive = sorted(filter(None, costs)) or [1]
    sums = list(accumulate(positive))
    expensive = positive[bisect_left(sums, sums[-1] / 2)]
    return max(positive[len(positive) // 2], min(expensive, bound / math.log(expanded + _GROWTH, _GROWTH)))


def remaining_share(old: list[int], new: list[int], step: float) -> float:
    """The share of the expansions that we expect to remain if the estimates of some states rise from old to new."""
    gains = [max(0, b - a) / step if a < _core.INFINITY else math.inf for a, b in zip(old, new, strict=True)]
    return sum(_GROWTH**-gain for gain in gains) / len(gains)


class WorkPerState:
    """What a new state costs the search, as measured between two rounds. `value` is None until that is known."""

    def __init__(self, least_states: int) -> None:
        self.value: float | None = None
        self._least_states, self._work, self._states = least_states, 0, 0

    def start_interval(self, work: int, states: int) -> None:
        self._work, self._states = work, states

    def end_interval(self, work: int, states: int) -> None:
        if states - self._states > self._least_states:
            measured = (work - self._work) / (states - self._states)
            self.value = min(measured, _STEEPEST_RISE * (self.value or measured))


def symbolic_share(
    history: Sequence[tuple[int, float]],
    granted: int,
    explicit_bound: float,
    explicit_work: int,
    tuning: SchedulerTuning,
) -> float:
    """The explicit search's work, divided by the work that the symbolic search would need to reach the same bound.

    `history` has each bound that the symbolic search has proved, after the work it took. `granted` is all its work.
    """
    if not history or not granted:
        return tuning.initial_symbolic_share
    bound = history[-1][1]
    if bound > explicit_bound:
        return tuning.most_symbolic_share
    # We assume that the work goes on growing by the same factor for each unit of cost.
    earlier_work, earlier = next((point for point in reversed(history) if _TREND * point[0] <= granted), (0, bound))
    if earlier == bound < explicit_bound:
        return tuning.least_symbolic_share if earlier_work else tuning.initial_symbolic_share
    gap = explicit_bound - bound
    doublings = gap and gap / (bound - earlier) * math.log2(granted / earlier_work)
    return min(max(explicit_work / granted * 2**-doublings, tuning.least_symbolic_share), tuning.most_symbolic_share)
