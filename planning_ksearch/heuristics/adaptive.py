"""`auto`: a search that starts blind and buys guidance in proportion to the work it has done.

Everything is decided by counted work and by sampled states, never by the clock, so runs are reproducible.
"""

from __future__ import annotations

import enum
import math

from planning_ksearch import _core
from planning_ksearch._core import abstractions, planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.scp import CostPartitioning
from planning_ksearch.model.guide import NEVER, Freedom, Guide
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run


class Technique(enum.Flag):
    H2 = enum.auto()
    SYMMETRIES = enum.auto()
    PATTERNS = enum.auto()
    LMCUT = enum.auto()


AUTO = ~Technique(0)
# Work is in units of roughly a nanosecond.
_BLIND_WORK = 15_000_000
_WORK_PER_OPERATOR = 3_000
_MAX_H2_PAIRS = 200_000_000
_MAX_H2_EFFORT = 400_000_000
_MAX_ALLOWANCE = 30_000_000_000
_SAMPLES = 200
# We assume that raising every estimate by one typical action cost divides the expansions by this.
_GROWTH = 3.0
# What an incremental LM-cut evaluation costs, as a share of one from scratch.
_INCREMENTAL_SHARE = 0.4
# Turning LM-cut on or off has a price, so it takes a clear case.
_HYSTERESIS = 1.5
_RESTART_BELOW = 0.15


class AdaptiveGuide(Guide):
    space: planning.PlanningSpace

    def __init__(
        self,
        run: Run,
        ground: GroundTask,
        space: planning.PlanningSpace,
        goal: int,
        freedom: Freedom,
        techniques: Technique,
    ) -> None:
        super().__init__(space, planning.Blind(space, goal, None, run.budget))
        self._run = run
        self._ground = ground
        self._task = space.task
        self._goal = goal
        self._freedom = freedom
        self._techniques = techniques
        self._partitioning: CostPartitioning | None = None
        self._lmcut: _core.Heuristic | None = None
        self._step = 1
        self.pause_at = self._allowance = _BLIND_WORK + _WORK_PER_OPERATOR * len(ground.operators)
        self._search_share = 1.0  # the search's work between two rounds, for each unit of allowance
        self._state_work: float | None = None  # what a new state costs, LM-cut aside
        self._uses_lmcut = False
        self._last = (0, 0)  # the search's work and states at the previous pause
        run.details["heuristic"] = "blind"

    def start(self, goal: int, budget: Budget) -> _core.topk.AStar:
        astar = super().start(goal, budget)
        if self._uses_lmcut:
            astar.set_heuristic(self.heuristic, self._lmcut)
        return astar

    def improve(self, astar: _core.topk.AStar, may_restart: bool) -> bool:
        # A search that cannot reopen states can take a new heuristic only by starting again.
        must_restart = Freedom.INCONSISTENT not in self._freedom
        if must_restart and not may_restart:
            self.pause_at = NEVER
            return False
        self._measure(astar)
        with self._run.phase("heuristic"):
            sampled = astar.sample(_SAMPLES)
            states = [self.space.facts(state) for state in (*sampled, self.space.initial_state())]
            if self._partitioning is None:
                self._partitioning = self._analyse(may_restart)
                sampled = []  # the space may be a new one
            kept = self._strengthen(self._partitioning, states, sampled)
            # Build more while that pays, and search more once it does not.
            self._search_share = 1.0 if kept < 0.6 else min(1.5 * self._search_share, 3.0)
            kept *= self._consider_lmcut(sampled)
        # Expanding the few states that still matter is cheaper than estimating all open ones again.
        restart = may_restart and (must_restart or kept < _RESTART_BELOW)
        if not restart:
            astar.set_heuristic(self.heuristic, self._lmcut if self._uses_lmcut else None)
        self._last = (0, 0) if restart else (astar.work, astar.statistics.states)
        self.pause_at = self._last[0] + int(self._search_share * self._allowance)
        if 2 * self._allowance <= _MAX_ALLOWANCE:
            self._allowance *= 2
        else:
            self.pause_at += 4 * astar.work
        name = "scp" if Technique.PATTERNS in self._techniques else "blind"
        self._run.details["heuristic"] = f"{name}+lmcut" if self._uses_lmcut else name
        return restart

    def _measure(self, astar: _core.topk.AStar) -> None:
        states = astar.statistics.states - self._last[1]
        if not self._uses_lmcut and states > _SAMPLES:
            work = (astar.work - self._last[0]) / states
            # Estimating old states again inflates the figure, so it may rise only slowly.
            self._state_work = min(work, 3 * (self._state_work or work))

    def _analyse(self, may_restart: bool) -> CostPartitioning:
        """Drop the operators that are in no plan, and merge symmetric states."""
        ground, budget, goal = self._ground, self._run.budget, self._goal
        facts, h2, symmetries = len(ground.atoms), None, []
        affordable = facts**2 <= _MAX_H2_PAIRS and facts * len(ground.operators) <= _MAX_H2_EFFORT
        if Technique.H2 in self._techniques and affordable:
            h2 = planning.H2(self._task, goal, budget)
            self._task = h2.task
        usable = self._task.usable
        if Technique.SYMMETRIES in self._techniques and Freedom.SYMMETRY in self._freedom and may_restart:
            from planning_ksearch.heuristics.symmetries import find_symmetries

            symmetries = find_symmetries(ground, self._task, goal, budget)
        if symmetries:
            if h2 is not None:
                h2.close_under(symmetries, budget)
            self.space = planning.OrbitSpace(self._task, symmetries, budget)
        elif may_restart and len(usable) < len(ground.operators):
            self.space = planning.PlanningSpace(self._task, budget)
        self._run.details.update(symmetries=len(symmetries), pruned_operators=len(ground.operators) - len(usable))
        costs = sorted(cost for i in usable if (cost := ground.operators[i].cost)) or [1]
        self._step = costs[len(costs) // 2]
        return CostPartitioning(abstractions.Projector(self._task, goal, h2, None, budget), ground.domains, budget)

    def _strengthen(self, partitioning: CostPartitioning, states: list[list[int]], sampled: list[int]) -> float:
        """Run a round of construction, and return the share of expansions that it is expected to leave."""
        budget = self._run.budget
        before = self.heuristic.evaluate(sampled, budget)
        self.heuristic = planning.Blind(self.space, self._goal, None, budget)
        if Technique.PATTERNS in self._techniques:
            partitioning.improve(states, self._allowance)
            self.heuristic = planning.Maximum(partitioning.heuristic(self.space), self.heuristic)
        return self._kept(before, self.heuristic.evaluate(sampled, budget)) if sampled else 0.0

    def _consider_lmcut(self, sampled: list[int]) -> float:
        """Turn LM-cut on or off, and return the share of expansions that turning it on is expected to leave."""
        if Technique.LMCUT not in self._techniques or Freedom.INCONSISTENT not in self._freedom or not sampled:
            return 1.0
        budget = self._run.budget
        self._lmcut = self._lmcut or planning.LandmarkCut(self.space, self._goal, None, budget)
        spread = [state for first in range(16) for state in sampled[first::16]]
        start, values = _core.spent(), list[int]()
        for state in spread:
            if len(values) >= 3 and _core.spent() - start > self._allowance // 20:
                break
            values += self._lmcut.evaluate([state], budget)
        work = _INCREMENTAL_SHARE * (_core.spent() - start) / len(values)
        kept = self._kept(self.heuristic.evaluate(spread[: len(values)], budget), values)
        state_work = self._state_work or work
        was_on = self._uses_lmcut
        self._uses_lmcut = kept * (state_work + work) < state_work * (_HYSTERESIS if was_on else 1 / _HYSTERESIS)
        return kept if self._uses_lmcut and not was_on else 1.0

    def _kept(self, old: list[int], new: list[int]) -> float:
        """The share of expansions that we expect to remain if the estimates of some states rise so."""
        gains = [max(0, b - a) / self._step if a < _core.INFINITY else math.inf for a, b in zip(old, new, strict=True)]
        return sum(_GROWTH**-gain for gain in gains) / len(gains)
