from collections.abc import Callable, Sequence

from planning_ksearch._core import abstractions as abstractions
from planning_ksearch._core import estimation as estimation
from planning_ksearch._core import goals as goals
from planning_ksearch._core import graphs as graphs
from planning_ksearch._core import grounding as grounding
from planning_ksearch._core import neighbourhood as neighbourhood
from planning_ksearch._core import planning as planning
from planning_ksearch._core import satisficing as satisficing
from planning_ksearch._core import topk as topk
from planning_ksearch.runtime.limits import Budget

INFINITY: int

def spent() -> int:
    """This thread's work so far, in units of roughly a nanosecond. Differences depend on the input alone."""

def spend(work: int, /) -> None:
    """Count work that another thread or process did for this one."""

def check_every(work: int, /) -> None:
    """Make this thread's loops check their budget after each `work` units, whatever the clock says. 0 undoes that."""

def never_free(item: object, /) -> None:
    """Keep an object alive even while the interpreter exits, so that its finalizers never run."""

class MemoryAccount:
    """The tables that the core has built under one budget."""

    bytes_of_others: int

class InconsistentHeuristic(Exception):
    """`args` are the two states of the edge that showed it, or twice a goal state whose estimate is not 0."""

class CostOverflow(OverflowError): ...

class Statistics:
    expanded: int
    generated: int
    states: int
    def __add__(self, other: Statistics, /) -> Statistics: ...

class StateSpace:
    goal_count: int
    state_count: int
    def initial_state(self) -> int: ...
    def expand(self, state: int, /) -> list[tuple[int, int, int]]:
        """The label, the target and the cost of each edge."""
    def is_goal(self, state: int, goal: int, /) -> bool: ...

class Heuristic:
    consistent: bool
    def evaluate(self, states: Sequence[int], budget: Budget, /) -> list[int]: ...

class ZeroHeuristic(Heuristic): ...

class CallbackHeuristic(Heuristic):
    def __init__(self, estimate: Callable[[int], int], consistent: bool) -> None: ...

class PathBatch:
    def __len__(self) -> int: ...
    def costs(self) -> list[int]: ...
    def labels(self, path: int, /) -> tuple[int, ...]: ...
    def states(self, path: int, /) -> tuple[int, ...]:
        """The state after each step."""
    def names(self, path: int, names: list[str], /) -> tuple[str, ...]:
        """`names[label]` for each step."""
