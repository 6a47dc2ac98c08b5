"""How a search and its scheduler talk to each other.

A search runs on the scheduler's `setup` until its work reaches `pause_at`. It calls a hook there, and at a few other
events. Each hook may replace the setup, and returns an `Outcome` that tells the search what to do next.
"""

from __future__ import annotations

import enum
from collections.abc import Callable, Sequence
from typing import NamedTuple

from planning_ksearch import _core

# An amount of work that no search reaches.
NEVER = 1 << 62


class Supports(enum.Flag):
    """What a search can work with. The scheduler uses only the techniques that these allow."""

    # It calls `at_pause`, so its heuristic can improve while it runs.
    PAUSES = enum.auto()
    # It reopens states, so it can take a better heuristic without starting again.
    INCONSISTENT_HEURISTICS = enum.auto()
    SYMMETRY_REDUCTION = enum.auto()
    USUAL = PAUSES | INCONSISTENT_HEURISTICS | SYMMETRY_REDUCTION
    # It respects the setup's horizon and closes the scheduler, which may then work on other cores.
    HORIZON = enum.auto()
    # One order of each plan's steps is enough for it, at least until it calls `at_first_plan`.
    PARTIAL_ORDER_REDUCTION = enum.auto()
    # It reads only the paths below its A*'s bound, so other edges and their states need not be stored yet.
    PARTIAL_EXPANSION = enum.auto()
    # It may be done long before it has seen every plan of a cost, so a straight way to the goal is worth looking for.
    DIVES = enum.auto()


class Outcome(enum.Enum):
    # The search goes on from where it is, with the setup's heuristics.
    CONTINUE = enum.auto()
    # The search drops all its states, and starts again on the new setup.
    RESTART = enum.auto()
    # There is nothing new to search yet. The search lets others have a turn, and then asks again.
    WAIT = enum.auto()
    OUT_OF_MEMORY = enum.auto()
    # The last two come from a search itself. This one says that it has moved to another instance of its problem, and
    # needs a new scheduler for that.
    NEW_INSTANCE = enum.auto()
    FINISHED = enum.auto()


class Storage(NamedTuple):
    """The arguments of `expand_partially`, in order. `_core/topk/astar.hpp` explains what a partial expansion is."""

    # It expands partially while it has more states than these two allow together.
    free_states: int
    states_per_expansion: float
    # It does not while it has expanded each state again more often than this, on average.
    repeats_per_expansion: float
    # It keeps the edges whose f is at most this far beyond its bound.
    margin: int


class OptimalPlan(NamedTuple):
    cost: int
    labels: Sequence[int]


class Setup(NamedTuple):
    """A state space, and the heuristics for searching it."""

    space: _core.StateSpace
    heuristic: _core.Heuristic
    # It is evaluated only on the states that `heuristic` leaves within the search's bound.
    expensive_heuristic: _core.Heuristic | None = None
    # The heuristic may call a state a dead end if all plans through it cost more than this.
    horizon: int = _core.INFINITY
    # Without it, A* stores every state and edge that it sees.
    storage: Storage | None = None
    # A search that starts on this setup takes this plan first, and then looks for the others around it.
    plan_to_follow: OptimalPlan | None = None


class Effort(NamedTuple):
    """What a paused search reports. It has reached the cost `bound`, and `sample(n)` draws n states it has expanded."""

    work: int
    states: int
    expanded: int
    bound: float
    sample: Callable[[int], list[int]]
    has_plan: bool = False


class Scheduler:
    """The simplest scheduler, whose setup never changes. `scheduling/auto.py` has the default one for tasks."""

    pause_at = NEVER
    # The work of building heuristics, and of the searches before the present one.
    earlier_work = 0
    # The search sets this to the cost beyond which it wants no plans.
    max_cost = _core.INFINITY - 1

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @property
    def is_final(self) -> bool:
        """Whether the setup will never change."""
        return self.pause_at == NEVER and self.setup.horizon >= _core.INFINITY

    @property
    def lower_bound(self) -> float:
        """What the scheduler's other searches have proved about the optimal cost."""
        return 0

    def at_pause(self, effort: Effort, may_restart: bool) -> Outcome:
        """Improve the setup and move `pause_at`. Returns CONTINUE or RESTART."""
        return Outcome.CONTINUE

    def at_first_plan(self, plan: OptimalPlan) -> Outcome:
        """The search needs every order of a plan's steps from now on. Returns RESTART if its space lacked some."""
        return Outcome.CONTINUE

    def at_horizon(self) -> Outcome:
        """Work for a moment towards a farther horizon. Returns RESTART once there is one, and until then WAIT."""
        raise NotImplementedError

    def recover_memory(self) -> Outcome:
        """The search ran out of memory and is gone. Returns RESTART if a new one may need less, or OUT_OF_MEMORY."""
        return Outcome.OUT_OF_MEMORY

    def change_costs(self, costs: Sequence[int]) -> None:
        """The labels have these costs in all heuristics that are built from now on."""

    def close(self) -> None:
        """Stop whatever is being built."""
