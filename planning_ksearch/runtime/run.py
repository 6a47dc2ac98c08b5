"""The budget and the running totals of one request."""

from __future__ import annotations

import copy
import math
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple, Protocol

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.cores import Cores
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import current_tuning


class Counted(Protocol):
    @property
    def statistics(self) -> _core.Statistics: ...


class GoalsSoFar(NamedTuple):
    """`lower_bound` holds for all goals that have no answer yet."""

    answered: int
    asked: int
    lower_bound: Number = 0


class Run:
    def __init__(
        self, time_limit: float | None = None, memory_limit: int | str | None = None, threads: int | None = None
    ) -> None:
        self.budget = Budget(time_limit, memory_limit)
        self.cores = Cores(threads)
        self.tuning = current_tuning()
        self._closing = ExitStack()
        # Further JSON-ready statistics, such as the algorithm that `auto` chose.
        self.details: dict[str, object] = {}
        self.diagnosis: Callable[[int | None], str | None] = lambda goal: None
        # No plan that is still to be handed out costs less.
        self.lower_bound: Number = 0
        # Whether the answer may hold plans that are not proved, and if so how good it is.
        self.is_approximate = False
        self.suboptimality: Number | None = None
        # The cost of the best plan found, and the best plans that would follow those handed out if the run ended now.
        self.upper_bound: Number = math.inf
        self.unproved: Sequence[Any] = ()
        # The two bounds at each change, after the seconds since the start.
        self.history: list[tuple[float, Number, Number]] = []
        self._started = time.perf_counter()
        # For a request with many goals. The progress line calls it from another thread.
        self.goals: Callable[[], GoalsSoFar] | None = None
        # If set, it gets a goal's index and its best plans whenever an approximate search has found better ones.
        self.on_better_plans: Callable[[int, Sequence[Any]], object] | None = None
        self._seconds = dict.fromkeys(("read", "ground", "heuristic", "search"), 0.0)
        self._phase: tuple[str | None, float] = (None, 0.0)
        self._root: Run | None = None
        self._branches: list[Run] = []
        self._totals = self._beside = (0, 0, 0)
        self._search: Counted | None = None

    def branch(self) -> Run:
        """A run for one of several searches. It shares the budget, the cores and the clock, and adds to the totals."""
        branch = copy.copy(self)
        branch.details, branch._root = {}, self._root or weakref.proxy(self)
        branch._branches, branch._search = [], None
        branch._totals = branch._beside = (0, 0, 0)
        self._branches.append(branch)
        return branch

    def prove(self, cost: Number) -> None:
        self.lower_bound = max(self.lower_bound, cost)

    def note_bounds(self, upper_bound: Number) -> None:
        """Set the upper bound, and add both bounds to the history if one has changed."""
        seconds, bounds = time.perf_counter() - self._started, (min(self.lower_bound, upper_bound), upper_bound)
        if self.is_approximate and upper_bound < self.upper_bound == math.inf:
            self.details["first_plan_seconds"] = round(seconds, 6)
        self.upper_bound = upper_bound
        if not self.history or self.history[-1][1:] != bounds:
            self.history.append((seconds, *bounds))

    def on_close(self, stop: Callable[[], object]) -> None:
        """`stop` ends a helper thread or process of this run."""
        self.cores.has_helpers = True
        self._closing.callback(stop)

    def close(self) -> None:
        """Stop all that runs beside the search, and let go of the search."""
        self.cores.close()
        self._closing.close()
        self.track(None)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Charge the time to `name`, and not to an enclosing phase. Never yield a result inside it."""
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def reason(self, goal: int | None = None) -> str | None:
        """Why that goal, or the only one, is unsolvable. None if the problem or the limits do not let us say."""
        try:
            return self.diagnosis(goal)
        except (LimitReached, MemoryError):
            return None

    def charge(self, phase: str, seconds: float) -> None:
        self._seconds[phase] += seconds

    def track(self, search: Counted | None) -> None:
        """Count this core search from now on. Earlier ones, the branches' too, are let go and their totals kept."""
        self._totals, self._search = self._own_totals(), search
        for branch in self._branches:
            branch.track(None)

    def count_also(self, statistics: _core.Statistics) -> None:
        """Add the totals so far of a search that runs beside the tracked one. They replace those given before."""
        self._beside = statistics.expanded, statistics.generated, statistics.states

    def totals(self) -> tuple[int, int, int]:
        """States expanded, generated and stored."""
        parts = [self._own_totals(), self._beside, *(branch.totals() for branch in self._branches)]
        expanded, generated, states = map(sum, zip(*parts, strict=True))
        return expanded, generated, states

    def _own_totals(self) -> tuple[int, int, int]:
        (expanded, generated, states), search = self._totals, self._search
        if search is None:
            return expanded, generated, states
        live = search.statistics
        return expanded + live.expanded, generated + live.generated, states + live.states

    def seconds(self) -> dict[str, float]:
        return dict(self._seconds)

    def _switch(self, name: str | None) -> str | None:
        if self._root is not None:
            return self._root._switch(name)
        (previous, since), now = self._phase, time.perf_counter()
        if previous is not None:
            self._seconds[previous] += now - since
        self._phase = (name, now)
        return previous
