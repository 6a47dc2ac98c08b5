"""The one controller of guidance for planning tasks: it buys heuristics in proportion to a search's work.

Top-k, each of many goals and estimation all follow it. Everything is decided by counted work, in units of roughly a
nanosecond, and by sampled states. Nothing is decided by the clock, so runs are reproducible.
"""

from __future__ import annotations

import enum
from collections.abc import Sequence

from planning_ksearch import _core
from planning_ksearch._core import abstractions, planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.gains import kept_share, typical_step
from planning_ksearch.heuristics.reductions import Reductions
from planning_ksearch.heuristics.rounds import Rounds
from planning_ksearch.model.guide import NEVER, Effort, Guide, Tolerance
from planning_ksearch.runtime.run import Run


class Technique(enum.Flag):
    H2 = enum.auto()
    SYMMETRIES = enum.auto()
    PATTERNS = enum.auto()
    LMCUT = enum.auto()
    STUBBORN_SETS = enum.auto()
    SYMBOLIC = enum.auto()


AUTO = ~Technique(0)
# A search that ends within this much work is over sooner than the first analysis of its task would be.
_OPENING, _OPENING_PER_OPERATOR = 15_000_000, 3_000
# That analysis takes this many times as long if it looks for symmetries.
_SYMMETRIES_COST = 4
# LM-cut either leads almost straight to a goal or is slow to, so an opening with it is this many times shorter.
_INFORMED_HASTE = 4
# Patterns have reached their largest size by then, so longer rounds find little more.
_MAX_ALLOWANCE = 30_000_000_000
# From this allowance on, a round is built for states of a little earlier, so that a second core can do it meanwhile.
_WORTH_A_THREAD = 100_000_000
# The search first has some time under the last round's heuristic, so that those states show what that still misses.
_LONGEST_OVERLAP = 0.85
# A restart keeps this many states rather than load the tables again for a new space.
_FEW_STATES = 200_000
# Enough to rank cost partitionings by, and few enough to estimate with each of them.
_SAMPLES = 200
# A round that leaves less than this share of the expansions has paid for itself.
_PAYS_BELOW = 0.6
# Expanding the few states that still matter is then cheaper than estimating all open ones again.
_RESTART_BELOW = 0.15
# What an incremental LM-cut evaluation costs, as a share of one from scratch.
_INCREMENTAL_SHARE = 0.4
# Turning LM-cut on or off has a price, so it takes a clear case.
_HYSTERESIS = 1.5
# A trial search gets this part of an allowance, up to a depth that tells enough.
_TRIAL_THRIFT, _LONGEST_TRIAL = 12, 100_000_000
# Costs that have just changed will change again, and all that was built on them goes.
_REPRICED_THRIFT = 2


class Controller(Guide):
    space: planning.PlanningSpace

    def __init__(
        self,
        run: Run,
        ground: GroundTask,
        space: planning.PlanningSpace,
        goal: int,
        tolerance: Tolerance,
        techniques: Technique,
    ) -> None:
        self._run, self._ground, self._goal, self._tolerance = run, ground, goal, tolerance
        self._reductions = Reductions(ground, space.task, goal, run.budget)
        self._techniques = techniques if Tolerance.INCONSISTENCY in tolerance else techniques & ~Technique.LMCUT
        if Tolerance.PARTIAL not in tolerance or ground.axioms:
            self._techniques &= ~Technique.STUBBORN_SETS
        # A blind opening would be repeated for each of many goals, and LM-cut needs nothing built.
        self._informed_opening = len(ground.goals) > 1 and Technique.LMCUT in self._techniques
        opening = planning.LandmarkCut if self._informed_opening else planning.Blind
        super().__init__(space, opening(space, goal, None, run.budget))
        run.details["heuristic"] = "lmcut" if self._informed_opening else "blind"
        self.pause_at = self._allowance = _OPENING + _OPENING_PER_OPERATOR * len(ground.operators)
        if Tolerance.SYMMETRY not in tolerance:
            self.pause_at = self._allowance = self.pause_at // _SYMMETRIES_COST
        elif self._informed_opening:
            self.pause_at = self._allowance = self.pause_at // _INFORMED_HASTE
        self._round_at = self.pause_at
        self.built = 0  # the work of all rounds
        self._costs: Sequence[int] | None = None  # in place of the task's
        self._analysed = False
        self._rounds: Rounds | None = None
        self._samples: list[list[int]] = []  # the facts of states that the search has expanded lately
        self._following = False  # a plan that stubborn sets have found
        self._reliefs = 0
        self._lmcut: _core.Heuristic | None = None
        self._search_share = 1.0  # the search's work between two rounds, for each unit of allowance
        self._state_work: float | None = None  # what a new state costs, LM-cut aside
        self._last = (0, 0)  # the search's work and states at the previous pause

    def reprice(self, costs: Sequence[int]) -> None:
        self._costs, self._rounds, self._lmcut = costs, None, None

    def improve(self, effort: Effort, may_restart: bool) -> bool:
        # A search that cannot reopen states can take a new heuristic only by starting again.
        must_restart = Tolerance.INCONSISTENCY not in self._tolerance
        if must_restart and not may_restart:
            self.pause_at = NEVER
            return False
        sampled = effort.sample(_SAMPLES)
        self._samples = [self.space.facts(state) for state in (*sampled, self.space.initial_state())]
        if effort.work < self._round_at:
            if self._rounds is not None and not self._rounds.begun:
                self._rounds.begin(self._samples, self._allowance, self._run.cores)
            self.pause_at = self._round_at
            return False
        self._measure(effort)
        before = _core.spent()
        with self._run.phase("heuristic"):
            kept = self._round(effort, sampled, may_restart)
            may_reduce = may_restart and Technique.STUBBORN_SETS in self._techniques
            changed = may_reduce and self._reductions.stubborn_sets.reconsider(
                self.space, self.heuristic, self._samples, min(self._allowance // _TRIAL_THRIFT, _LONGEST_TRIAL)
            )
            # A search that follows a plan reopens many states, so it gets the time of one round only.
            restart = may_restart and (must_restart or changed or self._following or kept < _RESTART_BELOW)
            if changed or (restart and self.space.state_count > _FEW_STATES):
                self._forget_states()
        self.built += _core.spent() - before
        self._last, self._following = (0, 0) if restart else (effort.work, effort.states), False
        self._schedule(effort.work)
        return restart

    def complete(self) -> bool:
        """Where stubborn sets pay, a plan has many orderings, and a search that starts from it soon has enough."""
        self._techniques &= ~Technique.STUBBORN_SETS
        stubborn_sets = self._reductions.stubborn_sets
        self._following, stubborn_sets.ranks = stubborn_sets.ranks is not None, None
        if self._following:
            self._run.details["stubborn_sets"] = True
            self.space.restore()
            self._last = (0, 0)
            self.pause_at = self._round_at = self._allowance
        return self._following

    def relieve(self) -> bool:
        """Spend time instead of memory: on larger rounds, and then on LM-cut however slow it is."""
        self._reliefs += 1
        if not self._analysed or self._reliefs > 1 + (Technique.LMCUT in self._techniques):
            return False
        self.release()
        with self._run.phase("heuristic"):
            self._build()
        if self._reliefs > 1:
            self.dear = self._landmark_cut()
        self._last, self._search_share = (0, 0), 1.0
        self._schedule(0)
        return True

    def release(self) -> None:
        """Give up the states and the tables."""
        self.close()
        self._rounds = self.dear = None
        self._forget_states()

    def close(self) -> None:
        if self._rounds is not None:
            self._rounds.cancel()

    def _schedule(self, searched: int) -> None:
        search = int(self._search_share * self._allowance)
        if 2 * self._allowance <= _MAX_ALLOWANCE:
            self._allowance *= 2
        else:
            search += 4 * searched
        self.pause_at = self._round_at = self._last[0] + search
        if Tolerance.HORIZON in self._tolerance and self._allowance >= _WORTH_A_THREAD:
            self.pause_at -= min(int(_LONGEST_OVERLAP * search), self._allowance)
        name = "scp" if Technique.PATTERNS in self._techniques else "blind"
        self._run.details["heuristic"] = name if self.dear is None else f"{name}+lmcut"

    def _measure(self, effort: Effort) -> None:
        states = effort.states - self._last[1]
        uses_lmcut = self.dear is not None or (self._informed_opening and not self._analysed)
        if not uses_lmcut and states > _SAMPLES:
            work = (effort.work - self._last[0]) / states
            # Estimating old states again inflates the figure, so it may rise only slowly.
            self._state_work = min(work, 3 * (self._state_work or work))

    def _round(self, effort: Effort, sampled: list[int], may_restart: bool) -> float:
        """Build for one allowance, and return the share of the expansions that is expected to remain."""
        budget = self._run.budget
        # Estimates under other costs, or from the opening, say nothing of what a round gains.
        before = None if self._rounds is None else self.heuristic.evaluate(sampled, budget)
        if not self._analysed:
            self._analyse(may_restart)
            sampled = [] if may_restart else sampled  # the space is a new one
        self._build()
        after, step = self.heuristic.evaluate(sampled, budget), self._step(effort)
        kept = kept_share(before, after, step) if before else 0.0
        # Build more while that pays, and search more once it does not.
        self._search_share = 1.0 if kept < _PAYS_BELOW else min(1.5 * self._search_share, 3.0)
        if Technique.LMCUT in self._techniques and sampled:
            kept *= self._consider_lmcut(sampled, step)
        return kept

    def _analyse(self, may_restart: bool) -> None:
        reductions = self._reductions
        if Technique.H2 in self._techniques:
            reductions.drop_operators()
        if Technique.SYMMETRIES in self._techniques and Tolerance.SYMMETRY in self._tolerance and may_restart:
            reductions.merge_symmetric_states()
        pruned = len(self.space.task.usable) - len(reductions.task.usable)
        self._run.details.update(symmetries=len(reductions.symmetries), pruned_operators=pruned)
        self._analysed = True
        if may_restart:
            self._forget_states()

    def _build(self) -> None:
        reductions, budget, allowance = self._reductions, self._run.budget, self._allowance
        if self._rounds is None and Technique.PATTERNS in self._techniques:
            allowance //= 1 if self._costs is None else _REPRICED_THRIFT
            projector = abstractions.Projector(reductions.task, self._goal, reductions.h2, self._costs, budget)
            self._rounds = Rounds(projector, self._ground.domains, budget)
        if self._rounds is not None:
            if not self._rounds.begun:
                self._rounds.begin(self._samples, allowance)
            self._rounds.finish()
        self._load()

    def _forget_states(self) -> None:
        self.space, self._lmcut = self._reductions.space(), None
        self._load()
        self.dear = self.dear and self._landmark_cut()

    def _load(self) -> None:
        self.heuristic = planning.Blind(self.space, self._goal, self._costs, self._run.budget)
        if self._rounds is not None:
            self.heuristic = planning.Maximum(self._rounds.heuristic(self.space), self.heuristic)

    def _landmark_cut(self) -> _core.Heuristic:
        self._lmcut = self._lmcut or planning.LandmarkCut(self.space, self._goal, self._costs, self._run.budget)
        return self._lmcut

    def _step(self, effort: Effort) -> float:
        costs = self._costs or [operator.cost for operator in self._ground.operators]
        return typical_step([costs[label] for label in self._reductions.task.usable], effort.bound, effort.expanded)

    def _consider_lmcut(self, sampled: list[int], step: float) -> float:
        """Turn LM-cut on or off, and return the share of expansions that turning it on is expected to leave."""
        budget, lmcut = self._run.budget, self._landmark_cut()
        spread = [state for first in range(16) for state in sampled[first::16]]
        start, values = _core.spent(), list[int]()
        for state in spread:
            if len(values) >= 3 and _core.spent() - start > self._allowance // 20:
                break
            values += lmcut.evaluate([state], budget)
        work = _INCREMENTAL_SHARE * (_core.spent() - start) / len(values)
        kept = kept_share(self.heuristic.evaluate(spread[: len(values)], budget), values, step)
        state_work, was_on = self._state_work or work, self.dear is not None
        pays = kept * (state_work + work) < state_work * (_HYSTERESIS if was_on else 1 / _HYSTERESIS)
        self.dear = lmcut if pays or self._reliefs > 1 else None
        return kept if pays and not was_on else 1.0
