"""k times A*: a search of its own for each goal."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.runtime.limits import Memout
from planning_ksearch.search.goals.ledger import Ledger, Steps
from planning_ksearch.search.topk.search import TopK

# Searches wait for their next turn while they are few and small. The others start again, which costs a constant
# factor because allowances grow, and keeps the memory near that of one search.
_MOST_WAITING = 8
_MOST_WAITING_STATES = 2_000_000
_LONGEST_STEP = 200_000_000


class _Search(Generic[Result]):
    def __init__(self, instance: Instance[Result], ledger: Ledger[Result], goal: int, algorithm: str) -> None:
        instance = instance.branch().narrowed([goal]) if ledger.cheapest_only else instance.branch()
        self.run = instance.run
        self.topk = TopK(instance, ledger.wanted.but(heuristic=ledger.choice(goal), algorithm=algorithm), goal)
        self.topk.prove = lambda units: ledger.prove(goal, instance.cost_or_infinity(units))
        self.batches = self.topk.batches()
        self.plans: list[Result] = []
        self.work = 0
        self._building: int | None = None

    @property
    def searched(self) -> int:
        """The work since the heuristic was first built."""
        return self.work - (self._building or 0)

    def step(self, allowance: int) -> bool:
        """Returns whether the search has ended."""
        before = _core.spent()
        self.topk.turn = 0 if self._building is None else min(allowance - self.searched, _LONGEST_STEP)
        batch = next(self.batches, None)
        self.work += _core.spent() - before
        if self._building is None:
            self._building = self.work
        self.plans += batch or ()
        return batch is None or len(self.plans) == self.topk.request.k


class KxAStar(Generic[Result]):
    def __init__(self, instance: Instance[Result], ledger: Ledger[Result], algorithm: str = "auto") -> None:
        self.instance = instance
        self.ledger = ledger
        self._algorithm = algorithm
        # By goal, the work of its longest search.
        self.effort: dict[int, int] = {}
        self.total_effort = 0
        # The goals answered here since the caller last emptied the list, and the dearest plan found.
        self.answered: list[int] = []
        self.dearest = 0.0
        # Whether the caller holds a search of its own, and how to free that.
        self.has_company: Callable[[], bool] = lambda: False
        self.make_room: Callable[[], object] = lambda: None
        self._searches: dict[int, _Search[Result]] = {}
        self._hardest = 0  # the most work that an answer took

    def steps(self) -> Steps:
        try:
            for goal, allowance in self.ledger.turns():
                for other in [other for other in self._searches if other not in self.ledger.active]:
                    self._drop(other)
                # Goals tend to be alike, so each gets more than an answered one needed.
                yield from self._turn(goal, max(allowance, 2 * self._hardest))
        finally:
            for goal in list(self._searches):
                self._drop(goal)

    def _turn(self, goal: int, allowance: int) -> Steps:
        while goal in self.ledger.active and (goal not in self._searches or self._searches[goal].searched < allowance):
            with Memout() as memout:
                self._step(goal, allowance)
            if memout.happened:
                self._recover(goal)
            yield
        states = sum(search.run.totals()[2] for search in self._searches.values())
        crowded = len(self._searches) > _MOST_WAITING or (len(self._searches) > 1 and states > _MOST_WAITING_STATES)
        if crowded or goal not in self.ledger.active:
            self._drop(goal)

    def _step(self, goal: int, allowance: int) -> None:
        self.instance.run.budget.check()
        if goal not in self._searches:
            self._searches[goal] = _Search(self.instance, self.ledger, goal, self._algorithm)
        search = self._searches[goal]
        crowded = self.has_company() or len(self._searches) > 1
        search.topk.has_company = lambda: crowded
        finished = search.step(allowance)
        self.total_effort += max(0, search.work - self.effort.get(goal, 0))
        self.effort[goal] = max(self.effort.get(goal, 0), search.work)
        self.ledger.record(goal, search.plans, finished)
        if finished:
            self.answered.append(goal)
            self._hardest = max(self._hardest, search.work)
            if search.plans:
                self.dearest = max(self.dearest, float(search.plans[-1].cost))  # type: ignore[attr-defined]

    def _recover(self, goal: int) -> None:
        """Only a goal that runs out of memory by itself is given up, and the others go on."""
        had_company = self.has_company() or any(other != goal for other in self._searches)
        self.make_room()
        for other in list(self._searches):
            self._drop(other)
        if not had_company:
            self.ledger.give_up(goal, "memout")

    def _drop(self, goal: int) -> None:
        if (search := self._searches.pop(goal, None)) is not None:
            search.batches.close()
            search.run.track(None)
