"""The supplier of a search's heuristics: pattern databases that grow round by round, and perhaps LM-cut."""

from __future__ import annotations

from collections.abc import Sequence

from planning_ksearch import _core
from planning_ksearch._core import abstractions, planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.reduced_space import ReducedSpace
from planning_ksearch.heuristics.rounds import Rounds
from planning_ksearch.runtime.run import Run

# In a search, LM-cut reuses the parent's landmarks, and then costs this share of an evaluation from scratch.
_INCREMENTAL_SHARE = 0.4
# A trial of LM-cut takes every so many-th sample in turn, so that one which ends early still covers the whole search.
_TRIAL_STRIDE = 16
_LEAST_TRIAL_STATES = 3


class GrowingHeuristic:
    """It builds heuristics for the states of `reduced`, and leaves it to the scheduler to say when."""

    def __init__(self, run: Run, ground: GroundTask, reduced: ReducedSpace, goal: int, open_with_lmcut: bool) -> None:
        self._run, self._ground, self._reduced, self._goal = run, ground, reduced, goal
        opening = planning.LandmarkCut if open_with_lmcut else planning.Blind
        self.heuristic: _core.Heuristic = opening(reduced.space, goal, None, run.budget)
        self.expensive_heuristic: _core.Heuristic | None = None
        self.costs: Sequence[int] | None = None  # in place of the task's own
        self.samples: list[list[int]] = []  # the facts of the states that the next round is built for
        self._rounds: Rounds | None = None
        self._lmcut: planning.LandmarkCut | None = None

    @property
    def has_patterns(self) -> bool:
        return self._rounds is not None

    @property
    def uses_lmcut(self) -> bool:
        return self.expensive_heuristic is not None

    def evaluate(self, states: Sequence[int]) -> list[int]:
        return self.heuristic.evaluate(states, self._run.budget)

    def usable_costs(self) -> list[int]:
        costs = self.costs or [operator.cost for operator in self._ground.operators]
        return [costs[label] for label in self._reduced.task.usable]

    def sample(self, states: Sequence[int]) -> None:
        """Build the next round for these states and the initial one."""
        space = self._reduced.space
        self.samples = [space.facts(state) for state in (*states, space.initial_state())]

    def begin_round_in_background(self, work: int) -> None:
        if self._rounds is not None and not self._rounds.begun:
            self._rounds.begin(self.samples, work, self._run.cores)

    def finish_round(self, work: int) -> None:
        """Wait for the round that has begun, or else build one with this much work."""
        if self._rounds is None:
            task, h2 = self._reduced.task, self._reduced.h2
            projector = abstractions.Projector(task, self._goal, h2, self.costs, self._run.budget)
            self._rounds = Rounds(self._run, projector, self._ground.domains)
        if not self._rounds.begun:
            self._rounds.begin(self.samples, work)
        self._rounds.finish()

    def load(self) -> None:
        """Make `heuristic` from the rounds that are finished."""
        space = self._reduced.space
        self.heuristic = planning.Blind(space, self._goal, self.costs, self._run.budget)
        if self._rounds is not None:
            self.heuristic = planning.Maximum(self._rounds.heuristic(space), self.heuristic)

    def try_lmcut(self, states: list[int], most_work: int) -> tuple[list[int], list[int], float]:
        """Returns the states that there was work for, their estimates, and what one would cost in a search."""
        lmcut, estimates = self._landmark_cut(), list[int]()
        start = _core.spent()
        spread = [state for first in range(_TRIAL_STRIDE) for state in states[first::_TRIAL_STRIDE]]
        for state in spread:
            if len(estimates) >= _LEAST_TRIAL_STATES and _core.spent() - start > most_work:
                break
            estimates += lmcut.evaluate([state], self._run.budget)
        return spread[: len(estimates)], estimates, _INCREMENTAL_SHARE * (_core.spent() - start) / len(estimates)

    def use_lmcut(self, on: bool, lazy: bool = False) -> None:
        """If it is `lazy`, a search evaluates it only on the states that it is about to expand."""
        self.expensive_heuristic = self._landmark_cut() if on else None
        if self._lmcut is not None:
            self._lmcut.set_lazy(lazy)

    def move_to_new_space(self) -> None:
        self._lmcut = None
        self.load()
        self.use_lmcut(self.uses_lmcut)

    def change_costs(self, costs: Sequence[int]) -> None:
        self.costs, self._rounds, self._lmcut = costs, None, None

    def release(self) -> None:
        """Give up all tables, and all that refers to the state space."""
        self.close()
        self._rounds = self._lmcut = self.expensive_heuristic = None
        self.heuristic = _core.ZeroHeuristic()

    def close(self) -> None:
        if self._rounds is not None:
            self._rounds.cancel()

    def _landmark_cut(self) -> planning.LandmarkCut:
        if self._lmcut is None:
            space, budget = self._reduced.space, self._run.budget
            self._lmcut = planning.LandmarkCut(space, self._goal, self.costs, budget)
            self._lmcut.choose_tie_breaking(space.initial_state(), budget)
        return self._lmcut
