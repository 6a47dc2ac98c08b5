"""k times A*: a search of its own for each goal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Generic

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.search.goals.records import GoalRecords, Steps
from planning_ksearch.search.results import Batches
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.search.topk.search import TopK


def for_one_goal(instance: Instance[Result], records: GoalRecords[Result], goal: int) -> Instance[Result]:
    return instance.branch().for_goals([goal]) if records.cheapest_only else instance.branch()


class SeparateSearch(Generic[Result]):
    """The exact search for one goal, which puts what it finds into the records."""

    def __init__(self, instance: Instance[Result], records: GoalRecords[Result], goal: int, algorithm: str) -> None:
        instance = for_one_goal(instance, records, goal)
        self.run, self._records, self._goal = instance.run, records, goal
        self.topk, self.batches = self._start(
            instance, records.wanted.but(heuristic=records.choice(goal), algorithm=algorithm)
        )
        self.topk.record.on_bound = lambda cost: records.prove(goal, cost)
        self.plans: list[Result] = []
        self.work = 0
        self._setup_work: int | None = None

    def _start(self, instance: Instance[Result], request: TopKOptions) -> tuple[TopK[Result], Batches[Result]]:
        topk = TopK(instance, request, self._goal)
        return topk, topk.batches()

    @property
    def searched(self) -> int:
        """The work since the heuristic was first built."""
        return self.work - (self._setup_work or 0)

    def step(self, allowance: int) -> None:
        before = _core.spent()
        work = min(allowance - self.searched, self.run.tuning.goals.longest_step)
        self.topk.work_per_turn = 0 if self._setup_work is None else work
        batch = next(self.batches, None)
        self.work += _core.spent() - before
        if self._setup_work is None:
            self._setup_work = self.work
        self.plans += batch or ()
        self._records.add_plans(self._goal, self.plans, batch is None or len(self.plans) == self.topk.request.k)


class KxAStar(Generic[Result]):
    _search_type: type[SeparateSearch[Any]] = SeparateSearch

    def __init__(self, instance: Instance[Result], records: GoalRecords[Result], algorithm: str = "auto") -> None:
        self.instance = instance
        self.records = records
        self._algorithm, self._tuning = algorithm, instance.run.tuning.goals
        # By goal, the work of its longest search.
        self.effort: dict[int, int] = {}
        self.total_effort = 0
        # The goals answered here since the caller last emptied the list, and the highest cost of a plan found.
        self.answered: list[int] = []
        self.highest_cost = 0.0
        # Whether the caller runs a shared search beside these, and how to free its memory.
        self.has_shared_search: Callable[[], bool] = lambda: False
        self.drop_shared_search: Callable[[], object] = lambda: None
        self._searches: dict[int, SeparateSearch[Result]] = {}
        self._most_work = 0  # the most work that an answer took

    def steps(self) -> Steps:
        try:
            for goal, allowance in self._turns():
                for other in [other for other in self._searches if other not in self.records.active]:
                    self._drop(other)
                yield from self._turn(goal, allowance)
        finally:
            for goal in list(self._searches):
                self._drop(goal)

    def _turns(self) -> Iterator[tuple[int, int]]:
        for goal, allowance in self.records.turns(self._tuning):
            # Goals tend to be similarly hard, so each gets more work than any answered one needed.
            yield goal, max(allowance, 2 * self._most_work)

    def _turn_goes_on(self, goal: int, allowance: int) -> bool:
        return goal not in self._searches or self._searches[goal].searched < allowance

    def _turn(self, goal: int, allowance: int) -> Steps:
        while goal in self.records.active and self._turn_goes_on(goal, allowance):
            with CatchMemout() as memout:
                self._step(goal, allowance)
            if memout.happened:
                self._recover(goal)
            yield
        states = sum(search.run.totals()[2] for search in self._searches.values())
        waiting, tuning = len(self._searches), self._tuning
        too_many = waiting > tuning.most_waiting_searches or (waiting > 1 and states > tuning.most_waiting_states)
        if too_many or goal not in self.records.active:
            self._drop(goal)

    def _step(self, goal: int, allowance: int) -> None:
        self.instance.run.budget.check()
        if goal not in self._searches:
            self._searches[goal] = self._search_type(self.instance, self.records, goal, self._algorithm)
        search = self._searches[goal]
        search.topk.others_hold_memory = self.has_shared_search() or len(self._searches) > 1
        search.step(allowance)
        self.total_effort += max(0, search.work - self.effort.get(goal, 0))
        self.effort[goal] = max(self.effort.get(goal, 0), search.work)
        if goal not in self.records.active:
            self.answered.append(goal)
            self._most_work = max(self._most_work, search.work)
            if search.plans:
                self.highest_cost = max(self.highest_cost, float(search.plans[-1].cost))  # type: ignore[attr-defined]

    def _recover(self, goal: int) -> None:
        """Only a goal that runs out of memory by itself is given up, and the others go on."""
        others_held_memory = self.has_shared_search() or any(other != goal for other in self._searches)
        self.drop_shared_search()
        for other in list(self._searches):
            self._drop(other)
        if not others_held_memory:
            self.records.give_up(goal, "memout")

    def _drop(self, goal: int) -> None:
        if (search := self._searches.pop(goal, None)) is not None:
            search.batches.close()
            search.run.track(None)
