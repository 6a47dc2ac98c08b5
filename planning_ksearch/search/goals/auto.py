"""`auto`: a shared search and the separate ones take turns, and whichever looks cheaper to finish gets the work.

The paper's analysis (section 7.2) weighs the cost of generating a state against that of estimating it. kA* generates a
state once but estimates it for every goal, so it is the shared search only while all those estimates are cheap.
Otherwise that is k-Dijkstra. How far the goals' searches overlap cannot be known beforehand, so it is observed.
Puzzles are out of k-Dijkstra's reach and their goals overlap little, so there the separate searches share g-values.

All decisions rest on counted work, never on the clock, so that every run gives the same plans.
"""

from __future__ import annotations

import math
from contextlib import closing
from itertools import islice
from typing import Generic

from planning_ksearch import _core
from planning_ksearch.model.guide import NEVER, Guide, Tolerance
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.runtime.limits import Memout
from planning_ksearch.search.goals.aggregation import Rule
from planning_ksearch.search.goals.kastar import KAStar, in_turns
from planning_ksearch.search.goals.kxastar import KxAStar
from planning_ksearch.search.goals.ledger import Ledger, Steps

# The shared search's head start: small tasks end before any heuristic is built.
_OPENING = 4_000_000
_OPENING_PER_GOAL = 150_000
_PROBE = 200_000
# There is no head start if one of this many goals is forecast to need so many times more.
_SAMPLED_GOALS, _OUT_OF_REACH = 4, 2
_CALL = 6  # the work of calling a heuristic that reports none
_LEAST_GENERATING = 55  # the work for a state with one successor
# With its final heuristics kA* skips most of k-Dijkstra's states, so its estimates may cost this many times a state.
_ESTIMATES_ALLOWED = 2.25
_TABLE_ENTRY = 3  # where all states are known, each separate search sets up its tables for all of them
# The forecast is hopeful, and a search that is all cache misses takes longer than its work says.
_CAUTION = 2.5
# Forecasts can be wrong, so the shared search always gets this part of the others' work, up to a cap on its memory.
_GUARANTEED_SHARE = 1 / 20
_MAX_GUARANTEED_WORK = 400_000_000


class Auto(Generic[Result]):
    def __init__(self, instance: Instance[Result], ledger: Ledger[Result]) -> None:
        self.instance = instance
        self.ledger = ledger
        self.separate = KxAStar(instance, ledger)
        self.separate.has_company = lambda: self.shared is not None
        self.separate.make_room = self._drop_shared
        self.shared: KAStar[Result] | None = None
        self.name = "dijkstra"
        self.work = 0
        self.head_start = True
        # If the size of the space is known: the work of k-Dijkstra on all of it, and the least of a separate search.
        self.exhaustion, self.setting_up = math.inf, 0
        # The shared search's work when it came to each cost.
        self.history: list[tuple[float, int]] = []
        self.answered_by = ledger.answered_by

    def steps(self, blind_work: int = 0) -> Steps:
        if self._uninformed():
            self.instance.run.details["algorithm"] = "dijkstra"
            yield from KAStar.start(self.instance, self.ledger, None).steps()
            return
        self.instance.run.details["answered_by"] = self.answered_by
        try:
            with Memout() as memout:
                if blind_work > _OPENING:
                    yield from self._search_blindly(blind_work)
                if self.ledger.active:
                    self._open()
            if memout.happened:
                self._drop_shared()
            yield
            if self.name == "kxa-shared":
                yield from self._share_g_values()
            with closing(self.separate.steps()) as separate:
                while self.ledger.active:
                    due = self._due()
                    while self.shared is not None and self.ledger.active and self.work < due:
                        with Memout() as memout:
                            self._step_shared(due - self.work)
                        if memout.happened:
                            self._drop_shared()
                        yield
                    if self.ledger.active and self._due() <= self.work:
                        next(separate, None)
                        self._retire()
                        yield
        finally:
            self._drop_shared()

    def _guide(self, goal: int) -> Guide:
        """What a separate search would open with."""
        return self.instance.guide(self.ledger.choice(goal), Tolerance.ALL, goal)

    def _uninformed(self) -> bool:
        """Without heuristics, every separate search would repeat a part of k-Dijkstra."""
        return self.ledger.heuristic == "blind" or all(
            isinstance(self._guide(goal).heuristic, _core.ZeroHeuristic) for goal in self.ledger.active
        )

    def _open(self) -> None:
        """Choose kA* if estimating costs little beside generating. If in doubt, k-Dijkstra shows what that costs."""
        before = _core.spent()
        guide = self._guide(next(iter(self.ledger.active)))
        building, final = _core.spent() - before, guide.pause_at == NEVER
        guide.heuristic.evaluate([self.instance.space.initial_state()], self.instance.run.budget)
        estimating = _CALL + _core.spent() - before - building

        def is_cheap(generating: float) -> bool:
            count, allowed = len(self.ledger.active), _ESTIMATES_ALLOWED if final else 1
            return count * estimating <= allowed * generating and count * building <= _OPENING

        if (final and is_cheap(_LEAST_GENERATING)) or is_cheap(self._probe()):
            self._drop_shared()
            self.name, self.work, self.history = "ka", 0, []
            if self.ledger.active:
                self.shared = KAStar.start(self.instance.branch(), self.ledger, Rule("min", "lazy"))
        elif final:
            self.head_start = all(map(self._within_reach, islice(self.ledger.active, _SAMPLED_GOALS)))
            is_puzzle = isinstance(self.instance.space, _core.graphs.PuzzleSpace)
            if is_puzzle and not self.head_start and self.ledger.cheapest_only:
                self._drop_shared()
                self.name = "kxa-shared"

    def _search_blindly(self, work: int) -> Steps:
        self._probe()
        while self.ledger.active and self.work < work:
            self._step_shared(work - self.work)
            yield

    def _probe(self) -> float:
        """Start k-Dijkstra, unless it runs already. Returns its work for a state."""
        if self.shared is not None:
            return self.work / self.shared.instance.run.totals()[2]
        branch = self.instance.branch()
        size = branch.space.state_count
        self.shared = KAStar.start(branch, self.ledger, None)
        while self.ledger.active and self.work < _PROBE:
            self._step_shared(_PROBE // 16)
        generating = self.work / self.shared.instance.run.totals()[2]
        if branch.space.state_count == size:  # a map or a stored graph
            self.exhaustion, self.setting_up = generating * size, _TABLE_ENTRY * size
        return generating

    def _within_reach(self, goal: int) -> bool:
        """Whether k-Dijkstra might come near the goal in its head start, to judge by the goal's estimate."""
        estimate = self._guide(goal).heuristic.evaluate(
            [self.instance.space.initial_state()], self.instance.run.budget
        )[0]
        forecast = self._forecast(estimate / self.instance.cost_scale)
        return forecast == math.inf or forecast < _OUT_OF_REACH * self._opening()

    def _opening(self) -> int:
        return _OPENING + _OPENING_PER_GOAL * len(self.ledger.active) if self.head_start else 0

    def _step_shared(self, work: int) -> None:
        assert self.shared is not None
        before, active = _core.spent(), len(self.ledger.active)
        # Short steps keep the history fine enough to show the growth.
        self.shared.step(min(work, max(_PROBE, self.work // 4)))
        self.work += _core.spent() - before
        if len(self.ledger.active) < active:
            self.answered_by[self.name] += active - len(self.ledger.active)
        depth = self.shared.bound / self.instance.cost_scale
        if not self.history or depth > self.history[-1][0]:
            self.history.append((depth, self.work))

    def _share_g_values(self) -> Steps:
        """If memory runs out, the goals that are left go to searches that share nothing."""
        instance = self.instance.branch()
        with closing(in_turns(instance, self.ledger, None)) as turns:
            while active := len(self.ledger.active):
                with Memout() as memout:
                    next(turns)
                self.answered_by[self.name] += active - len(self.ledger.active)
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

    def _due(self) -> int:
        """The work that the shared search should have had by now."""
        if self.shared is None:
            return 0
        if self.name == "ka":
            # Its estimates are cheap, so separate searches could save little.
            return NEVER
        effort, active = self.separate.effort, self.ledger.active
        if self.exhaustion - self.work < self.setting_up * len(active):
            return NEVER
        if not effort:
            return self._opening()
        spent = self.separate.total_effort
        remaining = spent / len(effort) * len(active)
        if self.exhaustion - self.work < remaining:
            return NEVER
        if _CAUTION * (self._forecast(self.separate.dearest) - self.work) < remaining and self.work < spent + remaining:
            return self.work + self.work // 4 + 1
        return int(min(_GUARANTEED_SHARE * (spent + remaining), _MAX_GUARANTEED_WORK))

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
