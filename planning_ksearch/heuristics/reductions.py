"""What makes a task's state space smaller: useless operators, symmetric states and orderings of the same steps."""

from __future__ import annotations

from collections import Counter

from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.limits import Budget

# Stubborn sets must keep less than this share of the successors. They cost time, and the search may have to be
# repeated without them.
_STUBBORN_BELOW = 0.8
_STUBBORN_SAMPLES = 40


class Reductions:
    def __init__(self, ground: GroundTask, task: planning.Task, goal: int, budget: Budget) -> None:
        self._ground, self._goal, self._budget = ground, goal, budget
        self.task = task
        self.h2: planning.H2 | None = None
        self.symmetries: list[planning.Symmetry] = []
        # While stubborn sets are on: by fact, how soon they go after it.
        self.ranks: list[int] | None = None

    def space(self) -> planning.PlanningSpace:
        """A new one, with no states yet."""
        if self.symmetries:
            space: planning.PlanningSpace = planning.OrbitSpace(self.task, self.symmetries, self._budget)
        else:
            space = planning.PlanningSpace(self.task, self._budget)
        if self.ranks is not None:
            space.reduce(self._goal, self.ranks)
        return space

    def drop_operators(self) -> None:
        if self._ground.h2_affordable:
            self.h2 = planning.H2(self.task, self._goal, self._budget)
            self.task = self.h2.task

    def merge_symmetric_states(self) -> None:
        from planning_ksearch.heuristics.symmetries import find_symmetries

        symmetries = find_symmetries(self._ground, self.task, self._goal, self._budget)
        if symmetries and self.h2 is not None:
            self.h2.close_under(symmetries, self._budget)
        self.symmetries = symmetries

    def try_stubborn_sets(self, states: list[list[int]]) -> bool:
        """Turn them on, or change which false facts they go after, if that pays in these states."""
        ground = self._ground
        if ground.axioms:
            return False
        writers = Counter(fact for label in self.task.usable for fact in ground.operators[label].effects)
        facts = range(len(ground.atoms))
        by_writers = [writers[fact] for fact in facts]
        rankings = [list(facts), [-fact for fact in facts], by_writers, [-count for count in by_writers]]
        states = states[:: 1 + len(states) // _STUBBORN_SAMPLES]
        shares = planning.stubborn_shares(self.task, self._goal, rankings, states, self._budget)
        present = 1.0 if self.ranks is None else shares[rankings.index(self.ranks)]
        if pays := min(shares) < _STUBBORN_BELOW * present:
            self.ranks = rankings[shares.index(min(shares))]
        return pays
