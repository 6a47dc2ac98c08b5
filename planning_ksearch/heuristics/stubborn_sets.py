"""Whether stubborn sets pay on a task, and which false facts they should go after."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.run import Run

# By fact, how soon stubborn sets go after it. None stands for doing without them.
Ranks = list[int] | None
# A trial tells nothing if the bound last rose before its work reached one part in this many.
_LEAST_TELLING_PART = 20


class StubbornSets:
    def __init__(self, run: Run, ground: GroundTask, goal: int) -> None:
        self._ground, self._goal, self._budget, self._tuning = ground, goal, run.budget, run.tuning.heuristics
        self.ranks: Ranks = None

    def apply(self, space: planning.PlanningSpace) -> None:
        self._apply(space, self.ranks)

    def reconsider(
        self, space: planning.PlanningSpace, heuristic: _core.Heuristic, states: list[list[int]], work: int
    ) -> bool:
        """Returns whether `ranks` changed. `states` are typical ones, and each trial search gets `work`."""
        tuning, old, rankings = self._tuning, self.ranks, self._rankings
        shares = self._shares(space.task, states)
        best, present = min(shares), 1.0 if old is None else shares[rankings.index(old)]
        ranks = rankings[shares.index(best)] if best < tuning.stubborn_trial_below * present else old
        if ranks is not None:
            # Most pruned successors are reached another way, so only a search can tell what is saved.
            if (speedup := self._trial(space, heuristic, ranks, work)) is None:
                pays = best < tuning.stubborn_without_trial_below or ranks == old
            else:
                pays = speedup > (1 / tuning.stubborn_slowdown_tolerated if old else 1)
            self.ranks = ranks if pays else None
            self._apply(space, old)
        return self.ranks != old

    def choose_without_trial(self, task: planning.Task, states: list[list[int]]) -> Ranks:
        """The ranks that prune most in these states, if they prune enough to pay on most tasks."""
        shares = self._shares(task, states)
        best = min(shares)
        return self._rankings[shares.index(best)] if best < self._tuning.stubborn_without_trial_below else None

    def _shares(self, task: planning.Task, states: list[list[int]]) -> list[float]:
        """For each ranking, the share of the successors that it keeps."""
        states = states[:: 1 + len(states) // self._tuning.stubborn_samples]
        return planning.stubborn_shares(task, self._goal, self._rankings, states, self._budget)

    @cached_property
    def _rankings(self) -> list[list[int]]:
        writers = Counter(fact for operator in self._ground.operators for fact in operator.effects)
        facts = range(len(self._ground.atoms))
        by_writers = [writers[fact] for fact in facts]
        return [list(facts), [-fact for fact in facts], by_writers, [-count for count in by_writers]]

    def _trial(
        self, space: planning.PlanningSpace, heuristic: _core.Heuristic, ranks: Ranks, work: int
    ) -> float | None:
        """How many times sooner they reach the bound that a plain search reaches with this work. None if unclear."""
        space.disable_stubborn_sets()
        plain, bound, needed = _core.topk.AStar(space, heuristic, [self._goal], self._budget), 0, 0
        while plain.bound < _core.INFINITY and plain.explore(plain.bound, work, self._budget):
            bound, needed = plain.bound, plain.work
        if needed < work // _LEAST_TELLING_PART:
            return None
        self._apply(space, ranks)
        reduced = _core.topk.AStar(space, heuristic, [self._goal], self._budget)
        reduced.explore(bound - 1, int(self._tuning.stubborn_slowdown_tolerated * needed) + 1, self._budget)
        return needed / max(reduced.work, 1)

    def _apply(self, space: planning.PlanningSpace, ranks: Ranks) -> None:
        if ranks is None:
            space.disable_stubborn_sets()
        else:
            space.enable_stubborn_sets(self._goal, ranks)
