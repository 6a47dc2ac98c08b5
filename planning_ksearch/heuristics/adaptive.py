"""`auto`: a search that starts blind and buys guidance in proportion to the work it has done.

Everything is decided by counted work and by sampled states, never by the clock, so runs are reproducible.
"""

from __future__ import annotations

import enum

from planning_ksearch import _core
from planning_ksearch._core import abstractions, planning
from planning_ksearch._run import Run
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.guide import NEVER, Freedom, Guide
from planning_ksearch.heuristics.scp import CostPartitioning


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
        self._cheap = self.heuristic
        self._step = 1
        self.pause_at = _BLIND_WORK + _WORK_PER_OPERATOR * len(ground.operators)
        self._allowance = self.pause_at
        self._search_share = 1.0
        self._state_work = 0.0  # what a new state costs without LM-cut
        self._last = (0, 0)  # the search's work and states at the previous pause
        run.details["heuristic"] = "blind"

    def improve(self, astar: _core.topk.AStar, may_restart: bool) -> bool:
        # A search that cannot reopen states can take a new heuristic only by starting again.
        restart = Freedom.INCONSISTENT not in self._freedom
        if restart and not may_restart:
            self.pause_at = NEVER
            return False
        with self._run.phase("heuristic"):
            sampled = astar.sample(_SAMPLES)
            states = [self.space.facts(state) for state in sampled]
            states.append(self.space.facts(self.space.initial_state()))
            if self._cheap is self.heuristic:
                self._state_work = (astar.work - self._last[0]) / max(1, astar.statistics.states - self._last[1])
            if self._partitioning is None:
                space = self.space
                self._partitioning = self._analyse(may_restart)
                if self.space is not space:
                    restart, sampled = True, []
            self._strengthen(self._partitioning, states, sampled)
        self._last = (0, 0) if restart else (astar.work, astar.statistics.states)
        self.pause_at = self._last[0] + int(self._search_share * self._allowance)
        if 2 * self._allowance <= _MAX_ALLOWANCE:
            self._allowance *= 2
        else:
            self._search_share *= 4
        if not restart:
            astar.set_heuristic(self.heuristic)
        return restart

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

    def _strengthen(self, partitioning: CostPartitioning, states: list[list[int]], sampled: list[int]) -> None:
        budget = self._run.budget
        before = self.heuristic.evaluate(sampled, budget) if self._cheap is self.heuristic else []
        self.heuristic = self._cheap = planning.Blind(self.space, self._goal, None, budget)
        name = "blind"
        if Technique.PATTERNS in self._techniques:
            partitioning.improve(states, self._allowance)
            self.heuristic = self._cheap = planning.Maximum(partitioning.heuristic(self.space), self._cheap)
            name = "scp"
        after = self._cheap.evaluate(sampled, budget)
        if before:
            # Build more while that pays, and search more once it does not.
            kept = self._kept(before, after)
            self._search_share = 0.5 if kept < 0.4 else 1.0 if kept < 0.7 else min(2 * self._search_share, 8.0)
        if Technique.LMCUT in self._techniques and Freedom.INCONSISTENT in self._freedom and sampled:
            self._lmcut = self._lmcut or planning.LandmarkCut(self.space, self._goal, None, budget)
            if self._pays(self._lmcut, sampled, after):
                self.heuristic = planning.Maximum(self._cheap, self._lmcut)
                self._search_share = max(self._search_share, 2.0)
                name += "+lmcut"
        self._run.details["heuristic"] = name

    def _pays(self, lmcut: _core.Heuristic, sampled: list[int], estimates: list[int]) -> bool:
        start, values = _core.spent(), list[int]()
        order = sorted(range(len(sampled)), key=lambda i: i % 16)
        for i in order:
            if len(values) >= 3 and _core.spent() - start > self._allowance // 20:
                break
            values += lmcut.evaluate([sampled[i]], self._run.budget)
        work = _INCREMENTAL_SHARE * (_core.spent() - start) / len(values)
        kept = self._kept([estimates[i] for i in order], values)
        return kept * (self._state_work + work) < self._state_work

    def _kept(self, old: list[int], new: list[int]) -> float:
        """The share of expansions that we expect to remain if the estimates of some states rise so."""
        shares = [
            _GROWTH ** -min(max(0, b - a) / self._step, 40)
            for a, b in zip(old, new, strict=False)
            if a < _core.INFINITY
        ]
        return sum(shares) / len(old[: len(new)]) if shares else 0.0
