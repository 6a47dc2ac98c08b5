"""The symbolic search as the searching process sees it: one for all goals, which goes as far as it is granted."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.errors import KSearchError
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.run import Run

if TYPE_CHECKING:
    from planning_ksearch.symbolic.guide import SymbolicGuide
    from planning_ksearch.symbolic.messages import Window
    from planning_ksearch.symbolic.process import Worker


class SymbolicFailure(KSearchError):
    """The worker could not be started, or crashed."""


class SymbolicSearch:
    """With a spare core the worker runs ahead, but nothing that it finds is seen before that work is granted."""

    def __init__(self, run: Run, ground: GroundTask, task: planning.Task) -> None:
        self.run, self.ground, self.task = run, ground, task
        self._worker: Worker | None = None
        self.granted = 0
        self.ended = False
        # By goal: each lower bound with the work that proved it, and the latest window.
        self.bounds: dict[int, list[tuple[int, float]]] = {}
        self.windows: dict[int, Window] = {}
        # By goal, the last bound before its first window. Later ones are on the plans beyond a window.
        self.least_optimum = defaultdict[int, float](int)
        # Whether it gives up its memory before an explicit search has to, and whether it has done so.
        self.yields = self.evicted = False

    def expect(self, work: float) -> None:
        """This much more may be granted soon."""
        if self._worker is None:
            from planning_ksearch.symbolic.messages import Job
            from planning_ksearch.symbolic.process import Worker

            self._worker = Worker(Job(self.ground, self.run.budget.memory), self.run.cores)
            self.run.on_close(self._worker.stop)
            self.run.budget.tenants.add(self)
        self._worker.permit(self.granted + work)

    def grant(self, work: int) -> None:
        """Let it do this much more, or less if that brings a window."""
        self.expect(work)
        assert self._worker is not None
        until = self.granted + work
        while (report := self._worker.next_report(until, self.run.budget)) is not None:
            for goal, bound in enumerate(report.bounds):
                if bound > self.bound(goal):
                    self.bounds.setdefault(goal, []).append((report.work, bound))
            if report.window is not None:
                self.windows[report.window.goal], until = report.window, report.work
                break
            for goal in self.bounds.keys() - self.windows.keys():
                self.least_optimum[goal] = self.bound(goal)
        _core.spend(until - self.granted)
        self.granted, self.ended = until, self.ended or self._worker.exhausted

    def guide(self, goal: int) -> SymbolicGuide:
        from planning_ksearch.symbolic.guide import SymbolicGuide

        return SymbolicGuide(self, goal)

    def bound(self, goal: int) -> float:
        return self.bounds[goal][-1][1] if goal in self.bounds else 0

    def resident_bytes(self) -> int:
        return 0 if self._worker is None else self._worker.resident_bytes()

    def make_room(self) -> bool:
        if evicted := self.yields and self.resident_bytes() > 0:
            self.stop()
            self.evicted = True
        return evicted

    def stop(self) -> None:
        self.ended = True
        if self._worker is not None:
            self._worker.stop()

    def start_again(self) -> None:
        self._worker, self.granted, self.ended, self.evicted = None, 0, False, False

    @property
    def failure(self) -> str:
        return "" if self._worker is None else self._worker.failure
