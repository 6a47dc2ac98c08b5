"""How the work for one goal is shared between the exact search and the plan finder, which proves nothing but is fast.

The two take turns. If a second core is spare, they take each turn at the same time, with the same results. The exact
search's own share is then divided further, as `scheduling/auto.py` describes.

- With `quick`, the exact search first gets a few milliseconds, which solves a tiny task. The finder then runs alone for
  a moment, which is enough for most tasks. After that the exact search gets a share, since it solves some tasks on
  which greedy search is lost.
- With `anytime` it is the same, and after the first plan most work goes into cheaper ones.
- With `suboptimality`, the bound matters as much as the plans once there are some, so the exact search gets more.
- Without these options, the exact search runs alone for about two seconds. The finder then gets a small share until it
  has plans to show if a limit is reached. One that costs no more than the exact search's bound is optimal.

Whenever one of the two has nothing left to do, the other gets all the work.
"""

from __future__ import annotations

import enum
import math
import time
from typing import NamedTuple

from planning_ksearch.runtime.tuning import SharingTuning


class Mode(enum.Enum):
    """When a search may end. The values are the names of the options."""

    EXACT = "exact"
    QUICK = "quick"
    SUBOPTIMALITY = "suboptimality"
    ANYTIME = "anytime"


class Turn(NamedTuple):
    """The work that each side may do next. Neither can stop in the middle of a step, so it may do more."""

    exact: int
    finder: int


class WorkSharing:
    def __init__(self, mode: Mode, tuning: SharingTuning, time_limit: float | None = None, h2_size: int = 0) -> None:
        """The `time_limit` matters only in the exact mode, where it may start the finder early."""
        self._mode, self._tuning = mode, tuning
        # The exact search soon computes h² in one step, which must not hold up a finder that needs less than that.
        self._analysis_work = tuning.head_start_per_h2_pair * h2_size
        self.finder_work = 0
        # The work that the exact search may do before the finder's next turn. It is negative after a long step.
        self._exact_credit: float = tuning.exact_opening
        self._finder_stops_at = tuning.most_fallback_work if mode is Mode.EXACT else math.inf
        self._first_turn_by = math.inf  # a time on the clock
        if mode is Mode.EXACT:
            self._exact_credit = tuning.fallback_start
            if time_limit is not None:
                self._first_turn_by = time.monotonic() + tuning.fallback_start_share * time_limit

    @property
    def finder_is_done(self) -> bool:
        return self.finder_work >= self._finder_stops_at

    def next_turn(self, exact_can_run: bool, finder_can_run: bool) -> Turn:
        tuning = self._tuning
        # Turns grow with the work so far, so that an answer is noticed soon and a long run seldom changes sides.
        finder = min(max(int(tuning.turn_growth * self.finder_work), tuning.shortest_turn), tuning.longest_turn)
        if not exact_can_run:
            return Turn(0, finder)
        if not finder_can_run:
            return Turn(tuning.longest_turn, 0)
        if not self.finder_work and time.monotonic() >= self._first_turn_by:
            self._exact_credit = 0
        exact = max(0, int(self._exact_credit))
        if exact and (self._mode is Mode.EXACT or not self.finder_work):
            return Turn(min(exact, tuning.longest_turn), 0)
        return Turn(exact, finder)

    def fallback_work_due(self, exact_work: int) -> float:
        """The finder's share of an exact run, if the clock does not start it early."""
        return self._tuning.fallback_share * (exact_work - self._tuning.fallback_start)

    def count_exact(self, work: int) -> None:
        self._exact_credit -= work

    def count_finder(self, work: int, has_plan: bool, has_enough_plans: bool) -> None:
        """`has_enough_plans` says that there are as many as were asked for."""
        tuning = self._tuning
        self.finder_work += work
        head_start = tuning.finder_head_start_with_plan if has_plan else tuning.finder_head_start
        if self._mode is Mode.EXACT:
            share = 1 / tuning.fallback_share
            if has_enough_plans:
                self._finder_stops_at = min(self._finder_stops_at, self.finder_work + tuning.fallback_improvement)
        elif self._mode is Mode.SUBOPTIMALITY and has_enough_plans:
            share = tuning.exact_share_for_bound
        elif self.finder_work <= max(head_start, self._analysis_work):
            share = 0
        elif has_plan and not has_enough_plans:
            share = tuning.exact_share_for_more_plans
        else:
            share = tuning.exact_share_with_plans if has_plan else tuning.exact_share_without_plans
        self._exact_credit += share * work

    def exact_ran_out_of_memory(self) -> None:
        if self._mode is Mode.EXACT:
            self._finder_stops_at = min(self._finder_stops_at, self.finder_work + self._tuning.fallback_after_memout)
