from collections.abc import Iterable, Sequence

from planning_ksearch._core import Heuristic, StateSpace
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.limits import Budget

class Task:
    def __init__(self, ground: GroundTask, budget: Budget, /) -> None: ...
    def restricted_to(self, labels: Sequence[int], /) -> Task:
        """A copy in which no other operator is usable."""
    @property
    def usable(self) -> list[int]:
        """The operators that may be in a plan."""

class PlanningSpace(StateSpace):
    task: Task
    def __init__(self, task: Task, budget: Budget, /) -> None: ...
    def enable_stubborn_sets(self, goal: int, ranks: Sequence[int], /) -> None:
        """Follow only the operators of stubborn sets for this goal. Call it only between searches."""
    def disable_stubborn_sets(self) -> None: ...
    def facts(self, state: int, /) -> list[int]: ...

class _TaskHeuristic(Heuristic):
    def __init__(self, space: PlanningSpace, goal: int, costs: Sequence[int] | None, budget: Budget) -> None:
        """`costs` has one cost for each operator, and replaces the task's own costs."""

class Blind(_TaskHeuristic): ...
class HMax(_TaskHeuristic): ...

class LandmarkCut(_TaskHeuristic):
    def choose_tie_breaking(self, state: int, budget: Budget, /) -> int: ...
    def set_lazy(self, lazy: bool, /) -> None: ...

class Maximum(Heuristic):
    def __init__(self, first: Heuristic, second: Heuristic, /) -> None: ...

class DistanceTable(Heuristic):
    def __init__(self, space: PlanningSpace, nodes: bytes, layers: Sequence[tuple[int, int]], /) -> None: ...

def stubborn_shares(
    task: Task, goal: int, rankings: Sequence[Sequence[int]], states: Sequence[Sequence[int]], budget: Budget, /
) -> list[float]:
    """For each ranking of the facts, the share of these states' successors that stubborn sets keep."""

def automorphisms(
    colours: Sequence[int], edges: Iterable[tuple[int, int, int]], max_generators: int, max_work: int, budget: Budget, /
) -> list[list[int]]:
    """Generators of a directed graph's group, or some of them if a maximum is reached.

    `colours` are by vertex, and an edge is a source, a target and a colour.
    """

class Symmetry: ...

class SymmetryChecker:
    def __init__(self, task: Task, goal: int, actions: Sequence[int], budget: Budget, /) -> None: ...
    def check(self, image: Sequence[int], budget: Budget, /) -> Symmetry | None: ...

class OrbitSpace(PlanningSpace):
    def __init__(self, task: Task, symmetries: Sequence[Symmetry], budget: Budget, /) -> None: ...

class DeterminisedSpace(StateSpace):
    def __init__(self, inner: StateSpace, actions: Sequence[int], max_offset: int, budget: Budget, /) -> None:
        """One path for each sequence of actions and cost, at least up to the cost `max_offset`."""
    def cheapest_member(self, state: int, /) -> int: ...

class MinimumOverMembers(Heuristic):
    def __init__(self, space: DeterminisedSpace, inner: Heuristic, /) -> None: ...

class H2:
    task: Task
    def __init__(self, task: Task, goal: int, budget: Budget, /) -> None: ...
    def reachable_with(self, fact: int, /) -> bytes:
        """A bit for each fact that may hold beside this one in a reachable state."""
    def alive_with(self, fact: int, /) -> bytes:
        """The same for the states on plans."""
    def close_under(self, symmetries: Sequence[Symmetry], budget: Budget, /) -> None: ...
