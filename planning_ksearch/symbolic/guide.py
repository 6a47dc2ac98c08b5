"""The symbolic search's windows as the guide of an explicit search."""

from __future__ import annotations

import math

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.guide import Guide
from planning_ksearch.symbolic.messages import Window
from planning_ksearch.symbolic.search import SymbolicFailure, SymbolicSearch

# A search that only waits for a window lets others have a turn after this much work.
_TURN = 100_000_000


class SymbolicGuide(Guide):
    """One goal's windows as heuristics, each wider than the last. Before the first, no plan is in sight."""

    def __init__(self, search: SymbolicSearch, goal: int) -> None:
        self._search, self._goal = search, goal
        self._show(Window(goal, -1, b"", []))

    @property
    def lower_bound(self) -> float:
        return self._search.least_optimum[self._goal]

    def look(self, least: float) -> bool:
        """Take the latest window if its horizon is at least so far."""
        window, bound = self._search.windows.get(self._goal), self._search.bound(self._goal)
        if window is None and self.max_cost < bound < math.inf:
            window = Window(self._goal, bound - 1, b"", [])
        if window is None or window.horizon < least:
            return False
        self._show(window)
        self._search.run.details["heuristic"] = "symbolic"
        return True

    def widen(self) -> bool:
        search = self._search
        if self.look(self.horizon + 1):
            return True
        if (window := search.windows.get(self._goal)) is not None and window.overflows:
            raise _core.CostOverflow("a path costs 2^61 units or more")
        if search.ended:
            raise (
                SymbolicFailure(f"the symbolic search failed: {search.failure}")
                if search.failure
                else LimitReached("memout")
            )
        search.yields = False
        search.grant(_TURN)
        return self.look(self.horizon + 1)

    def _show(self, window: Window) -> None:
        self.space = planning.PlanningSpace(self._search.task, self._search.run.budget)
        self.heuristic = planning.Window(self.space, window.nodes, window.layers)
        self.horizon = int(min(window.horizon, _core.INFINITY))
