"""The searches for a plan to explain, and for the best plans with and without a step."""

from __future__ import annotations

import math
from contextlib import closing
from typing import cast

from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.explanation.findings import BestPlan, Why
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.tasks.instance import TaskInstance
from planning_ksearch.tasks.step_patterns import read_pattern
from planning_ksearch.tasks.task import Task


class OnePlan:
    """A search whose findings outlive a limit."""

    def __init__(self) -> None:
        self.best = BestPlan()
        self.status = "running"

    def search(self, task: Task, request: TopKRequest, run: Run) -> None:
        """The run's lower bound must hold for these plans too. Raises LimitReached."""
        self.best = BestPlan(lower_bound=run.lower_bound)
        search, plan = request.search(task, run), None
        search.record.prove(run.lower_bound)
        try:
            with closing(search.batches()) as batches:
                while True:
                    plan = next(iter(next(batches)), plan)
        except StopIteration as end:
            self.status = end.value
        finally:
            bound = search.record.lower_bound
            if plan is not None:
                self.best = BestPlan(plan, plan.cost <= bound, min(bound, plan.cost))
            elif self.status != "running":
                self.best = BestPlan(None, True, math.inf if self.status == "unsolvable" else bound)
            elif (found := next(iter(search.unproved), None)) is not None and found.cost <= bound:
                self.best = BestPlan(found, True, found.cost)
            else:
                self.best = BestPlan(None, False, bound, found)
            cast(TaskInstance, search.exact.instance).release()
            run.track(None)


class WithAndWithout:
    """The best of all plans is one of the two answers, so only the other needs a constraint."""

    def __init__(self, task: Task, step: object) -> None:
        self._task, self._step, self._pattern = task, step, read_pattern(step, task._lifted)
        self.overall, self._other = OnePlan(), OnePlan()

    def search(self, request: TopKRequest, run: Run) -> None:
        """Raises LimitReached."""
        self.overall.search(self._task, request, run)
        if (plan := self.overall.best.plan) is not None:
            option = "avoiding" if self._has_step(plan) else "using"
            run.upper_bound = math.inf
            self._other.search(self._task, request.but(**{option: (*getattr(request, option), self._step)}), run)

    def findings(self) -> Why:
        first, other = self.overall.best, self._other.best
        if first.found is None:
            return Why(str(self._pattern), first, first)
        other = other._replace(lower_bound=max(other.lower_bound, first.lower_bound))
        return Why(str(self._pattern), *((first, other) if self._has_step(first.found) else (other, first)))

    def _has_step(self, plan: Plan) -> bool:
        return any(self._pattern.matches(name, arguments) for name, *arguments in map(str.split, plan.actions))
