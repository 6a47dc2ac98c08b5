"""The lazy search's side of guidance: it prices the calls, and gives the scheduler the actions' lower bounds so far."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.model.python_heuristic import python_heuristic
from planning_ksearch.model.scheduler import NEVER, Effort, Scheduler, Supports
from planning_ksearch.search.estimation.progress import Progress

_WORK_IN_A_SECOND = 10**9
# Costs are divided down to this, which suits the heuristics' queues and tables.
_LARGEST_COST = 1 << 20


class Guidance:
    """The search runs until its work reaches `pause_at`, and then calls `improve`."""

    def __init__(self, progress: Progress[Any], search: _core.estimation.LazySearch, choice: HeuristicChoice) -> None:
        self._progress, self._search, self._choice = progress, search, choice
        self._costs: list[int] | None = None
        self.pause_at = 0
        # That of other searches which go by the same heuristic.
        self.other_work = 0
        self._scheduler: Scheduler | None = None
        instance, scale = progress.instance, progress.oracle.scale
        if callable(choice):
            search.set_heuristic(python_heuristic(choice, instance.state, lambda h: math.floor(Fraction(h) * scale)), 1)
        elif choice not in ("auto", "blind"):
            # This refuses an unknown name before anything is paid for.
            instance.heuristic_under([0] * instance.shared_labels, choice)
        self._due = NEVER if callable(choice) or choice == "blind" or not instance.shared_labels else 0
        if choice == "auto" and instance.shared_labels:
            self._scheduler = instance.scheduler(choice, Supports.PAUSES | Supports.INCONSISTENT_HEURISTICS)
            self._due = self._scheduler.pause_at

    @property
    def own_work(self) -> int:
        """The search's work without that of the calls it made."""
        return self._search.work - self._search.oracle_work

    @property
    def _work(self) -> int:
        """The work that a better heuristic would lessen. Calls belong to it only if they are made edge by edge."""
        shared = self._progress.oracle.shared_layers == self._progress.layers
        return self.other_work + (self.own_work if shared else self._search.work)

    def price(self, index: int) -> float:
        """What a call is worth, as work."""
        seconds = self._progress.oracle.layers[index].price
        if seconds is None:
            tuning = self._progress.tuning
            seconds = tuning.last_layer_price if index == self._progress.layers - 1 else tuning.other_layer_price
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

    def ask_about_all(self, depth: int, first_is_needed: bool = True) -> None:
        """Bring all actions towards this depth, as far as the work so far makes that worth its price."""
        progress = self._progress
        for index in range(min(depth, progress.oracle.shared_layers)):
            # A heuristic needs bounds for the actions that the search has not met. Without any, they count as free.
            needed = index == 0 and first_is_needed
            affordable = NEVER - 1 if needed else self._work // progress.tuning.work_before_asking_all
            if self.price_of_all(index) > affordable:
                break
            progress.estimates.refine_labels(index + 1, progress.budget)

    def _rebuild(self, depth: int) -> None:
        progress, search = self._progress, self._search
        self.ask_about_all(depth)
        costs = progress.estimates.label_lower_bounds() or [0] * progress.instance.shared_labels
        changed, self._costs = costs != self._costs, costs
        unit, scaled = scaled_down(costs)
        if (scheduler := self._scheduler) is None or not any(costs):
            before = _core.spent()
            if changed:
                # Where every action seems free, all that a heuristic can find is dead ends.
                name = "hmax" if self._choice == "auto" else str(self._choice)
                search.set_heuristic(progress.instance.heuristic_under(scaled, name), unit)
            # The search gets twice the work that this took, so that building never dominates.
            self._due = self._work + max(2 * (_core.spent() - before) + 1000 * len(costs), self._work // 8)
            return
        if changed:
            scheduler.change_costs(scaled)
        effort = Effort(self._work, search.evaluated, search.statistics.expanded, progress.lower / unit, search.sample)
        scheduler.at_pause(effort, may_restart=False)
        heuristic, expensive = scheduler.setup.heuristic, scheduler.setup.expensive_heuristic
        search.set_heuristic(heuristic if expensive is None else _core.planning.Maximum(heuristic, expensive), unit)
        self._due = scheduler.pause_at


def scaled_down(costs: list[int]) -> tuple[int, list[int]]:
    """A unit and the costs in it, rounded down. An action that cannot be used gets the highest cost."""
    finite = {cost for cost in costs if cost < INFINITY}
    largest, unit = max(finite, default=0), math.gcd(*finite) or 1
    unit *= -(-largest // (unit * _LARGEST_COST)) or 1
    return unit, [min(cost, largest) // unit for cost in costs]
