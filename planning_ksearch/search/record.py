"""What is known about one goal: the proved lower bound, the best plans found, and which plans the user has."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Generic

from planning_ksearch.model.problem import Result
from planning_ksearch.runtime.checks import Number


class GoalRecord(Generic[Result]):
    """It outlives each search, so it holds plans as their actions and never as the ids of states.

    A search that restarts lists the same plans again, though tied ones may come in another order. Since plans come
    cheapest first, it is enough to remember the cost of the latest one, and those of that cost: the ties.
    """

    def __init__(self, identity: Callable[[Result], Hashable] = lambda plan: plan, most_remembered: int = 0) -> None:
        # No plan costs less, apart from those that are delivered or wait in `plans`.
        self.lower_bound: Number = 0
        # It is told whenever that bound rises.
        self.on_bound: Callable[[Number], object] = lambda cost: None
        # The proved plans that the user does not have yet, cheapest first.
        self.plans: Sequence[Result] = ()
        self.delivered = 0
        self._identity, self._most_remembered = identity, most_remembered
        self.forget_ties()

    def forget_ties(self) -> None:
        """The next search's plans all count as new."""
        self._costs: list[int] = []
        self._ties: list[Result] | None = []
        self._cost = self._taken = 0
        # How many of the plans that the present search has yet to list were taken before.
        self.repeats_to_come = 0

    def prove(self, cost: Number) -> None:
        if cost > self.lower_bound:
            self.lower_bound = cost
            self.on_bound(cost)

    @property
    def allows_restart(self) -> bool:
        """Whether it could still tell a new search's plans from the old ones."""
        return self._ties is not None

    def start_search(self, may_restart_later: bool) -> None:
        self._old_cost, self._old_ties = self._cost, set(map(self._identity, self._ties or ()))
        self.repeats_to_come = self._taken
        if not may_restart_later:
            self._ties = None

    def add_proved(self, costs: list[int], plans: list[Result]) -> None:
        """The search's next plans, with their costs in units. Those that an earlier search gave are passed over."""
        if self.repeats_to_come:
            new = [i for i, plan in enumerate(plans) if not self._is_old(costs[i], plan)]
            # Where several paths print alike, an old plan may come more often than it did before.
            self.repeats_to_come = max(0, self.repeats_to_come - len(plans) + len(new))
            costs, plans = [costs[i] for i in new], [plans[i] for i in new]
        self._costs, self.plans = costs, plans

    def take(self, count: int, deliver: bool = True) -> Sequence[Result]:
        """Remove the first plans, which no search will give again. Unless `deliver`, they have been rejected.

        Nothing that can fail may stand between this call and handing them to the user.
        """
        plans, costs = self.plans[:count], self._costs[:count]
        self.plans, self._costs = self.plans[count:], self._costs[count:]
        self._taken += len(plans)
        self.delivered += len(plans) if deliver else 0
        if self._ties is not None and costs:
            if costs[-1] > self._cost:
                self._cost, self._ties = costs[-1], []
            self._ties += (plan for cost, plan in zip(costs, plans, strict=True) if cost == self._cost)
            self._ties = self._ties if self._taken <= self._most_remembered else None
        return plans

    def all_taken_up_to(self, cost: int) -> None:
        """No plan up to this cost is missing, so no ties need to be remembered."""
        if cost >= self._cost:
            self._cost, self._ties = cost + 1, []

    def _is_old(self, cost: int, plan: Result) -> bool:
        return cost < self._old_cost or (cost == self._old_cost and self._identity(plan) in self._old_ties)
