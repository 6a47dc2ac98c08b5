"""`auto` on a hard task: the explicit search and the symbolic one share the work by how far each has come."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from planning_ksearch.heuristics.controller import Controller
from planning_ksearch.model.guide import Effort, Guide
from planning_ksearch.runtime.limits import Memout
from planning_ksearch.symbolic.search import SymbolicFailure, SymbolicSearch

if TYPE_CHECKING:
    from planning_ksearch.symbolic.guide import SymbolicGuide

# A task is hard once the explicit search has done this much work. Starting the worker takes a tenth of that.
_HARD, _HARD_PER_OPERATOR = 2_000_000_000, 300_000
# The symbolic search's work for each unit of the explicit search's.
_LEAST_SHARE, _PROBING_SHARE, _MOST_SHARE = 0.03, 0.1, 4.0
# Its growth is judged since its work was this many times less.
_TREND = 3
# The explicit search pauses when its work has grown by this part, so a window is never noticed much too late.
_BETWEEN_PAUSES = 0.1


class Portfolio(Guide):
    """Follows the controller until the symbolic search has a window, and then that."""

    def __init__(self, controller: Controller, symbolic: SymbolicSearch, goal: int) -> None:
        self._controller, self._symbolic, self._goal = controller, symbolic, goal
        self._hard = _HARD + _HARD_PER_OPERATOR * len(symbolic.ground.operators)
        self._windows: SymbolicGuide | None = None
        self._searched = 0  # the work of the searches before the present one
        self._shared = 0  # the explicit work for which the symbolic search has had its share
        self._share = _LEAST_SHARE
        self._bound: float = 0
        self._follow(controller)

    @property
    def lower_bound(self) -> float:
        return self._symbolic.least_optimum[self._goal]

    def improve(self, effort: Effort, may_restart: bool) -> bool:
        controller, symbolic = self._controller, self._symbolic
        self._bound = max(self._bound, effort.bound)
        work = self._searched + effort.work + controller.built
        if may_restart and work >= self._hard and not symbolic.ended:
            self._share = share(symbolic.bounds.get(self._goal, ()), symbolic.granted, self._bound, work)
            symbolic.yields = self._share < 1
            symbolic.grant(int(self._share * (work - self._shared)))
            symbolic.expect(_MOST_SHARE * work)
            self._shared = work
        if may_restart and symbolic.granted and self._switch(self._bound):
            return True
        restart = effort.work >= controller.pause_at and controller.improve(effort, may_restart)
        self._searched += effort.work * restart
        self._follow(controller)
        if may_restart and not symbolic.ended:
            step = max(int(_BETWEEN_PAUSES * work), self._hard - work)
            self.pause_at = min(self.pause_at, (0 if restart else effort.work) + step)
        return restart

    def complete(self) -> bool:
        restart = self._controller.complete() and self._current is self._controller
        self._follow(self._current)
        return restart

    def widen(self) -> bool:
        guide = self._current
        guide.max_cost = self.max_cost
        try:
            widened = guide.widen()
        except SymbolicFailure:
            raise MemoryError from None  # which brings the explicit search back
        self._follow(guide)
        return widened

    def relieve(self) -> bool:
        """The search that was ahead gets all the memory, and if that is not enough, the other one does."""
        controller, symbolic = self._controller, self._symbolic
        explicit = self._current is controller
        controller.release()
        self._follow(controller)
        if explicit and self._share >= 1 and not symbolic.ended:
            return self._wait_for_window()
        symbolic.evicted = symbolic.evicted or (explicit and not symbolic.ended)
        symbolic.stop()
        with Memout():  # the larger tables may not fit either
            if controller.relieve():
                self._follow(controller)
                return True
        if not symbolic.evicted:
            return False
        symbolic.start_again()
        return self._wait_for_window()

    def close(self) -> None:
        self._controller.close()

    def _wait_for_window(self) -> bool:
        self._controller.release()
        self._windows = self._symbolic.guide(self._goal)
        self._follow(self._windows)
        return True

    def _switch(self, least: float) -> bool:
        windows = self._windows = self._windows or self._symbolic.guide(self._goal)
        windows.max_cost = self.max_cost
        if found := windows.look(least):
            self._controller.release()
            self._follow(windows)
        return found

    def _follow(self, guide: Guide) -> None:
        self._current = guide
        self.space, self.heuristic, self.dear = guide.space, guide.heuristic, guide.dear
        self.pause_at, self.horizon = guide.pause_at, guide.horizon


def share(bounds: Sequence[tuple[int, float]], granted: int, explicit: float, work: int) -> float:
    """The symbolic search's share: the explicit search's `work` over what it needs itself to reach the same bound.

    `bounds` are those that it has proved, each with its work, and `granted` is all its work.
    """
    if not bounds or not granted:
        return _PROBING_SHARE
    bound = bounds[-1][1]
    if bound > explicit:
        return _MOST_SHARE
    # The work is taken to go on growing by the same factor for each unit of cost.
    earlier_work, earlier = next((point for point in reversed(bounds) if _TREND * point[0] <= granted), (0, bound))
    if earlier == bound < explicit:
        return _LEAST_SHARE if earlier_work else _PROBING_SHARE
    doublings = (explicit - bound) and (explicit - bound) / (bound - earlier) * math.log2(granted / earlier_work)
    return min(max(work / granted * 2**-doublings, _LEAST_SHARE), _MOST_SHARE)
