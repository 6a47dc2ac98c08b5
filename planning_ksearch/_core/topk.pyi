import enum
from collections.abc import Sequence

from planning_ksearch._core import Heuristic, PathBatch, StateSpace, Statistics
from planning_ksearch._core.planning import Task
from planning_ksearch.runtime.limits import Budget

class AStar:
    space: StateSpace
    optimum: int
    bound: int
    descents: int
    work: int
    statistics: Statistics
    def __init__(self, space: StateSpace, heuristic: Heuristic, goals: Sequence[int], budget: Budget, /) -> None: ...
    def explore(self, max_cost: int, pause_at: int, budget: Budget, to_first_goal: bool = False) -> bool:
        """Search until `bound` exceeds the finite `max_cost`. False if `work` reached `pause_at` first."""
    def follow(self, optimum: int, labels: Sequence[int], widening: int, budget: Budget, /) -> None: ...
    def set_heuristic(self, heuristic: Heuristic, expensive_heuristic: Heuristic | None = None) -> None: ...
    def prune_above(self, cost: int, /) -> None:
        """Leave out the edges that only costlier paths take. `bound` then stops at `cost + 1`, so ask for no more."""
    def expand_partially(
        self, free_states: int, states_per_expansion: float, repeats_per_expansion: float, margin: int, /
    ) -> None: ...
    def keep_only_parents(self) -> None: ...
    def sample(self, count: int, /) -> list[int]: ...

class PathSearch:
    finished: bool
    lower_bound: int
    work: int
    statistics: Statistics
    def advance(self, max_paths: int, pause_at: int, budget: Budget, /) -> PathBatch: ...
    def set_max_cost(self, cost: int, /) -> None: ...

class Actions:
    have_variants: bool
    def __init__(self, by_label_or_graph: Sequence[int] | StateSpace, are_compared: bool = False, /) -> None:
        """Takes the action of each label. With an empty list each label is an action, and with a graph each edge is.

        If the steps `are_compared`, a label's action may be `IGNORED`.
        """
    def along(self, space: StateSpace, batch: PathBatch, path: int, /) -> list[int]: ...

class Minimal(enum.Enum):
    NO = 0
    MULTISETS = 1
    SETS = 2

class Loops(enum.Enum):
    ALLOWED = 0
    IF_COSTLY = 1
    FORBIDDEN = 2

class FarthestPlans:
    def __init__(self, astar: AStar, max_cost: int, actions: Actions, budget: Budget, /) -> None: ...
    def search(
        self,
        others: Sequence[Sequence[int]],
        max_cost: int,
        width: int,
        count: int,
        loopless: bool,
        ends_at_goal: bool,
        budget: Budget,
        /,
    ) -> PathBatch:
        """Up to `count` plans, those farthest from the actions of the `others` first."""
    def take_dropped(self) -> bool:
        """Whether any beam has been too narrow since this was last asked."""

class GreedyPlans:
    def __init__(
        self, astar: AStar, heuristic: Heuristic, expensive_heuristic: Heuristic | None, max_cost: int
    ) -> None: ...
    def find_next(self, allowance: int, budget: Budget, /) -> PathBatch: ...

class Padding:
    def __init__(self, task: Task, actions: Sequence[int], budget: Budget, /) -> None: ...
    def is_padded(self, plan: Sequence[int], budget: Budget, /) -> bool:
        """Any label of an action may stand for it."""
    def shorten(self, plan: Sequence[int], loopless: bool, budget: Budget, /) -> list[int] | None:
        """A part of the plan that is a plan and is not padded, if action elimination finds one."""

class Counter:
    def __init__(self, astar: AStar, rankable: bool) -> None: ...
    def count(self, max_cost: int, budget: Budget, /) -> None: ...
    def counts(self) -> list[tuple[int, list[int] | None]]:
        """Each cost with its number of paths as 64-bit words, least significant first, or None if infinite."""
    def uses(self, actions: Actions, budget: Budget, /) -> list[tuple[int, int, int, list[int]]]:
        """For each action, the source, label and target of an edge that takes it, and how many paths take it."""
    def unrank(self, ranks: Sequence[tuple[int, Sequence[int]]], budget: Budget, /) -> PathBatch: ...

def highest_path_cost(astar: AStar, budget: Budget, /) -> int:
    """The highest cost of an explored path to the goal. Raises `CostOverflow` if it is not below `INFINITY`."""

def bela(astar: AStar, /) -> PathSearch: ...
def kstar(astar: AStar, sink: int, /) -> PathSearch: ...
def loopless(astar: AStar, sink: int, /) -> PathSearch: ...
def unordered(
    astar: AStar, sink: int, actions: Actions, ordered: Sequence[int], minimal: Minimal, loops: Loops, by_size: bool, /
) -> PathSearch: ...
def unpadded(
    astar: AStar, actions: Actions, padding: Padding | None, loops: Loops, by_order: bool, stop_at: int, /
) -> PathSearch:
    """One plan without padding for each multiset, until `spent()` reaches `stop_at`. Only `by_order` misses none.

    Without `padding` any plan will do, and `by_order` must be false.
    """

def lacks_orders(space: StateSpace, /) -> bool:
    """Whether the space leaves out some orders of independent steps."""

def has_varying_costs(space: StateSpace, actions: Actions, /) -> bool:
    """Whether some action has labels with different costs."""

def has_zero_cost_labels(space: StateSpace, actions: Actions, /) -> bool:
    """Whether a step that is not ignored costs nothing."""

def mastar(space: StateSpace, heuristic: Heuristic, goal: int, m: int, budget: Budget, /) -> PathSearch: ...
def first_with_zero_cost_cycle(space: StateSpace, batch: PathBatch, actions: Actions, /) -> int | None: ...
