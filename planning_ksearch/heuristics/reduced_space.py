"""The owner of a search's state space, which makes it smaller in three ways.

It drops operators that are in no plan, merges symmetric states, and leaves out orders of independent steps.
"""

from __future__ import annotations

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.stubborn_sets import Ranks, StubbornSets
from planning_ksearch.runtime.run import Run


class ReducedSpace:
    """A reduction takes effect at the next `forget_states`, because it does not fit the states stored so far."""

    def __init__(self, run: Run, ground: GroundTask, space: planning.PlanningSpace, goal: int) -> None:
        self._ground, self._goal, self._budget = ground, goal, run.budget
        self._space: planning.PlanningSpace | None = space
        self._stubborn_sets = StubbornSets(run, ground, goal)
        self.task = space.task
        self.h2: planning.H2 | None = None
        self.symmetries: list[planning.Symmetry] = []

    @property
    def space(self) -> planning.PlanningSpace:
        if self._space is None:
            if self.symmetries:
                space: planning.PlanningSpace = planning.OrbitSpace(self.task, self.symmetries, self._budget)
            else:
                space = planning.PlanningSpace(self.task, self._budget)
            self._stubborn_sets.apply(space)
            self._space = space
        return self._space

    def forget_states(self) -> None:
        """The next `space` is a new and empty one."""
        self._space = None

    def drop_useless_operators(self) -> None:
        if self._ground.h2_affordable:
            self.h2 = planning.H2(self.task, self._goal, self._budget)
            self.task = self.h2.task

    def merge_symmetric_states(self) -> None:
        from planning_ksearch.heuristics.symmetries import find_symmetries

        symmetries = find_symmetries(self._ground, self.task, self._goal, self._budget)
        if symmetries and self.h2 is not None:
            self.h2.close_under(symmetries, self._budget)
        self.symmetries = symmetries

    def reconsider_stubborn_sets(self, heuristic: _core.Heuristic, states: list[list[int]], trial_work: int) -> bool:
        """Returns whether the next space will use other stubborn sets than this one, or none in place of some."""
        return self._stubborn_sets.reconsider(self.space, heuristic, states, trial_work)

    def promising_stubborn_sets(self, states: list[int]) -> Ranks:
        """A quick choice for a space with these typical states."""
        return self._stubborn_sets.choose_without_trial(self.task, [self.space.facts(state) for state in states])

    def use_stubborn_sets(self, ranks: Ranks) -> None:
        self._stubborn_sets.ranks = ranks

    def stop_using_stubborn_sets(self) -> bool:
        """This takes effect at once, and keeps the states' ids. Returns whether they were in use."""
        was_on, self._stubborn_sets.ranks = self._stubborn_sets.ranks is not None, None
        if was_on and self._space is not None:
            self._space.disable_stubborn_sets()
        return was_on
