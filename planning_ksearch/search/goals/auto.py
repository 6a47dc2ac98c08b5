"""`auto`: a shared search and the separate ones take turns, and whichever looks cheaper to finish gets the work.

The paper's analysis (section 7.2) weighs the cost of generating a state against that of estimating it. kA* generates a
state once but estimates it for every goal, so it is the shared search only while all those estimates are cheap.
Otherwise that is k-Dijkstra. How far the goals' searches overlap cannot be known beforehand, so it is observed.
Puzzles are out of k-Dijkstra's reach and their goals overlap little, so there the separate searches share g-values.

If the plans need not be proved, the shared search is always k-Dijkstra, so that no heuristic delays the first plan.

All decisions rest on counted work, never on the clock, so that every run gives the same plans.
"""

from __future__ import annotations

import math
from contextlib import closing
from itertools import islice
from typing import Generic

from planning_ksearch import _core
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.model.scheduler import NEVER, Scheduler, Supports
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.search.goals.aggregation import Rule
from planning_ksearch.search.goals.approximate import ApproximateSearches, separate_searches
from planning_ksearch.search.goals.kastar import KAStar, in_turns
from planning_ksearch.search.goals.records import GoalRecords, Steps

# Work that the core does not count: calling a heuristic that reports none, generating a state with one successor, and
# setting up one state's entry in a separate search's tables, where all states are known beforehand.
_CALL_WORK, _LEAST_GENERATING_WORK, _TABLE_ENTRY_WORK = 6, 55, 3


class Auto(Generic[Result]):
    def __init__(self, instance: Instance[Result], records: GoalRecords[Result]) -> None:
        self.instance = instance
        self.records, self._tuning = records, instance.run.tuning.goals
        self.separate = separate_searches(instance, records)
        self._is_approximate = isinstance(self.separate, ApproximateSearches)
        self.separate.has_shared_search = lambda: self.shared is not None
        self.separate.drop_shared_search = self._drop_shared
        self.shared: KAStar[Result] | None = None
        self.name = "dijkstra"
        self.work = 0
        self.has_head_start = True
        # If the size of the space is known: the work of k-Dijkstra on all of it, and the least of a separate search.
        self.work_to_exhaust, self.setup_work = math.inf, 0
        # The shared search's work when it came to each cost.
        self.history: list[tuple[float, int]] = []
        self.answered_by = records.answered_by

    def steps(self, blind_work: int = 0) -> Steps:
        if not self._is_approximate and self._has_no_heuristics():
            self.instance.run.details["algorithm"] = "dijkstra"
            yield from KAStar.start(self.instance, self.records, None).steps()
            return
        self.instance.run.details["answered_by"] = self.answered_by
        try:
            with CatchMemout() as memout:
                if blind_work > self._tuning.head_start:
                    yield from self._search_blindly(blind_work)
                if self._is_approximate:
                    self._probe()
                elif self.records.active:
                    self._choose_shared_search()
            if memout.happened:
                self._drop_shared()
            yield
            if self.name == "kxa-shared":
                yield from self._share_g_values()
            with closing(self.separate.steps()) as separate:
                while self.records.active:
                    due = self._work_due()
                    while self.shared is not None and self.records.active and self.work < due:
                        with CatchMemout() as memout:
                            self._step_shared(due - self.work)
                        if memout.happened:
                            self._drop_shared()
                        yield
                    if self.records.active and self._work_due() <= self.work:
                        next(separate, None)
                        self._retire()
                        yield
        finally:
            self._drop_shared()

    def _scheduler(self, goal: int) -> Scheduler:
        """What a separate search would open with."""
        return self.instance.scheduler(self.records.choice(goal), Supports.USUAL, goal)

    def _has_no_heuristics(self) -> bool:
        """Without heuristics, every separate search would repeat a part of k-Dijkstra."""
        return self.records.heuristic == "blind" or all(
            isinstance(self._scheduler(goal).setup.heuristic, _core.ZeroHeuristic) for goal in self.records.active
        )

    def _choose_shared_search(self) -> None:
        """Choose kA* if estimating costs little beside generating. If in doubt, k-Dijkstra shows what that costs."""
        before = _core.spent()
        scheduler = self._scheduler(next(iter(self.records.active)))
        building, final = _core.spent() - before, scheduler.pause_at == NEVER
        scheduler.setup.heuristic.evaluate([self.instance.space.initial_state()], self.instance.run.budget)
        estimating = _CALL_WORK + _core.spent() - before - building

        def is_cheap(generating: float) -> bool:
            count, allowed = len(self.records.active), self._tuning.most_estimation_ratio if final else 1
            return count * estimating <= allowed * generating and count * building <= self._tuning.head_start

        if (final and is_cheap(_LEAST_GENERATING_WORK)) or is_cheap(self._probe()):
            self._drop_shared()
            self.name, self.work, self.history = "ka", 0, []
            if self.records.active:
                self.shared = KAStar.start(self.instance.branch(), self.records, Rule("min", "lazy"))
        elif final:
            self.has_head_start = all(map(self._within_reach, islice(self.records.active, self._tuning.sampled_goals)))
            is_puzzle = isinstance(self.instance.space, _core.graphs.PuzzleSpace)
            if is_puzzle and not self.has_head_start and self.records.cheapest_only:
                self._drop_shared()
                self.name = "kxa-shared"

    def _search_blindly(self, work: int) -> Steps:
        self._probe()
        while self.records.active and self.work < work:
            self._step_shared(work - self.work)
            yield

    def _probe(self) -> float:
        """Start k-Dijkstra, unless it runs already. Returns its work for a state."""
        if self.shared is not None:
            return self.work / self.shared.instance.run.totals()[2]
        branch = self.instance.branch()
        size = branch.space.state_count
        self.shared = KAStar.start(branch, self.records, None)
        while self.records.active and self.work < self._tuning.probe_work:
            self._step_shared(self._tuning.probe_work // 16)
        generating = self.work / self.shared.instance.run.totals()[2]
        if branch.space.state_count == size:  # a map or a stored graph
            self.work_to_exhaust, self.setup_work = generating * size, _TABLE_ENTRY_WORK * size
        return generating

    def _within_reach(self, goal: int) -> bool:
        """Whether k-Dijkstra might come near the goal in its head start, to judge by the goal's estimate."""
        heuristic = self._scheduler(goal).setup.heuristic
        [estimate] = heuristic.evaluate([self.instance.space.initial_state()], self.instance.run.budget)
        forecast = self._forecast(estimate / self.instance.cost_scale)
        return forecast == math.inf or forecast < self._tuning.out_of_reach_factor * self._head_start()

    def _head_start(self) -> int:
        tuning = self._tuning
        return tuning.head_start + tuning.head_start_per_goal * len(self.records.active) if self.has_head_start else 0

    def _step_shared(self, work: int) -> None:
        assert self.shared is not None
        before, active = _core.spent(), len(self.records.active)
        # Short steps keep the history fine enough to show the growth.
        self.shared.step(min(work, max(self._tuning.probe_work, self.work // 4)))
        self.work += _core.spent() - before
        if len(self.records.active) < active:
            self.answered_by[self.name] += active - len(self.records.active)
        depth = self.shared.bound / self.instance.cost_scale
        if not self.history or depth > self.history[-1][0]:
            self.history.append((depth, self.work))

    def _share_g_values(self) -> Steps:
        """If memory runs out, the goals that are left go to searches that share nothing."""
        instance = self.instance.branch()
        with closing(in_turns(instance, self.records, None)) as turns:
            while active := len(self.records.active):
                with CatchMemout() as memout:
                    next(turns)
                self.answered_by[self.name] += active - len(self.records.active)
                if memout.happened:
                    break
                yield
        instance.run.track(None)

    def _retire(self) -> None:
        for goal in self.separate.answered:
            self.answered_by["kxa"] += 1
            if self.shared is not None:
                self.shared.retire(goal)
        self.separate.answered.clear()

    def _work_due(self) -> int:
        """The work that the shared search should have had by now."""
        if self.shared is None:
            return 0
        if self.name == "ka":
            # Its estimates are cheap, so separate searches could save little.
            return NEVER
        effort, active = self.separate.effort, self.records.active
        if self.work_to_exhaust - self.work < self.setup_work * len(active):
            return NEVER
        if not effort:
            return self._head_start()
        spent = self.separate.total_effort
        remaining = spent / len(effort) * len(active)
        if self.work_to_exhaust - self.work < remaining:
            return NEVER
        to_finish = self._tuning.forecast_margin * (self._forecast(self.separate.highest_cost) - self.work)
        if to_finish < remaining and self.work < spent + remaining:
            return self.work + self.work // 4 + 1
        return int(min(self._tuning.guaranteed_share * (spent + remaining), self._tuning.most_guaranteed_work))

    def _forecast(self, cost: float) -> float:
        """The shared search's work up to this cost, or infinity if unknown. It is taken to grow as a power of it."""
        if not cost or not self.history:
            return math.inf
        depth, work = self.history[-1]
        earlier = [point for point in self.history if point[0] > 0 and 2 * point[1] <= work]
        if not earlier:
            return math.inf
        power = math.log(work / earlier[-1][1]) / math.log(depth / earlier[-1][0] + 1e-9)
        return max(work * math.exp(min(power * math.log(cost / depth), 50)), 1.5 * self.work)

    def _drop_shared(self) -> None:
        shared, self.shared = self.shared, None
        if shared is not None:
            shared.instance.run.track(None)
