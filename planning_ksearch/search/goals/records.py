"""What is known of each goal of a one-to-many search, whichever algorithm found it out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from planning_ksearch.model import html
from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.model.wording import bound_text
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import GoalsSoFar
from planning_ksearch.runtime.tuning import GoalsTuning
from planning_ksearch.search.record import GoalRecord
from planning_ksearch.search.topk.request import TopKRequest

# A search that takes steps. It puts its answers into the records, from where the user gets them between two steps.
Steps = Generator[None, None, None]

_MOST_PLANS_SHOWN = 10


@dataclass(frozen=True)
class GoalAnswer(Generic[Result]):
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

    def _repr_html_(self) -> str:
        notes = [f"{self.goal}: {self.status}", self.reason, self.lower_bound and bound_text(self.lower_bound)]
        if len(self.plans) > _MOST_PLANS_SHOWN:
            notes.append(f"the first {_MOST_PLANS_SHOWN} of {len(self.plans):,} plans")
        plans = "".join(plan._repr_html_() for plan in self.plans[:_MOST_PLANS_SHOWN])  # type: ignore[attr-defined]
        row = f'<div style="display:flex;flex-wrap:wrap;gap:0 2em;align-items:start">{plans}</div>'
        return f"<p>{html.escape('; '.join(str(note) for note in notes if note))}</p>{row}"


def any_cheapest_will_do(wanted: TopKRequest) -> bool:
    """A search then need not keep the other ways to a state, nor the actions that only other goals need."""
    return wanted.k == 1 and wanted.max_cost is None and not wanted.plan_set_options


class GoalRecords(Generic[Result]):
    """A goal's plans wait in its record until the goal has its answer. The user then gets them all at once."""

    def __init__(self, labels: Sequence[Any], wanted: TopKRequest) -> None:
        """`wanted` is what each goal gets. Its heuristic, if it is a function, takes a state and a goal."""
        self.wanted = wanted
        self.heuristic: Any = wanted.heuristic
        self.cheapest_only = any_cheapest_will_do(wanted)
        # The goals without an answer, in their order. Each gets a record once something is known about it.
        self.active = dict.fromkeys(range(len(labels)))
        self._records = defaultdict[int, GoalRecord[Result]](GoalRecord)
        # A lower bound that a shared search has proved for all active goals at once.
        self._shared_bound: Number = 0
        self.answered_by = Counter[str]()
        self._labels = labels
        self._ready: list[GoalAnswer[Result]] = []
        self._limit: str | None = None
        self._any_solved = False

    def choice(self, goal: int) -> HeuristicChoice:
        """The user's heuristic, for one goal."""
        heuristic, label = self.heuristic, self._labels[goal]
        return heuristic if isinstance(heuristic, str) else lambda state: heuristic(state, label)

    def add_plans(self, goal: int, plans: Sequence[Result], finished: bool) -> None:
        """`plans` are all that one search has proved. Two searches may break ties differently, so they never mix."""
        record = self._records[goal]
        if finished or len(plans) > len(record.plans):
            record.plans = plans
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
            self._records[goal].prove(cost)

    def lower_bound(self, goal: int) -> Number:
        record = self._records.get(goal)
        return max(self._shared_bound, record.lower_bound if record else 0)

    def so_far(self) -> GoalsSoFar:
        active, asked = list(self.active), len(self._labels)
        return GoalsSoFar(asked - len(active), asked, min(map(self.lower_bound, active), default=0))

    def rule_out(self, goal: int) -> None:
        self._answer(goal, "unsolvable")

    def give_up(self, goal: int, limit: str) -> None:
        self._limit = limit
        self._answer(goal, limit, self.lower_bound(goal))

    def _answer(self, goal: int, status: str, lower_bound: Number | None = None) -> None:
        plans = tuple(self._records.pop(goal).plans) if goal in self._records else ()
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

    def turns(self, tuning: GoalsTuning) -> Iterator[tuple[int, int]]:
        """The active goals in rounds, each with an allowance of work that grows, so that none holds up the others."""
        allowance = tuning.first_turn_work
        while self.active:
            for goal in list(self.active):
                if goal in self.active:
                    yield goal, allowance if len(self.active) > 1 else NEVER
            allowance = min(allowance * tuning.turn_growth, NEVER)
