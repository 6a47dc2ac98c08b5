"""The parts of an explanation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.checks import Number


class BestPlan(NamedTuple):
    """What is known about the best of some plans."""

    # It is the best if it is `proved`, and otherwise the user has asked for less. If it is None and `proved`, there is
    # no plan within the cost bound.
    plan: Plan | None = None
    proved: bool = False
    # None of these plans costs less.
    lower_bound: Number = 0
    # The best plan that an exact search had found when it met a limit.
    unproved: Plan | None = None

    @property
    def cost(self) -> Number | None:
        return None if self.plan is None else self.plan.cost

    @property
    def found(self) -> Plan | None:
        return self.plan or self.unproved


class Why(NamedTuple):
    """The best plans with and without a step."""

    step: str
    best_with: BestPlan = BestPlan()
    best_without: BestPlan = BestPlan()

    @property
    def proved(self) -> bool:
        return self.best_with.proved and self.best_without.proved

    @property
    def cost_with(self) -> Number | None:
        return self.best_with.cost

    @property
    def cost_without(self) -> Number | None:
        return self.best_without.cost

    @property
    def only_with(self) -> tuple[str, ...]:
        return _surplus(self.best_with.found, self.best_without.found)

    @property
    def only_without(self) -> tuple[str, ...]:
        return _surplus(self.best_without.found, self.best_with.found)


class Reachable(NamedTuple):
    """Goals that one plan reaches together."""

    goals: tuple[str, ...]
    plan: Plan


class GoalConflicts(NamedTuple):
    """Which parts of the goal go together. The last two are empty if the search has finished."""

    goals: tuple[str, ...] = ()
    complete: bool = False
    conflicts: tuple[tuple[str, ...], ...] = ()
    reachable: tuple[Reachable, ...] = ()
    # Sets that are not proved to be smallest or largest.
    other_conflicts: tuple[tuple[str, ...], ...] = ()
    other_reachable: tuple[Reachable, ...] = ()


def unmatched(plan: Plan, other: Plan | None) -> Iterator[tuple[str, bool]]:
    """Each step of a plan, with whether the other plan lacks it, or has it less often."""
    left = Counter((other or plan).actions)
    for action in plan.actions:
        left[action] -= 1
        yield action, left[action] < 0


def _surplus(plan: Plan | None, other: Plan | None) -> tuple[str, ...]:
    return tuple(action for action, is_own in unmatched(plan, other) if is_own) if plan else ()
