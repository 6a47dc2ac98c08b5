"""One search for all goals: kA*, k-Dijkstra, and k times A* with shared g-values."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic

from planning_ksearch import _core
from planning_ksearch.model.guide import BETWEEN_BOUNDS, NEVER
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.search.goals.aggregation import Rule
from planning_ksearch.search.goals.ledger import Ledger, Steps
from planning_ksearch.search.topk.plan_sets import PlanSet
from planning_ksearch.search.topk.search import refuse_infinite

_LARGEST_BATCH = 512
_WORK_BEFORE_NARROWING = 30_000_000


class KAStar(ABC, Generic[Result]):
    """kA* for the active goals, or k-Dijkstra if there is no `rule`."""

    def __init__(self, instance: Instance[Result], ledger: Ledger[Result], rule: Rule | None) -> None:
        self.ledger = ledger
        self.rule = rule
        self._aim(instance)

    def _aim(self, instance: Instance[Result]) -> None:
        ledger, rule = self.ledger, self.rule
        self.instance = instance
        self.goals = list(ledger.active)
        if rule is None:
            self.aggregation = _core.goals.Aggregation(_core.goals.Kind.zero, self.goals, [])
        else:
            heuristics = [instance.heuristic(ledger.choice(goal), goal) for goal in self.goals]
            self.aggregation = rule.build(instance, self.goals, heuristics)

    @staticmethod
    def start(instance: Instance[Result], ledger: Ledger[Result], rule: Rule | None) -> KAStar[Result]:
        return OneForEach(instance, ledger, rule) if ledger.cheapest_only else TopKForEach(instance, ledger, rule)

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
        while self.ledger.active:
            self.step(NEVER)
            yield


class OneForEach(KAStar[Result]):
    def __init__(self, instance: Instance[Result], ledger: Ledger[Result], rule: Rule | None) -> None:
        super().__init__(instance, ledger, rule)
        self._begin()
        self.narrowings = 0
        self._since_narrowing = 0
        self._narrowed_for = len(self.goals)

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
            self.ledger.prove(None, self.instance.cost_or_infinity(self.bound))

    def prepare(self, work: int) -> int:
        """Narrow the instance if that is due. Returns how much of `work` to do before the next call."""
        work = min(work, BETWEEN_BOUNDS)
        if len(self.ledger.active) < self._narrowed_for:
            if self._since_narrowing < _WORK_BEFORE_NARROWING:
                return min(work, _WORK_BEFORE_NARROWING - self._since_narrowing)
            self._narrow()
        return work

    def advance(self, work: int) -> None:
        before = _core.spent()
        for goal in self.search.advance(work, self.instance.run.budget):
            self.ledger.record(goal, self.instance.results(self.search.path(goal)), finished=True)
        self._since_narrowing += _core.spent() - before

    def _narrow(self) -> None:
        """Actions that only answered goals needed multiply the states, so it pays to start again without them."""
        self._since_narrowing, self._narrowed_for = 0, len(self.ledger.active)
        if (instance := self.instance.narrowed(self.ledger.active)) is not self.instance:
            instance.run.track(None)
            del self.search, self.aggregation
            self.narrowings += 1
            self._aim(instance)
            self._begin()

    def retire(self, goal: int) -> None:
        self.search.retire(goal)


class TopKForEach(KAStar[Result]):
    """The k best plans a goal: one A* with a sink for each goal, and one K* enumeration for each sink."""

    def __init__(self, instance: Instance[Result], ledger: Ledger[Result], rule: Rule | None) -> None:
        super().__init__(instance, ledger, rule)
        self.astar = _core.topk.AStar(instance.space, self.aggregation, self.goals, instance.run.budget)
        instance.run.track(self.astar)
        self.plan_set = PlanSet(instance, ledger.wanted)
        self.searches = {goal: self.plan_set.search(self.astar, sink) for sink, goal in enumerate(self.goals)}
        for search in self.searches.values():
            search.set_max_cost(ledger.wanted.bound.units(instance, None))
        self.plans: dict[int, list[Result]] = {goal: [] for goal in self.goals}

    @property
    def bound(self) -> int:
        return self.astar.bound

    def step(self, work: int) -> None:
        # Asking every goal for its plans takes time, and so does searching on after the last one is proved.
        stride = max(2_000 * len(self.searches), self.astar.work // 16)
        self.astar.explore(_core.INFINITY - 1, self.astar.work + min(work, stride), self.instance.run.budget)
        for goal in list(self.searches):
            self._drain(goal)

    def _drain(self, goal: int) -> None:
        """Take what is proved. A* must not go on while an enumeration is under way."""
        search, plans, budget = self.searches[goal], self.plans[goal], self.instance.run.budget
        wanted, k = self.ledger.wanted, self.ledger.wanted.k or NEVER
        # The first plan comes alone, since it sets the bound on the others.
        while len(plans) < k and len(
            batch := search.advance(min(k - len(plans), _LARGEST_BATCH if plans else 1), 0, budget)
        ):
            if not plans:
                search.set_max_cost(wanted.bound.units(self.instance, batch.costs()[0]))
            refuse_infinite(self.instance, wanted, self.plan_set, self.instance.space, batch)
            plans += self.instance.results(batch)
            self.ledger.record(goal, plans, finished=False)
            if len(plans) < k:
                budget.check()
        if len(plans) == k or search.finished:
            self.ledger.record(goal, plans, finished=True)
            self.retire(goal)
        else:
            self.ledger.prove(goal, self.instance.cost_or_infinity(search.lower_bound))

    def retire(self, goal: int) -> None:
        del self.searches[goal], self.plans[goal]
        self.aggregation.retire(goal)
        self.astar.set_heuristic(self.aggregation)


def in_turns(instance: Instance[Result], ledger: Ledger[Result], projection: Rule | None) -> Steps:
    """One goal's heuristic at a time. Projection keeps OPEN and CLOSED between turns; without it only g is kept."""
    shared, budget = OneForEach(instance.branch(), ledger, None), instance.run.budget
    for goal, allowance in ledger.turns():
        aimed = False
        while allowance > 0 and goal in ledger.active:
            narrowings = shared.narrowings
            work = shared.prepare(allowance)
            if not aimed or shared.narrowings > narrowings:
                heuristic, aimed = shared.instance.heuristic(ledger.choice(goal), goal), True
                if projection is None:
                    shared.search.restart(goal, heuristic, budget)
                else:
                    shared.search.focus(goal, projection.check(heuristic), budget)
            shared.advance(work)
            if goal in ledger.active:
                ledger.prove(goal, instance.cost_or_infinity(shared.bound))
            allowance -= work
            yield
