"""What is known of each goal of a one-to-many search, whichever algorithm found it out."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from planning_ksearch.model import html
from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.model.wording import bound_text, factor_text
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import GoalsSoFar
from planning_ksearch.runtime.tuning import GoalsTuning
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.approximation import cheapest_distinct, suboptimality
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
        plans: The best plans, cheapest first. After a limit, those that were proved before it. With `quick`,
            `suboptimality` or `anytime`, the best plans that were found.
        reason: Why the goal is unsolvable, if that is known.
        lower_bound: No plan that is missing costs less than this. It is None unless a limit was reached or one of those
            three options was given.
        suboptimality: With one of those options, each plan costs at most this many times as much as the best plan of
            its rank. It is None without them, without a plan, and if the lower bound is 0 while a plan costs more.
        unproved: After a limit without those options, the best other plans that were found, cheapest first.
    """

    index: int
    goal: Any
    status: str
    plans: tuple[Result, ...]
    reason: str | None = field(default=None, compare=False)
    lower_bound: Number | None = field(default=None, compare=False)
    suboptimality: Number | None = field(default=None, compare=False)
    unproved: tuple[Result, ...] = field(default=(), compare=False)

    def _repr_html_(self) -> str:
        notes = [f"{self.goal}: {self.status}", self.reason, proof_text(self)]
        if len(self.plans) > _MOST_PLANS_SHOWN:
            notes.append(f"the first {_MOST_PLANS_SHOWN} of {len(self.plans):,} plans")
        plans = "".join(plan._repr_html_() for plan in self.plans[:_MOST_PLANS_SHOWN])  # type: ignore[attr-defined]
        row = f'<div style="display:flex;flex-wrap:wrap;gap:0 2em;align-items:start">{plans}</div>'
        return f"<p>{html.escape('; '.join(str(note) for note in notes if note))}</p>{row}"


def proof_text(answer: GoalAnswer[Any]) -> str:
    """What is proved about the plans, where that is not implied by the status."""
    bound = "" if answer.lower_bound in (None, 0, math.inf) else bound_text(answer.lower_bound or 0)
    if answer.suboptimality is None:
        return bound
    if answer.suboptimality > 1:
        return f"{factor_text(answer.suboptimality)}, since {bound}"
    return "proved to be the best"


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
        self.is_approximate = wanted.mode is not Mode.EXACT
        # By goal, the best plans that the plan finders have offered. Some may have been proved since.
        self._offered: dict[int, list[Any]] = {}
        # Plans with the same identity count as one. Whoever offers plans sets it.
        self.identity: Callable[[Any], Hashable] = lambda plan: plan
        self._improved: dict[int, None] = {}
        # After each turn of an approximate search, this gets the goal and the work so far, and may end that search.
        self.may_stop: Callable[[int, int], bool] = lambda goal, work: False
        # This is a last chance to offer plans for a goal whose search has run out of memory.
        self.on_memout: Callable[[int], object] = lambda goal: None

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
            self._answer_exactly(goal, "solved", plans)
        else:
            self._answer_exactly(goal, "exhausted" if plans else "unsolvable", plans)

    def offer(self, goal: int, plans: Sequence[Any]) -> None:
        """Keep the best of these unproved plans and the earlier ones."""
        earlier = self._offered.get(goal, [])
        kept = cheapest_distinct([*earlier, *plans], self.identity)[: self.wanted.k or max(len(earlier), len(plans))]
        if kept != earlier:
            self._offered[goal], self._improved[goal] = kept, None

    def best_plans(self, goal: int) -> Sequence[Any]:
        """The proved plans, followed by the best others. The goal's lower bound holds for the proved ones alone."""
        proved = self._records[goal].plans if goal in self._records else ()
        if goal not in self._offered:
            return proved
        known = set(map(self.identity, proved))
        others = (plan for plan in self._offered[goal] if self.identity(plan) not in known)
        return self.wanted.bound.select([*proved, *others][: self.wanted.k])

    def take_improved(self) -> list[tuple[int, Sequence[Result]]]:
        """The active goals that were offered better plans since the last call, each with its best plans."""
        goals, self._improved = self._improved, {}
        return [(goal, self.best_plans(goal)) for goal in goals if goal in self.active]

    def accept(self, goal: int, plans: Sequence[Result], lower_bound: Number) -> None:
        """Answer with plans that need not be the best."""
        self._answer(goal, "solved", plans, lower_bound)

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
        self._answer_exactly(goal, "unsolvable", ())

    def give_up(self, goal: int, limit: str) -> None:
        self._limit = limit
        if limit == "memout":
            self.on_memout(goal)
        plans = self.best_plans(goal)
        shown = len(plans) if self.is_approximate else len(self._records[goal].plans)
        self._answer(goal, limit, plans[:shown], self.lower_bound(goal), plans[shown:])

    def _answer_exactly(self, goal: int, status: str, plans: Sequence[Any]) -> None:
        bound: Number | None = None
        if self.is_approximate:
            bound = plans[-1].cost if plans else math.inf if status == "unsolvable" else self.wanted.max_cost
        self._answer(goal, status, plans, bound)

    def _answer(
        self, goal: int, status: str, plans: Sequence[Any], bound: Number | None, unproved: Sequence[Any] = ()
    ) -> None:
        factor = None
        if self.is_approximate and plans and bound is not None:
            bound = min(bound, plans[-1].cost)
            factor = suboptimality(plans[-1].cost, bound)
        self._records.pop(goal, None)
        self._offered.pop(goal, None)
        label = self._labels[goal]
        self._ready.append(GoalAnswer(goal, label, status, tuple(plans), None, bound, factor, tuple(unproved)))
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
