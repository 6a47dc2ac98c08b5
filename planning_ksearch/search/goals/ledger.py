"""What is known of each goal of a one-to-many search, whichever algorithm found it out."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from planning_ksearch.model.guide import NEVER
from planning_ksearch.model.problem import HeuristicChoice, Result

# A search that takes steps. Answers go to the ledger, and are handed out between two steps.
Steps = Generator[None, None, None]

_FIRST_ALLOWANCE = 100_000_000
_ALLOWANCE_GROWTH = 3


@dataclass(frozen=True)
class GoalAnswer(Generic[Result]):
    """The best plans for one goal, cheapest first. `index` is the goal's place in the request, from 0.

    `status` is `solved`, `exhausted` (fewer than k plans exist) or `unsolvable`. If it is `timeout`, `memout` or
    `interrupted`, the plans are those proved before the limit. When a task's goal is `unsolvable`, `reason` says why.
    """

    index: int
    goal: Any
    status: str
    plans: tuple[Result, ...]
    reason: str | None = field(default=None, compare=False)


class Ledger(Generic[Result]):
    def __init__(self, labels: Sequence[Any], k: int, heuristic: Any) -> None:
        self.k = k
        self.heuristic = heuristic
        # The goals without an answer, each with the plans proved so far.
        self.active: dict[int, Sequence[Result]] = dict.fromkeys(range(len(labels)), ())
        # In the core's units. By goal, a cost below which a search has shown that there is no plan.
        self.lower_bounds: dict[int, int] = {}
        self._labels = labels
        self._ready: list[GoalAnswer[Result]] = []
        self._limit: str | None = None
        self._any_plan = False

    def choice(self, goal: int) -> HeuristicChoice:
        """The user's heuristic, for one goal."""
        heuristic, label = self.heuristic, self._labels[goal]
        return heuristic if isinstance(heuristic, str) else lambda state: heuristic(state, label)

    def record(self, goal: int, plans: Sequence[Result], finished: bool) -> None:
        """`plans` are all that one search has proved. Two searches may break ties differently, so they never mix."""
        if finished or len(plans) > len(self.active[goal]):
            self.active[goal] = plans
        if finished:
            self._answer(goal, "solved" if len(plans) == self.k else "exhausted" if plans else "unsolvable")

    def raise_bound(self, goals: Iterable[int], units: int) -> None:
        for goal in goals:
            self.lower_bounds[goal] = max(self.lower_bounds.get(goal, 0), units)

    def give_up(self, goal: int, limit: str) -> None:
        self._limit = limit
        self._answer(goal, limit)

    def _answer(self, goal: int, status: str) -> None:
        plans = tuple(self.active[goal])
        self._ready.append(GoalAnswer(goal, self._labels[goal], status, plans))
        self._any_plan = self._any_plan or bool(plans)
        del self.active[goal]

    def take(self) -> list[GoalAnswer[Result]]:
        """The answers since the last call."""
        ready, self._ready = self._ready, []
        return ready

    @property
    def status(self) -> str:
        return self._limit or ("solved" if self._any_plan else "unsolvable")

    def turns(self) -> Iterator[tuple[int, int]]:
        """The active goals in rounds, each with an allowance of work that grows, so that none holds up the others."""
        allowance = _FIRST_ALLOWANCE
        while self.active:
            for goal in list(self.active):
                if goal in self.active:
                    yield goal, allowance if len(self.active) > 1 else NEVER
            allowance = min(allowance * _ALLOWANCE_GROWTH, NEVER)
