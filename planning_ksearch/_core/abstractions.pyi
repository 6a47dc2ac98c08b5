from collections.abc import Sequence

from planning_ksearch._core import Heuristic
from planning_ksearch._core.planning import H2, PlanningSpace, Task
from planning_ksearch.runtime.limits import Budget

MAX_PARTITIONS: int

class Samples:
    def __init__(self, states: Sequence[Sequence[int]], /) -> None: ...

class Abstraction:
    size: int
    pattern: list[int]
    bytes: int
    def mean_lookup_work(self, samples: Samples, /) -> float: ...
    def distance(self, samples: Samples, index: int, /) -> int: ...
    def dead_ends(self, samples: Samples, /) -> list[int]: ...

class Projector:
    costs: list[int]
    goal_facts: list[int]
    def __init__(self, task: Task, goal: int, h2: H2 | None, costs: Sequence[int] | None, budget: Budget) -> None: ...
    def goal_variables(self, through_rules: bool) -> list[int]: ...
    def landmarks(self, budget: Budget, /) -> list[int]: ...
    def neighbours(self, variable: int, written: bool) -> list[int]: ...
    def project(self, pattern: Sequence[int], max_regressions: int, budget: Budget, /) -> Abstraction | None: ...
    def project_sparsely(
        self, pattern: Sequence[int], starts: Samples, max_bytes: int, max_work: int, budget: Budget, /
    ) -> Abstraction | None: ...
    def refine_cartesian(
        self,
        target: int,
        as_landmark: bool,
        costs: Partition,
        starts: Samples,
        max_bytes: int,
        max_work: int,
        budget: Budget,
        /,
    ) -> Abstraction | None: ...
    def stolen_costs(self, abstractions: Sequence[Abstraction], budget: Budget, /) -> list[int]: ...
    def flaws(
        self,
        projection: Abstraction,
        costs: Partition,
        samples: Samples,
        index: int,
        seed: int,
        with_derived: bool,
        budget: Budget,
        /,
    ) -> list[int]: ...

class Partition:
    def __init__(self, projector: Projector, /) -> None: ...
    def add(self, abstraction: Abstraction, samples: Samples, focus: int | None, budget: Budget) -> bool: ...
    def estimates(self, samples: Samples, budget: Budget, /) -> list[int]: ...

def scp(
    space: PlanningSpace,
    projector: Projector,
    partitions: Sequence[Partition],
    detectors: Sequence[Abstraction],
    budget: Budget,
    /,
) -> Heuristic: ...
