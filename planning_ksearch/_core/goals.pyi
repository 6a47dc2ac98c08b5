import enum
from collections.abc import Callable, Sequence

from planning_ksearch._core import Heuristic, PathBatch, StateSpace, Statistics
from planning_ksearch.runtime.limits import Budget

class Kind(enum.Enum):
    zero = ...
    min = ...
    max = ...
    mean = ...
    median = ...
    custom = ...

class Aggregation(Heuristic):
    def __init__(
        self,
        kind: Kind,
        goals: Sequence[int],
        heuristics: Sequence[Heuristic],
        function: Callable[[list[int]], int] | None = None,
        admissible: bool = False,
    ) -> None:
        """`heuristics` has one for each of `goals`, or none for `zero`. The last two arguments describe `custom`."""
    def retire(self, goal: int, /) -> None: ...

class KAStar:
    bound: int
    statistics: Statistics
    def __init__(self, space: StateSpace, aggregation: Aggregation, lazy: bool, budget: Budget, /) -> None: ...
    def advance(self, work: int, budget: Budget, /) -> list[int]:
        """The next goals that are answered, or none if `work` was spent first."""
    def path(self, goal: int, /) -> PathBatch: ...
    def retire(self, goal: int, /) -> None: ...
    def focus(self, goal: int, heuristic: Heuristic, budget: Budget, /) -> None: ...
    def restart(self, goal: int, heuristic: Heuristic, budget: Budget, /) -> None: ...

class GoalSetSearch:
    finished: bool
    statistics: Statistics
    def __init__(self, space: StateSpace, max_cost: int, budget: Budget, /) -> None: ...
    def set_heuristics(self, own: Sequence[Heuristic], shared: Sequence[Heuristic], /) -> None:
        """For each goal, one under the costs that only it gets, and one under the costs that all goals share."""
    def set_targets(self, targets: Sequence[Sequence[int]], /) -> None:
        """Every set of goals that is still wanted contains one of these."""
    def advance(self, work: int, budget: Budget, /) -> PathBatch:
        """A path to each new set of goals that no other set contains so far."""
