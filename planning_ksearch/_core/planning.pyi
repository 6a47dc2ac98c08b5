from collections.abc import Sequence

from planning_ksearch._core import Heuristic, StateSpace
from planning_ksearch._limits import Budget
from planning_ksearch.grounding.task import GroundTask

class Task:
    def __init__(self, ground: GroundTask, budget: Budget, /) -> None: ...

class PlanningSpace(StateSpace):
    def __init__(self, task: Task, budget: Budget, /) -> None: ...
    def facts(self, state: int, /) -> list[int]: ...

class _TaskHeuristic(Heuristic):
    def __init__(self, space: PlanningSpace, goal: int, costs: Sequence[int] | None, budget: Budget) -> None:
        """`costs`, one an operator, replace the task's."""

class Blind(_TaskHeuristic): ...
class HMax(_TaskHeuristic): ...
class LandmarkCut(_TaskHeuristic): ...
