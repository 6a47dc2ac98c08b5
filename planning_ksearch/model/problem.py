"""What the searches need from a planning task or a graph, so that each search is written once."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence, Set
from fractions import Fraction
from typing import Any, Generic, Self, TypeVar

from planning_ksearch import _core
from planning_ksearch.errors import KSearchError, OptionError
from planning_ksearch.model.guide import Freedom, Guide
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run

# A plan or a path: it is hashable and has a `cost`.
Result = TypeVar("Result")
Number = int | float | Fraction
HeuristicChoice = str | Callable[[Any], float | None]


class Problem(ABC, Generic[Result]):
    """What users pass to a search. It never changes, so any number of searches and threads may share it."""

    @abstractmethod
    def _prepare(
        self, run: Run, *, goals: Sequence[Any] | None = None, keep_all_actions: bool = False
    ) -> Instance[Result]:
        """`goals` replace the problem's own goal."""

    def _goals(self, given: Any, budget: Budget) -> list[tuple[Any, Any]]:
        """Each of a user's goals as the answers name it, and as `_prepare` takes it."""
        if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
            raise OptionError(f"the goals must be a list, not {type(given).__name__}")
        return [(goal, goal) for goal in given]


class Instance(ABC, Generic[Result]):
    """A problem made ready for one request."""

    run: Run
    space: _core.StateSpace
    # The core's costs are in units of 1 / cost_scale.
    cost_scale: int = 1
    # By label, the action that unordered search counts. Empty if every label is an action of its own.
    action_ids: Sequence[int] = ()
    # Whether two paths may be the same result.
    ambiguous = False
    # By goal, its only state, or None. Empty if goals are conditions.
    targets: Sequence[int | None] = ()
    # The best heuristic that takes no time to build.
    ready_heuristic = "auto"
    # Whether paths are long and seldom tie, as on roads. BELA* then labels a whole path for each one, and K* is faster.
    few_ties = False
    # The number of labels, if it is fixed and a label means the same `edge` in every state, as an action does. Else 0.
    shared_labels = 0

    @abstractmethod
    def results(self, batch: _core.PathBatch) -> list[Result]: ...

    @abstractmethod
    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        """Build a heuristic, or raise OptionError. `auto` is a consistent one."""

    def guide(self, choice: HeuristicChoice, freedom: Freedom, goal: int = 0) -> Guide:
        """The heuristic for one search, which may grow stronger as the search goes on."""
        return Guide(self.space, self.heuristic(choice, goal))

    def branch(self) -> Self:
        """The instance for one of several searches that take turns."""
        twin = copy.copy(self)
        twin.run = self.run.branch()
        return twin

    def narrowed(self, goals: Iterable[int]) -> Instance[Result]:
        """A smaller instance that still has a cheapest result for each of `goals`, or this one."""
        return self

    def reversed(self) -> Instance[Result]:
        """The same problem searched from its goal, with results that still read forwards."""
        raise OptionError("eppstein needs an explicit graph, which it can search backwards; use kstar")

    def edge(self, source: int, label: int, target: int) -> Any:
        """What an estimator is handed. It has a `cost`. Errors and tables name it by `str`, the cache by `repr`.

        Unless `shared_labels`, it is asked for once for each edge and layer.
        """
        raise OptionError("this kind of problem does not take estimators")

    def state(self, state: int) -> Any:
        """What a state-dependent estimator is handed beside the edge. Its `repr` is the same on every run."""
        raise OptionError("this kind of problem does not take estimators")

    def heuristic_under(self, costs: Sequence[int], name: str) -> _core.Heuristic:
        """A heuristic for the first goal if each of the `shared_labels` cost as given."""
        if name not in ("auto", "blind"):
            raise OptionError(f"the heuristic {name!r} knows nothing of these estimators; give a function instead")
        return _core.ZeroHeuristic()

    def misnamed(self, edge: str) -> str | None:
        """Why no edge can print like this, in lower case, or begin with it if it is one word. None if one might."""
        return None

    def fingerprint(self) -> str:
        """Tells this problem from others in a cache of estimates, on every run alike."""
        raise OptionError("estimates for this kind of problem cannot be cached")

    def describe(self, state: int) -> str:
        """A state as error messages name it."""
        return f"state {state}"

    def cost(self, units: int) -> Number:
        return units // self.cost_scale if units % self.cost_scale == 0 else Fraction(units, self.cost_scale)

    def units(self, bound: Fraction) -> int:
        """The most units that cost no more than `bound`."""
        return min(math.floor(bound * self.cost_scale), _core.INFINITY - 1)

    def inconsistency(self, source: int, target: int) -> KSearchError:
        """The error for a `_core.InconsistentHeuristic`."""
        if source == target:
            fault = f"it is not 0 at the goal {self.describe(source)}"
        else:
            fault = f"from {self.describe(source)} to {self.describe(target)} it falls by more than the edge costs"
        return OptionError(f"the heuristic is declared consistent, but {fault}")
