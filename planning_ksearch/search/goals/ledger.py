"""What is known of each goal of a one-to-many search, whichever algorithm found it out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from planning_ksearch.model.display import Displayed
from planning_ksearch.model.guide import NEVER
from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import GoalsSoFar
from planning_ksearch.search.topk.request import TopKRequest

# A search that takes steps. Answers go to the ledger, and are handed out between two steps.
Steps = Generator[None, None, None]

_FIRST_ALLOWANCE = 100_000_000
_ALLOWANCE_GROWTH = 3


@dataclass(frozen=True)
class GoalAnswer(Displayed, Generic[Result]):
    """The answer of `one_to_many` for one goal.

    Attributes:
        index: The goal's place in the list of goals, counted from 0.
        goal: The goal as it was given.
        status: `solved`, `exhausted` if fewer than k plans exist, or `unsolvable`. After a limit it is `timeout`,
            `memout` or `interrupted`.
        plans: The best plans, cheapest first. After a limit, those that were proved before it.
        reason: Why the goal is unsolvable, if that is known.
        lower_bound: After a limit, no plan that is missing costs less than this. Otherwise it is None.
    """

    index: int
    goal: Any
    status: str
    plans: tuple[Result, ...]
    reason: str | None = field(default=None, compare=False)
    lower_bound: Number | None = field(default=None, compare=False)


def any_cheapest_will_do(wanted: TopKRequest) -> bool:
    """A search then need not keep the other ways to a state, nor the actions that only other goals need."""
    return wanted.k == 1 and wanted.max_cost is None and not wanted.narrowing


class Ledger(Generic[Result]):
    def __init__(self, labels: Sequence[Any], wanted: TopKRequest) -> None:
        """`wanted` is what each goal gets. Its heuristic, if it is a function, takes a state and a goal."""
        self.wanted = wanted
        self.heuristic: Any = wanted.heuristic
        self.cheapest_only = any_cheapest_will_do(wanted)
        # The goals without an answer, each with the plans proved so far.
        self.active: dict[int, Sequence[Result]] = dict.fromkeys(range(len(labels)), ())
        # What the plans that are not recorded cost at least: those of all active goals, and those of single ones.
        self._shared_bound: Number = 0
        self._bounds: dict[int, Number] = {}
        self.answered_by = Counter[str]()
        self._labels = labels
        self._ready: list[GoalAnswer[Result]] = []
        self._limit: str | None = None
        self._any_solved = False

    def choice(self, goal: int) -> HeuristicChoice:
        """The user's heuristic, for one goal."""
        heuristic, label = self.heuristic, self._labels[goal]
        return heuristic if isinstance(heuristic, str) else lambda state: heuristic(state, label)

    def record(self, goal: int, plans: Sequence[Result], finished: bool) -> None:
        """`plans` are all that one search has proved. Two searches may break ties differently, so they never mix."""
        if finished or len(plans) > len(self.active[goal]):
            self.active[goal] = plans
        if not finished:
            return
        # Only some searches would notice that nothing lies beyond the bound, and the status must not depend on which.
        if len(plans) == self.wanted.k or self.wanted.max_cost is not None or (plans and self.wanted.bound):
            self._answer(goal, "solved")
        else:
            self._answer(goal, "exhausted" if plans else "unsolvable")

    def prove(self, goal: int | None, cost: Number) -> None:
        """All cheaper plans of that goal are recorded, or with None, those of every active goal."""
        if goal is None:
            self._shared_bound = max(self._shared_bound, cost)
        else:
            self._bounds[goal] = max(self._bounds.get(goal, 0), cost)

    def lower_bound(self, goal: int) -> Number:
        return max(self._shared_bound, self._bounds.get(goal, 0))

    def so_far(self) -> GoalsSoFar:
        active, asked = list(self.active), len(self._labels)
        return GoalsSoFar(asked - len(active), asked, min(map(self.lower_bound, active), default=0))

    def rule_out(self, goal: int) -> None:
        self._answer(goal, "unsolvable")

    def give_up(self, goal: int, limit: str) -> None:
        self._limit = limit
        self._answer(goal, limit, self.lower_bound(goal))

    def _answer(self, goal: int, status: str, lower_bound: Number | None = None) -> None:
        plans = tuple(self.active[goal])
        self._ready.append(GoalAnswer(goal, self._labels[goal], status, plans, lower_bound=lower_bound))
        self._any_solved = self._any_solved or status != "unsolvable"
        del self.active[goal]

    def take(self) -> list[GoalAnswer[Result]]:
        """The answers since the last call."""
        ready, self._ready = self._ready, []
        return ready

    @property
    def status(self) -> str:
        return self._limit or ("solved" if self._any_solved else "unsolvable")

    def turns(self) -> Iterator[tuple[int, int]]:
        """The active goals in rounds, each with an allowance of work that grows, so that none holds up the others."""
        allowance = _FIRST_ALLOWANCE
        while self.active:
            for goal in list(self.active):
                if goal in self.active:
                    yield goal, allowance if len(self.active) > 1 else NEVER
            allowance = min(allowance * _ALLOWANCE_GROWTH, NEVER)
