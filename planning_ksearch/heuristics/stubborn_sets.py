"""Whether stubborn sets pay on a task, and which false facts they should go after."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.limits import Budget

# By fact, how soon stubborn sets go after it. None stands for doing without them.
Ranks = list[int] | None

# A ranking is worth a trial if it keeps less than this share of the successors that are kept now.
_PROMISING = 0.8
# Where a trial shows nothing, because the bound hardly moves, it must keep less than this.
_CONVINCING = 0.5
# They save more the deeper a search goes, so they stay on until a trial finds them this much slower.
_PATIENCE = 1.5
_SAMPLES = 40


class StubbornSets:
    def __init__(self, ground: GroundTask, goal: int, budget: Budget) -> None:
        self._ground, self._goal, self._budget = ground, goal, budget
        self.ranks: Ranks = None

    def apply(self, space: planning.PlanningSpace) -> None:
        self._apply(space, self.ranks)

    def reconsider(
        self, space: planning.PlanningSpace, heuristic: _core.Heuristic, states: list[list[int]], work: int
    ) -> bool:
        """Returns whether `ranks` changed. `states` are typical ones, and each trial search gets `work`."""
        old, rankings, states = self.ranks, self._rankings, states[:: 1 + len(states) // _SAMPLES]
        shares = planning.stubborn_shares(space.task, self._goal, rankings, states, self._budget)
        best, present = min(shares), 1.0 if old is None else shares[rankings.index(old)]
        ranks = rankings[shares.index(best)] if best < _PROMISING * present else old
        if ranks is not None:
            # Most pruned successors are reached another way, so only a search can tell what is saved.
            speedup = self._trial(space, heuristic, ranks, work)
            pays = best < _CONVINCING or ranks == old if speedup is None else speedup > (1 / _PATIENCE if old else 1)
            self.ranks = ranks if pays else None
            self._apply(space, old)
        return self.ranks != old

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
        space.restore()
        plain, bound, needed = _core.topk.AStar(space, heuristic, [self._goal], self._budget), 0, 0
        while plain.bound < _core.INFINITY and plain.explore(plain.bound, work, self._budget):
            bound, needed = plain.bound, plain.work
        if needed < work // 20:
            return None
        self._apply(space, ranks)
        reduced = _core.topk.AStar(space, heuristic, [self._goal], self._budget)
        reduced.explore(bound - 1, int(_PATIENCE * needed) + 1, self._budget)
        return needed / max(reduced.work, 1)

    def _apply(self, space: planning.PlanningSpace, ranks: Ranks) -> None:
        if ranks is None:
            space.restore()
        else:
            space.reduce(self._goal, ranks)
