"""A search's heuristic, and the hook by which it improves while the search runs."""

from __future__ import annotations

import enum

from planning_ksearch import _core
from planning_ksearch.runtime.limits import Budget

NEVER = 1 << 62


class Freedom(enum.Flag):
    """What a search can put up with."""

    NONE = 0
    # The search pauses and lets the guide improve.
    GROW = enum.auto()
    INCONSISTENT = enum.auto()
    # Symmetric states may be merged.
    SYMMETRY = enum.auto()
    ALL = GROW | INCONSISTENT | SYMMETRY


class Guide:
    """A fixed heuristic. Subclasses improve theirs.

    The search runs on `space` with `heuristic` until its work reaches `pause_at`, and then calls `improve`.
    """

    def __init__(self, space: _core.StateSpace, heuristic: _core.Heuristic) -> None:
        self.space = space
        self.heuristic = heuristic
        self.pause_at = NEVER

    def start(self, goal: int, budget: Budget) -> _core.topk.AStar:
        return _core.topk.AStar(self.space, self.heuristic, [goal], budget)

    def improve(self, astar: _core.topk.AStar, may_restart: bool) -> bool:
        """Strengthen the search and move `pause_at`. True asks for a new `start`."""
        return False
