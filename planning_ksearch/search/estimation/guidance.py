"""The heuristic of the lazy search, built and rebuilt on the actions' lower bounds so far."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import Any

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.errors import OptionError
from planning_ksearch.model.guide import NEVER
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.search.estimation.progress import Progress

_WORK_IN_A_SECOND = 10**9
# The seconds that a call is taken to be worth, unless the estimator has a price.
_LAST_PRICE, _OTHER_PRICE = 1e-2, 3e-4
# A search that ends within this much work needs no heuristic.
_BLIND_WORK = 3_000_000
# A later layer is asked about actions that the search has not met once it has cost this many times as much.
_RELUCTANCE = 2
_SAMPLES = 32
# We assume that raising every estimate by a typical action's cost divides the expansions by this.
_GROWTH = 3.0
# Costs are divided down to this, which suits the heuristics' queues and tables.
_LARGEST_COST = 1 << 20


class Guidance:
    """The search runs until its work reaches `pause_at`, and then calls `improve`."""

    def __init__(self, progress: Progress[Any], search: _core.estimation.LazySearch, choice: HeuristicChoice) -> None:
        self._progress, self._search, self._choice = progress, search, choice
        self._costs: list[int] | None = None
        self._unit = 1  # of the heuristic's costs
        self._successor_work = 0.0  # without LM-cut
        self._last = (0, 0)  # the search's work and successors when the heuristic was built
        self.pause_at = 0
        self._due = _BLIND_WORK if choice == "auto" else 0
        if callable(choice):
            search.set_heuristic(self._callback(choice), 1)
        elif choice not in ("auto", "blind"):
            # This refuses an unknown name before anything is paid for.
            progress.instance.heuristic_under([0] * progress.instance.shared_labels, choice)
        if callable(choice) or choice == "blind" or not progress.instance.shared_labels:
            self._due = NEVER

    @property
    def own_work(self) -> int:
        """The search's work without that of the calls it made."""
        return self._search.work - self._search.oracle_work

    @property
    def _work(self) -> int:
        """The work that a better heuristic would lessen. Calls belong to it only if they are made edge by edge."""
        return self.own_work if self._progress.oracle.shared_layers == self._progress.layers else self._search.work

    def price(self, index: int) -> float:
        """What a call is worth, as work."""
        seconds = self._progress.oracle.layers[index].price
        if seconds is None:
            seconds = _LAST_PRICE if index == self._progress.layers - 1 else _OTHER_PRICE
        return seconds * _WORK_IN_A_SECOND

    def price_of_all(self, index: int) -> int:
        """What it would cost, as work, to ask a layer about all the actions it has not been asked about."""
        progress = self._progress
        missing = progress.estimates.labels_without(index)
        if missing > progress.oracle.calls_left(index):
            return NEVER
        return int(min(self.price(index) * missing, NEVER)) if missing else 0

    def improve(self, depth: int) -> None:
        """`depth` is that of the pass."""
        search = self._search
        if self._work >= self._due:
            self._rebuild(depth)
        self.pause_at = min(NEVER, search.work + self._due - self._work)

    def _rebuild(self, depth: int) -> None:
        progress, search = self._progress, self._search
        # The heuristic needs bounds for the actions that the search has not met. Without any, they count as free.
        for index in range(min(depth, progress.oracle.shared_layers)):
            if self.price_of_all(index) > (self._work // _RELUCTANCE if index else NEVER - 1):
                break
            progress.estimates.refine_labels(index + 1, progress.budget)
        costs = progress.estimates.label_lower_bounds() or [0] * progress.instance.shared_labels
        before = _core.spent()
        # A search that has grown has better samples to choose by.
        if costs != self._costs or (self._choice == "auto" and any(costs) and self._work > 8 * self._last[0]):
            self._costs = costs
            self._unit, scaled = _scaled_down(costs)
            search.set_heuristic(self._build(scaled), self._unit)
        self._due = self._work + max(2 * (_core.spent() - before) + 1000 * len(costs), self._work // 8)

    def _build(self, costs: list[int]) -> _core.Heuristic:
        instance, search = self._progress.instance, self._search
        if self._choice != "auto":
            return instance.heuristic_under(costs, str(self._choice))
        if not any(costs):
            return instance.heuristic_under(costs, "hmax")  # which still finds dead ends
        if instance.run.details.get("heuristic") != "lmcut" and search.evaluated > self._last[1]:
            self._successor_work = (self._work - self._last[0]) / (search.evaluated - self._last[1])
        self._last = self._work, search.evaluated
        options = {name: instance.heuristic_under(costs, name) for name in ("scp", "lmcut")}
        name = "lmcut" if self._pays(options["lmcut"], options["scp"], costs) else "scp"
        instance.run.details["heuristic"] = name
        return options[name]

    def _pays(self, dear: _core.Heuristic, cheap: _core.Heuristic, costs: list[int]) -> bool:
        """Whether the search and the calls that `dear` would save outweigh its evaluations, to judge by a sample."""
        budget, states = self._progress.budget, self._search.sample(_SAMPLES)
        if not states:
            return False
        step = typical_step(costs, self._progress.lower / self._unit, self._search.statistics.expanded)
        lows, start, shares = cheap.evaluate(states, budget), _core.spent(), list[float]()
        for state, low in zip(states, lows, strict=True):
            if len(shares) < 3 or _core.spent() - start < self._work // 50:
                gain = (dear.evaluate([state], budget)[0] - low) / step
                shares.append(_GROWTH ** -min(max(gain, -2), 40))
        work = (_core.spent() - start) / len(shares)
        return sum(shares) / len(shares) * (self._successor_work + work / 2) < self._successor_work

    def _callback(self, function: Callable[[Any], float | None]) -> _core.Heuristic:
        instance, scale = self._progress.instance, self._progress.oracle.scale

        def evaluate(state: int) -> int:
            value = function(instance.state(state))
            if value is None or value == math.inf:
                return INFINITY
            if not value >= 0:
                raise OptionError(f"the heuristic returned {value!r}; it must be at least 0, or None for a dead end")
            return min(math.floor(Fraction(value) * scale), INFINITY // 2)

        return _core.CallbackHeuristic(evaluate, consistent=False)


def typical_step(costs: list[int], bound: float, expanded: int) -> float:
    """The rise in f that multiplies the expansions by `_GROWTH`.

    That is the median cost, unless a few dear actions make up most of the cost and the search has grown more slowly.
    """
    positive = sorted(filter(None, costs))
    sums = list(accumulate(positive))
    dear = positive[bisect_left(sums, sums[-1] / 2)]
    return max(positive[len(positive) // 2], min(dear, bound / math.log(expanded + _GROWTH, _GROWTH)))


def _scaled_down(costs: list[int]) -> tuple[int, list[int]]:
    """A unit and the costs in it, rounded down. An action that cannot be used is as dear as any."""
    finite = {cost for cost in costs if cost < INFINITY}
    largest, unit = max(finite, default=0), math.gcd(*finite) or 1
    unit *= -(-largest // (unit * _LARGEST_COST)) or 1
    return unit, [min(cost, largest) // unit for cost in costs]
