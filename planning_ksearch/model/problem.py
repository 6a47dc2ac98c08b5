"""What the searches need from a planning task or a graph, so that each search is written once."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Set
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, Generic, Self, TypeVar

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.scheduler import Scheduler, Setup, Supports
from planning_ksearch.model.step_patterns import UNCONSTRAINED, Comparison, Constraints
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run

# A plan or a path: it is hashable and has a `cost`.
Result = TypeVar("Result")
HeuristicChoice = str | Callable[[Any], float | None]


class Problem(ABC, Generic[Result]):
    """What users pass to a search. It never changes, so any number of searches and threads may share it."""

    @abstractmethod
    def _prepare(
        self,
        run: Run,
        *,
        goals: Sequence[Any] | None = None,
        keep_all_actions: bool = False,
        constraints: Constraints = UNCONSTRAINED,
    ) -> Instance[Result]:
        """`goals` replace the problem's own goal."""

    def _goals(self, given: Any, budget: Budget) -> list[tuple[Any, Any]]:
        """Each of a user's goals as the answers name it, and as `_prepare` takes it."""
        if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
            raise OptionError(f"the goals must be a list, not {type(given).__name__}")
        return [(goal, goal) for goal in budget.watch(given)]

    def _goal_identity(self, goal: Any) -> Hashable:
        """Equal for two ways of writing one goal. `goal` is as `_prepare` takes it."""
        return id(goal)


class Instance(ABC, Generic[Result]):
    """A problem made ready for one request."""

    run: Run
    space: _core.StateSpace
    # The core's costs are in units of 1 / cost_scale.
    cost_scale: int = 1
    # By label, the action that unordered search counts. Empty if every label is an action of its own.
    action_ids: Sequence[int] = ()
    # If only some steps are compared: how they read, and by label the number of the compared step, or IGNORED.
    comparison: Comparison | None = None
    compared_ids: Sequence[int] = ()
    # Whether two paths may be the same result.
    ambiguous = False
    # Whether paths are long and seldom tie, as on roads.
    long_paths = False
    # Whether greedy searches can find plans beside the exact search.
    has_plan_finder = False
    # The steps of a plan that the user has given. Each plan finder starts from it if it reaches that finder's goal.
    known_plan: Sequence[str] | None = None

    @abstractmethod
    def results(self, batch: _core.PathBatch) -> list[Result]: ...

    @abstractmethod
    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        """Build a heuristic, or raise OptionError. `auto` is a consistent one."""

    def labels(self, pattern: Any) -> Sequence[int]:
        """The labels of the steps that match a user's pattern. Raises OptionError if it can match none."""
        raise OptionError("steps can be named only in planning tasks and explicit graphs")

    def comparing(self, patterns: Sequence[Any]) -> Self:
        """The instance in which only the steps that match a user's patterns tell plans apart."""
        raise OptionError(
            "only the steps of a planning task can be compared by patterns: an edge has no name or arguments"
        )

    def scheduler(self, choice: HeuristicChoice, supports: Supports, goal: int = 0) -> Scheduler:
        """The state space and the heuristic for one search. They may improve as the search goes on."""
        return Scheduler(Setup(self.space, self.heuristic(choice, goal)))

    def symbolic_scheduler(self, goal: int) -> Scheduler:
        """Exact distances from a symbolic search, and nothing else."""
        raise OptionError("symbolic search needs a planning task; on a graph use bela or kstar")

    def branch(self) -> Self:
        """The instance for one of several searches that take turns."""
        twin = copy.copy(self)
        twin.run = self.run.branch()
        return twin

    def for_goals(self, goals: Iterable[int]) -> Instance[Result]:
        """A smaller instance that still has a cheapest result for each of `goals`, or this one."""
        return self

    def determinised(self, max_cost: int) -> Self:
        """For an `ambiguous` instance, one that has a single path for each result of up to that many units.

        More expensive results are all there too, but perhaps more than once. Its states are not the problem's own.
        """
        raise NotImplementedError

    def reversed(self) -> Instance[Result]:
        """The same problem searched from its goal, with results that still read forwards."""
        raise OptionError("eppstein needs an explicit graph, which it can search backwards; use kstar")

    def describe(self, state: int) -> str:
        """A state as error messages name it."""
        return f"state {state}"

    def cost(self, units: int) -> Number:
        return units // self.cost_scale if units % self.cost_scale == 0 else Fraction(units, self.cost_scale)

    def cost_or_infinity(self, units: float) -> Number:
        return math.inf if units >= _core.INFINITY else self.cost(int(units))

    def units(self, bound: Fraction) -> int:
        """The most units that cost no more than `bound`."""
        return min(math.floor(bound * self.cost_scale), _core.INFINITY - 1)

    @contextmanager
    def explaining_inconsistency(self) -> Iterator[None]:
        try:
            yield
        except _core.InconsistentHeuristic as seen:
            source, target = map(self.describe, seen.args)
            fault = f"from {source} to {target} it falls by more than the edge costs"
            if seen.args[0] == seen.args[1]:
                fault = f"it is not 0 at the goal {source}"
            raise OptionError(f"the heuristic is declared consistent, but {fault}") from None
