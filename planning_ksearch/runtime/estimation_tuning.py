"""The constants by which a search under estimators decides."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class EstimationTuning:
    """Work is counted as the core counts it, in units of roughly a nanosecond."""

    # The seconds of search that saving a call is worth, for an estimator without a price. The last layer is taken to
    # be a remote service, and the others to be local functions.
    last_layer_price: float = 1e-2
    other_layer_price: float = 3e-4
    # A later layer is asked about all actions, for the heuristic's sake, once the search has cost this many times as
    # much as those calls. So they add a half at most.
    work_before_asking_all: int = 2

    # The pass without the last layer goes on to this multiple of the work that its first plan took. It then finishes
    # the f-value that it is at, since a part of one proves nothing, but stops at the second multiple.
    look_ahead: int = 2
    longest_look_ahead: int = 6

    # Idle workers are given edges of the next best plans. The search for those may take this share of a call's price,
    # so that it delays a round little, and this much work besides, so that it finds some on a small task.
    next_best_search_share: float = 0.05
    next_best_search_work: int = 2_000_000
    # Until there is an upper bound, a plan that costs more than this many times the best is unlikely to be needed.
    next_best_cost_factor: Fraction = Fraction(6, 5)

    # When several plans are asked for, this is the work of handling one in Python, which the core does not count.
    work_per_plan: int = 10_000
    # The top-k search runs this long before we see whether its costs are out of date.
    listing_turn: int = 5_000_000
    # It runs at least this long before its heuristic is improved, which small tasks never need.
    first_listing_period: int = 30_000_000
    # The most plans that are listed ahead so that their edges can fill a round of calls. Each is sorted every round.
    plans_listed_ahead: int = 256

    # The seconds before the first retry. They double each time, so that a busy service can recover.
    first_retry_pause: float = 0.1
    longest_retry_pause: float = 30.0
    # The seconds that calls under way get to finish, since they are paid for. After a signal they get longer, because
    # a second signal ends the wait.
    grace_at_limit: float = 0.5
    grace_at_signal: float = 1.0


DEFAULT = EstimationTuning()
