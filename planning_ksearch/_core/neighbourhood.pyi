from collections.abc import Sequence

from planning_ksearch._core import Heuristic, StateSpace, Statistics
from planning_ksearch._core.planning import Task
from planning_ksearch.runtime.limits import Budget

class ActionElimination:
    def __init__(self, task: Task, goal: int, budget: Budget, /) -> None: ...
    def shorten(self, plan: Sequence[int], budget: Budget, /) -> list[int]: ...

class GoalTransitions:
    def __init__(self, task: Task, goal: int, budget: Budget, /) -> None: ...

class LocalSearch:
    plan: list[int]
    statistics: Statistics
    def __init__(
        self,
        transitions: GoalTransitions,
        elimination: ActionElimination,
        plan: Sequence[int],
        seed: int,
        costs: Sequence[int],
        max_cost: int,
        budget: Budget,
        /,
    ) -> None:
        """It lowers the `costs`, or the task's own if they are empty. `max_cost` bounds the task's own."""
    def improve(self, work: int, work_per_round: int, budget: Budget, /) -> bool:
        """Whether `plan` has become cheaper. If a limit interrupts this, the search must not be used again."""

class KnownGraph(StateSpace): ...

class KnownDistances(Heuristic):
    def __init__(self, graph: KnownGraph, /) -> None: ...

class Neighbourhood:
    complete_below: int
    bytes: int
    statistics: Statistics
    def __init__(self, transitions: GoalTransitions, max_cost: int, budget: Budget, /) -> None: ...
    def add_plan(self, plan: Sequence[int], budget: Budget, /) -> None: ...
    def add_reorderings(self, plan: Sequence[int], distance: int, budget: Budget, /) -> None: ...
    def grow(self, work: int, budget: Budget, /) -> bool:
        """Whether a round has ended, which may be before the work is spent."""
    def cheapest_plan(self, budget: Budget, /) -> list[int] | None:
        """It also updates `complete_below`. The graph has every plan that costs less than that."""
    def freeze(self, budget: Budget, /) -> KnownGraph: ...
