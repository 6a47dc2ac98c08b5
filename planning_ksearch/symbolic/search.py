"""The symbolic search as the searching process sees it: one for all goals, which goes as far as it is granted."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.errors import KSearchError, LimitReached
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.scheduler import Setup
from planning_ksearch.runtime.run import Run

if TYPE_CHECKING:
    from planning_ksearch.symbolic.messages import DistanceTable
    from planning_ksearch.symbolic.process import Worker


class SymbolicFailure(KSearchError):
    """The worker could not be started, or crashed."""


class SymbolicSearch:
    """It finds exact goal distances for all states on plans up to some cost, the horizon, and never a plan itself.

    With a spare core the worker runs ahead, but nothing that it finds is seen before that work is granted.
    """

    def __init__(self, run: Run, ground: GroundTask, task: planning.Task) -> None:
        self._run, self._ground, self._task = run, ground, task
        self._worker: Worker | None = None
        self.granted = 0
        self.ended = False
        # By goal: each cost that the search has reached, after the work that this took. And its latest distances.
        self.history: dict[int, list[tuple[int, float]]] = {}
        self._distances: dict[int, DistanceTable] = {}
        # By goal, the cost reached before its first distances. Later costs only bound the plans beyond a horizon.
        self.lower_bounds = defaultdict[int, float](int)
        # Whether it gives up its memory before an explicit search has to, and whether it has done so.
        self.gives_up_memory = self.evicted = False

    def run_ahead(self, work: float) -> None:
        """This much more work may be granted soon."""
        if self._worker is None:
            from planning_ksearch.symbolic.messages import Job
            from planning_ksearch.symbolic.process import Worker

            self._worker = Worker(
                Job(self._ground, self._run.budget.memory, self._run.tuning.symbolic), self._run.cores
            )
            self._run.on_close(self._worker.stop)
            self._run.budget.helpers.add(self)
        self._worker.permit(self.granted + work)

    def grant(self, work: int) -> None:
        """Let it do this much more, or less if that brings new distances."""
        self.run_ahead(work)
        assert self._worker is not None
        until = self.granted + work
        while (report := self._worker.next_report(until, self._run.budget)) is not None:
            for goal, bound in enumerate(report.bounds):
                if bound > self._reached(goal):
                    self.history.setdefault(goal, []).append((report.work, bound))
            if report.table is not None:
                self._distances[report.table.goal], until = report.table, report.work
                break
            for goal in self.history.keys() - self._distances.keys():
                self.lower_bounds[goal] = self._reached(goal)
        _core.spend(until - self.granted)
        self.granted, self.ended = until, self.ended or self._worker.exhausted

    def nothing_yet(self) -> Setup:
        """A setup in which no plan is in sight, for a search that has to wait for distances."""
        return self._setup(-1)

    def distances_reaching(self, goal: int, cost: float, max_cost: int) -> Setup | None:
        """The goal's latest distances, if their horizon is at least `cost`. No plan above `max_cost` is wanted."""
        distances, reached = self._distances.get(goal), self._reached(goal)
        if distances is not None and distances.horizon >= cost:
            setup = self._setup(distances.horizon, distances)
        elif distances is None and max_cost < reached < math.inf and reached - 1 >= cost:
            setup = self._setup(reached - 1)  # it is proved that no wanted plan exists
        else:
            return None
        self._run.details["heuristic"] = "symbolic"
        return setup

    def search_beyond(self, goal: int, horizon: int, max_cost: int) -> Setup | None:
        """Distances with a farther horizon, or None if one more turn of work has not found them."""
        if (setup := self.distances_reaching(goal, horizon + 1, max_cost)) is not None:
            return setup
        if goal in self._distances and self._distances[goal].overflows:
            raise _core.CostOverflow("a path costs 2^61 units or more")
        if self.ended:
            if self._worker is not None and self._worker.failure:
                raise SymbolicFailure(f"the symbolic search failed: {self._worker.failure}")
            raise LimitReached("memout")
        self.gives_up_memory = False
        self.grant(self._run.tuning.symbolic.work_per_turn)
        return self.distances_reaching(goal, horizon + 1, max_cost)

    def resident_bytes(self) -> int:
        return 0 if self._worker is None else self._worker.resident_bytes()

    def make_room(self) -> bool:
        if evicted := self.gives_up_memory and self.resident_bytes() > 0:
            self.stop()
            self.evicted = True
        return evicted

    def stop(self) -> None:
        self.ended = True
        if self._worker is not None:
            self._worker.stop()

    def start_again(self) -> None:
        self._worker, self.granted, self.ended, self.evicted = None, 0, False, False

    def _reached(self, goal: int) -> float:
        return self.history[goal][-1][1] if goal in self.history else 0

    def _setup(self, horizon: float, distances: DistanceTable | None = None) -> Setup:
        space = planning.PlanningSpace(self._task, self._run.budget)
        nodes, layers = (b"", []) if distances is None else (distances.nodes, distances.layers)
        return Setup(space, planning.DistanceTable(space, nodes, layers), horizon=int(min(horizon, _core.INFINITY)))
