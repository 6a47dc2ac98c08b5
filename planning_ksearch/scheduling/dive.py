"""A second A* beside the main one, which goes straight to a goal where LM-cut is nearly exact.

It evaluates LM-cut only on the states that it expands, and prefers those nearest to the goal. So each step towards the
goal costs a few evaluations, however many other plans tie with its own. The plan that it finds is optimal.
"""

from __future__ import annotations

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.heuristics.stubborn_sets import Ranks
from planning_ksearch.model.scheduler import OptimalPlan
from planning_ksearch.runtime.run import Run


class Dive:
    def __init__(self, run: Run, task: planning.Task, goal: int, stubborn_ranks: Ranks) -> None:
        self._run, self.stubborn_ranks, budget = run, stubborn_ranks, run.budget
        space = planning.PlanningSpace(task, budget)
        if stubborn_ranks is not None:
            space.enable_stubborn_sets(goal, stubborn_ranks)
        blind, lmcut = planning.Blind(space, goal, None, budget), planning.LandmarkCut(space, goal, None, budget)
        lmcut.set_lazy(True)
        before = _core.spent()
        self._estimate = lmcut.choose_tie_breaking(space.initial_state(), budget)
        self._evaluation_work = 1 + (_core.spent() - before) // 2
        self._astar = _core.topk.AStar(space, blind, [goal], budget)
        self._astar.set_heuristic(blind, lmcut)
        self._astar.keep_only_parents()
        self._search = _core.topk.kstar(self._astar, 0)

    @property
    def bound(self) -> int:
        """No plan costs less."""
        return max(self._estimate, self._astar.bound)

    def advance(self, least_work: int, most_work: int, max_cost: int) -> OptimalPlan | None:
        """Go on until its work in all is `least_work`, and then up to `most_work` while the goal comes nearer."""
        search, tuning = self._search, self._run.tuning.scheduler
        search.set_max_cost(max_cost)
        while not search.finished:
            evaluations = tuning.dive_patience + tuning.dive_evaluations_per_step * self._astar.descents
            until = max(least_work, min(evaluations * self._evaluation_work, most_work))
            if search.work >= until:
                break
            if len(batch := search.advance(1, until, self._run.budget)):
                return OptimalPlan(batch.costs()[0], batch.labels(0))
        return None

    def close(self) -> None:
        """Add its states to the run's totals."""
        branch = self._run.branch()
        branch.track(self._search)
        branch.track(None)
