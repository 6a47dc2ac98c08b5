"""What makes a task's state space smaller: useless operators, symmetric states and orderings of the same steps."""

from __future__ import annotations

from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.stubborn_sets import StubbornSets
from planning_ksearch.runtime.limits import Budget


class Reductions:
    def __init__(self, ground: GroundTask, task: planning.Task, goal: int, budget: Budget) -> None:
        self._ground, self._goal, self._budget = ground, goal, budget
        self.task = task
        self.h2: planning.H2 | None = None
        self.symmetries: list[planning.Symmetry] = []
        self.stubborn_sets = StubbornSets(ground, goal, budget)

    def space(self) -> planning.PlanningSpace:
        """A new one, with no states yet."""
        if self.symmetries:
            space: planning.PlanningSpace = planning.OrbitSpace(self.task, self.symmetries, self._budget)
        else:
            space = planning.PlanningSpace(self.task, self._budget)
        self.stubborn_sets.apply(space)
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
