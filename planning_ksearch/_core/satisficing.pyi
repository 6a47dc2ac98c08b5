import enum
from collections.abc import Sequence

from planning_ksearch._core import Statistics
from planning_ksearch._core.planning import H2, Task
from planning_ksearch.runtime.limits import Budget

class Ordering(enum.Enum):
    relaxed_plan = ...
    landmarks = ...
    novel_landmarks = ...
    width = ...
    types = ...

class SearchSettings:
    def __init__(
        self,
        queues: Sequence[Ordering],
        preferred_queues: Sequence[Ordering],
        boost: int,
        lookahead: bool,
        weight: int,
        max_cost: int,
        seed: int,
        penalties: Sequence[int],
        novelty_bytes: int,
    ) -> None:
        """A `weight` of 0 means a greedy search. `penalties` has one for each operator, or is empty."""

class Guidance:
    def __init__(self, task: Task, goal: int, h2: H2 | None, budget: Budget) -> None:
        """If `h2` is given, `task` must be its task."""

class Status(enum.Enum):
    searching = ...
    solved = ...
    no_plan = ...
    gave_up = ...

class LazyBestFirst:
    work: int
    stalled_work: int
    def __init__(self, guidance: Guidance, settings: SearchSettings, budget: Budget, /) -> None: ...
    def advance_to(self, total_work: int, budget: Budget, /) -> Status:
        """Search until the end, or until `work` is at least `total_work`. After an exception, drop the search."""
    def plan(self) -> list[int]: ...
    def statistics(self, others: Statistics, /) -> Statistics:
        """The sum of this search's counts and the others."""
