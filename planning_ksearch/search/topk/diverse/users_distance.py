"""Choosing by a user's distance, which can only be asked about whole plans, and so needs a pool of them."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any

from planning_ksearch.errors import OptionError, warn
from planning_ksearch.runtime.checks import Number, number
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.topk.diverse.choice import Candidate, Choice

# The pool has about this many plans.
POOL_SIZE = 1_000
_SWAPS_FOR_EACH_PLAN = 18

Distance = Callable[[Any, Any], object]


class UsersChoice(Choice):
    def __init__(self, given: Distance, plans: Iterable[Candidate], k: int, budget: Budget) -> None:
        self._pool = list({plan.result: plan for plan in plans}.values())
        places = {plan: place for place, plan in enumerate(self._pool)}

        @functools.cache
        def distance(a: Candidate, b: Candidate) -> Number:
            budget.check()
            if (value := number(answer := given(a.result, b.result))) is None:
                raise OptionError(f"the distance must be a number of at least 0, not {answer!r}")
            return value

        super().__init__(k, lambda *pair: distance(*sorted(pair, key=places.__getitem__)), budget)

    def choose(self, optimum: int) -> bool:
        """Returns whether the distance tells k plans apart."""
        if not self.fill(lambda *_: self._pool, optimum):
            return False
        for _ in range(_SWAPS_FOR_EACH_PLAN * self.k if self.k > 1 else 0):
            self.swap(lambda *_: self._pool, optimum)
        return True

    def warn_of_too_few(self) -> None:
        warn(f"the distance tells only {len(self.best)} of the {len(self._pool):,} plans that were tried apart")
