"""One search for all goals: kA*, k-Dijkstra, and k times A* with shared g-values."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.search.goals.aggregation import Rule
from planning_ksearch.search.goals.records import GoalRecords, Steps
from planning_ksearch.search.topk.plan_sets import PlanSet
from planning_ksearch.search.topk.search import refuse_infinite

_LARGEST_BATCH = 512


class KAStar(ABC, Generic[Result]):
    """kA* for the active goals, or k-Dijkstra if there is no `rule`."""

    def __init__(self, instance: Instance[Result], records: GoalRecords[Result], rule: Rule | None) -> None:
        self.records = records
        self.rule = rule
        self._set_instance(instance)

    def _set_instance(self, instance: Instance[Result]) -> None:
        records, rule = self.records, self.rule
        self.instance = instance
        self.goals = list(records.active)
        if rule is None:
            self.aggregation = _core.goals.Aggregation(_core.goals.Kind.zero, self.goals, [])
        else:
            heuristics = [instance.heuristic(records.choice(goal), goal) for goal in self.goals]
            self.aggregation = rule.build(instance, self.goals, heuristics)

    @staticmethod
    def start(instance: Instance[Result], records: GoalRecords[Result], rule: Rule | None) -> KAStar[Result]:
        return (
            OnePlanPerGoal(instance, records, rule) if records.cheapest_only else TopKPerGoal(instance, records, rule)
        )

    @property
    @abstractmethod
    def bound(self) -> int:
        """The cost that the search has come to."""

    @abstractmethod
    def step(self, work: int) -> None:
        """Search until a goal is answered or the work is spent."""

    @abstractmethod
    def retire(self, goal: int) -> None:
        """Forget a goal that has its answer."""

    def steps(self) -> Steps:
        while self.records.active:
            self.step(NEVER)
            yield


class OnePlanPerGoal(KAStar[Result]):
    def __init__(self, instance: Instance[Result], records: GoalRecords[Result], rule: Rule | None) -> None:
        super().__init__(instance, records, rule)
        self._begin()
        self.restarts = 0
        self._work_since_drop = 0
        self._goals_at_last_drop = len(self.goals)

    def _begin(self) -> None:
        run, lazy = self.instance.run, self.rule is None or self.rule.lazy
        self.search = _core.goals.KAStar(self.instance.space, self.aggregation, lazy, run.budget)
        run.track(self.search)

    @property
    def bound(self) -> int:
        return self.search.bound

    def step(self, work: int) -> None:
        self.advance(self.prepare(work))
        # Any other aggregation may overestimate the cost to a goal.
        if self.rule is None or self.rule.admissible:
            self.records.prove(None, self.instance.cost_or_infinity(self.bound))

    def prepare(self, work: int) -> int:
        """Drop needless actions if that is due. Returns how much of `work` to do before the next call."""
        tuning = self.instance.run.tuning
        work = min(work, tuning.top_k.work_between_bounds)
        if len(self.records.active) < self._goals_at_last_drop:
            if (until_due := tuning.goals.work_before_dropping_actions - self._work_since_drop) > 0:
                return min(work, until_due)
            self._drop_needless_actions()
        return work

    def advance(self, work: int) -> None:
        before = _core.spent()
        for goal in self.search.advance(work, self.instance.run.budget):
            self.records.add_plans(goal, self.instance.results(self.search.path(goal)), finished=True)
        self._work_since_drop += _core.spent() - before

    def _drop_needless_actions(self) -> None:
        """Actions that only answered goals needed multiply the states, so it pays to start again without them."""
        self._work_since_drop, self._goals_at_last_drop = 0, len(self.records.active)
        if (instance := self.instance.for_goals(self.records.active)) is not self.instance:
            instance.run.track(None)
            del self.search, self.aggregation
            self.restarts += 1
            self._set_instance(instance)
            self._begin()

    def retire(self, goal: int) -> None:
        self.search.retire(goal)


class TopKPerGoal(KAStar[Result]):
    """The k best plans a goal: one A* with a sink for each goal, and one K* enumeration for each sink."""

    def __init__(self, instance: Instance[Result], records: GoalRecords[Result], rule: Rule | None) -> None:
        super().__init__(instance, records, rule)
        self.astar = _core.topk.AStar(instance.space, self.aggregation, self.goals, instance.run.budget)
        instance.run.track(self.astar)
        self.plan_set = PlanSet(instance, records.wanted)
        self.searches = {goal: self.plan_set.search(self.astar, sink) for sink, goal in enumerate(self.goals)}
        for search in self.searches.values():
            search.set_max_cost(records.wanted.bound.units(instance, None))
        self.plans: dict[int, list[Result]] = {goal: [] for goal in self.goals}

    @property
    def bound(self) -> int:
        return self.astar.bound

    def step(self, work: int) -> None:
        # Asking every goal for its plans takes time, and so does searching on after the last one is proved.
        stride = max(2_000 * len(self.searches), self.astar.work // 16)
        self.astar.explore(_core.INFINITY - 1, self.astar.work + min(work, stride), self.instance.run.budget)
        for goal in list(self.searches):
            self._collect_plans(goal)

    def _collect_plans(self, goal: int) -> None:
        """Take what is proved. A* must not go on while an enumeration is under way."""
        search, plans, budget = self.searches[goal], self.plans[goal], self.instance.run.budget
        wanted, k = self.records.wanted, self.records.wanted.k or NEVER
        # The first plan comes alone, since it sets the bound on the others.
        while len(plans) < k and len(
            batch := search.advance(min(k - len(plans), _LARGEST_BATCH if plans else 1), 0, budget)
        ):
            if not plans:
                search.set_max_cost(wanted.bound.units(self.instance, batch.costs()[0]))
            refuse_infinite(self.instance, wanted, self.plan_set, self.instance.space, batch)
            plans += self.instance.results(batch)
            self.records.add_plans(goal, plans, finished=False)
            if len(plans) < k:
                budget.check()
        if len(plans) == k or search.finished:
            self.records.add_plans(goal, plans, finished=True)
            self.retire(goal)
        else:
            self.records.prove(goal, self.instance.cost_or_infinity(search.lower_bound))

    def retire(self, goal: int) -> None:
        del self.searches[goal], self.plans[goal]
        self.aggregation.retire(goal)
        self.astar.set_heuristic(self.aggregation)


def in_turns(instance: Instance[Result], records: GoalRecords[Result], projection: Rule | None) -> Steps:
    """One goal's heuristic at a time. Projection keeps OPEN and CLOSED between turns; without it only g is kept."""
    shared, budget = OnePlanPerGoal(instance.branch(), records, None), instance.run.budget
    for goal, allowance in records.turns(instance.run.tuning.goals):
        has_heuristic = False
        while allowance > 0 and goal in records.active:
            restarts = shared.restarts
            work = shared.prepare(allowance)
            if not has_heuristic or shared.restarts > restarts:
                heuristic, has_heuristic = shared.instance.heuristic(records.choice(goal), goal), True
                if projection is None:
                    shared.search.restart(goal, heuristic, budget)
                else:
                    shared.search.focus(goal, projection.check(heuristic), budget)
            shared.advance(work)
            if goal in records.active:
                records.prove(goal, instance.cost_or_infinity(shared.bound))
            allowance -= work
            yield
