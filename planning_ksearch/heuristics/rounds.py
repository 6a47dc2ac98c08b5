"""Rounds of pattern databases, built at once or beside the search."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from planning_ksearch import _core
from planning_ksearch._core import abstractions, planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.cores import Cores, Errand
from planning_ksearch.runtime.limits import Budget

# A single round takes about ten times as long as grounding did, up to half a second.
_SINGLE_ROUND_PER_OPERATOR, _MAX_SINGLE_ROUND = 50_000, 500_000_000


class Rounds:
    def __init__(self, projector: abstractions.Projector, domains: Sequence[int], budget: Budget) -> None:
        from planning_ksearch.heuristics.scp import CostPartitioning  # which an easy task never needs

        self._budget = budget.cancellable()
        self._partitioning = CostPartitioning(projector, domains, self._budget)
        self._errand: Errand | None = None

    @property
    def begun(self) -> bool:
        return self._errand is not None

    def begin(self, samples: list[list[int]], allowance: int, cores: Cores | None = None) -> None:
        """If one of `cores` is spare, it builds the round meanwhile."""
        self._errand = Errand(partial(self._partitioning.improve, samples, allowance), self._budget, cores)

    def finish(self) -> None:
        if self._errand is not None:
            self._errand.finish()
            self._errand = None

    def cancel(self) -> None:
        """A round that is cut short leaves the tables unusable, so this is the end."""
        if self._errand is not None:
            self._errand.cancel()

    def heuristic(self, space: planning.PlanningSpace) -> _core.Heuristic:
        return self._partitioning.heuristic(space)


def single_round(
    ground: GroundTask, space: planning.PlanningSpace, goal: int, budget: Budget, costs: Sequence[int] | None
) -> _core.Heuristic:
    """Pattern databases in proportion to the task's size, for searches that cannot pause for more."""
    allowance = min(_SINGLE_ROUND_PER_OPERATOR * len(ground.operators), _MAX_SINGLE_ROUND)
    blind = planning.Blind(space, goal, costs, budget)
    # The scout searches under the task's own costs, for which `blind` may be too high.
    scout = _core.topk.AStar(space, planning.Blind(space, goal, None, budget), [goal], budget)
    scout.explore(_core.INFINITY - 1, allowance // 50, budget, to_first_goal=True)
    projector = abstractions.Projector(space.task, goal, None, costs, budget)
    rounds = Rounds(projector, ground.domains, budget)
    rounds.begin([space.facts(state) for state in (*scout.sample(50), space.initial_state())], allowance)
    rounds.finish()
    return planning.Maximum(rounds.heuristic(space), blind)
