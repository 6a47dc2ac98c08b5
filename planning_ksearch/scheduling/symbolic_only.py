"""The algorithm `symbolic`: all work goes to the symbolic search, and its distances are the only heuristic."""

from __future__ import annotations

from planning_ksearch.model.scheduler import Outcome, Scheduler
from planning_ksearch.symbolic.search import SymbolicSearch


class SymbolicScheduler(Scheduler):
    def __init__(self, symbolic: SymbolicSearch, goal: int) -> None:
        super().__init__(symbolic.nothing_yet())
        self._symbolic, self._goal = symbolic, goal

    @property
    def lower_bound(self) -> float:
        return self._symbolic.lower_bounds[self._goal]

    def at_horizon(self) -> Outcome:
        if (distances := self._symbolic.search_beyond(self._goal, self.setup.horizon, self.max_cost)) is None:
            return Outcome.WAIT
        self.setup = distances
        return Outcome.RESTART
