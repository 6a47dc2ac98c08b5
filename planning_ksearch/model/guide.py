"""A search's heuristic, and the hook by which it improves while the search runs."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import Number, number

NEVER = 1 << 62
# A core that a limit has stopped halfway knows no bound, so a search notes its bound each time it has worked this much.
BETWEEN_BOUNDS = 20_000_000


class Tolerance(enum.Flag):
    """What a search can put up with."""

    # The search pauses and lets the guide improve.
    GROWTH = enum.auto()
    INCONSISTENCY = enum.auto()
    # Symmetric states may be merged.
    SYMMETRY = enum.auto()
    ALL = GROWTH | INCONSISTENCY | SYMMETRY
    # The search respects the guide's horizon, and closes the guide. Only those that start an A* of their own do.
    HORIZON = enum.auto()
    # It can do with a space that has only some order of each plan, until it calls `complete`.
    PARTIAL = enum.auto()


class Effort(NamedTuple):
    """What a paused search tells its guide. `bound` is the cost that it has come to, and `sample` draws its states."""

    work: int
    states: int
    expanded: int
    bound: float
    sample: Callable[[int], list[int]]


class Guide:
    """A fixed heuristic. Subclasses improve theirs.

    Any search may follow one: it runs on `space` with `heuristic` until its work reaches `pause_at`, and then calls
    `improve`. `dear`, if there is one, is worth asking about the states that `heuristic` lets through.
    """

    dear: _core.Heuristic | None = None
    pause_at = NEVER
    # `heuristic` may call a state a dead end if all plans through it cost more than this.
    horizon = _core.INFINITY
    # The search sets this to the cost beyond which it wants no plans.
    max_cost = _core.INFINITY - 1

    def __init__(self, space: _core.StateSpace, heuristic: _core.Heuristic) -> None:
        self.space = space
        self.heuristic = heuristic

    @property
    def final(self) -> bool:
        """Whether it will never change."""
        return self.pause_at == NEVER and self.horizon >= _core.INFINITY

    @property
    def lower_bound(self) -> float:
        """What the guide has proved by itself of the optimal cost."""
        return 0

    def improve(self, effort: Effort, may_restart: bool) -> bool:
        """Renew the heuristics and move `pause_at`. True asks the search to start again."""
        return False

    def complete(self) -> bool:
        """The search has its first plan. True if `space` had only that for sure, and has them all from now on."""
        return False

    def widen(self) -> bool:
        """Work for a moment towards a farther horizon. True once it has moved, and the search must start again."""
        raise NotImplementedError

    def relieve(self) -> bool:
        """The search ran out of memory and is gone. True if a new one may need less."""
        return False

    def close(self) -> None:
        """Stop whatever is being built."""

    def reprice(self, costs: Sequence[int]) -> None:
        """The labels cost this much from the next improvement on."""


def python_heuristic(
    function: Callable[[Any], object],
    view: Callable[[int], Any],
    units: Callable[[Number], int],
    consistent: bool = False,
) -> _core.Heuristic:
    """A user's function as the core calls it. It is handed `view(state)`, and `units` rounds its answer down."""

    def estimate(state: int) -> int:
        given = function(shown := view(state))
        if (value := math.inf if given is None else number(given)) is None:
            raise OptionError(
                f"the heuristic returned {given!r} for {shown!r}; "
                "it must be a number of at least 0, or None for a dead end"
            )
        return _core.INFINITY if value == math.inf else min(units(value), _core.INFINITY // 2)

    return _core.CallbackHeuristic(estimate, consistent)
