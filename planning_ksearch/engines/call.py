"""One call of an engine: its clock, its task, and its results in unified-planning's terms."""

from __future__ import annotations

import json
import math
import time
import warnings
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from unified_planning.engines import LogLevel, LogMessage, PlanGenerationResult
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.model import UPState
from unified_planning.plans import PartialOrderPlan, SequentialPlan

from planning_ksearch import up_import
from planning_ksearch.engines.partial_order import partial_order_plan
from planning_ksearch.engines.warm_start import checked_steps
from planning_ksearch.errors import InputError, KSearchWarning, LimitReached, UnsupportedError, warnings_to
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.model.wording import beyond_bound_text, bound_text
from planning_ksearch.output.pictures import seconds_to_search
from planning_ksearch.output.recorder import Recorder
from planning_ksearch.pddl.lifted import Goal
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.approximation import suboptimality
from planning_ksearch.search.request import Request
from planning_ksearch.search.results import LIMITS, Item, Results, Statistics
from planning_ksearch.tasks.task import Task

_LIMITS = {"timeout": Status.TIMEOUT, "interrupted": Status.TIMEOUT, "memout": Status.MEMOUT}
# A pair is for output and for errors, as unified-planning's PDDL planners take it.
Output = IO[str] | tuple[IO[str], IO[str]] | None


class ConvertedTask(Task):
    """A task that can show its states to the user's own functions."""

    def __init__(self, conversion: up_import.Conversion, read_seconds: float, keep_all_atoms: bool) -> None:
        super().__init__(conversion.lifted, read_seconds)
        self._conversion, self._keep_all_atoms = conversion, keep_all_atoms
        self._groundings.keeps_instantiation = False
        self._atoms: Sequence[str | None] = ()
        self._states: Callable[[Container[str]], UPState] | None = None

    def _ground(self, run: Run, *arguments: Any, **options: Any) -> GroundTask:
        self.last_run = run
        ground = super()._ground(run, *arguments, **options)
        self._atoms, self._states = ground.atoms, None
        return ground

    def state(self, atoms: Container[str]) -> UPState:
        """Right only if grounding kept all atoms or all actions."""
        if self._states is None:
            self._states = self._conversion.states(filter(None, self._atoms))
        return self._states(atoms)


class Call:
    def __init__(
        self,
        engine: str,
        problem: Any,
        request: Request,
        *,
        oneshot: bool,
        started: float,
        timeout: float | None,
        heuristic: HeuristicChoice,
        admissible: bool,
        output_stream: Output,
        recorder: Recorder,
        warm_start_plan: Any,
        partial_order: bool,
    ) -> None:
        self.engine, self.problem, self.oneshot = engine, problem, oneshot
        self.heuristic = heuristic
        # Whether what the search proves is true. With a user's heuristic, that rests on the user's word.
        self.trusted = admissible or not callable(heuristic)
        # Constraints, or goals in place of the problem's own, make what the search proves a fact about another problem.
        self.changes_the_problem = bool(request.using or request.avoiding)
        # Whether the plans need not be proved to be the best, so that every result says how good they are.
        self.is_approximate = False
        self.has_converted = False
        self._partial_order = partial_order
        # What a plan may reach, by the `goal_index` in its metrics. None stands for the problem's own goal.
        self._goals: Sequence[Goal | None] = [None]
        self.rank = 0
        self._lower_bound: Number = 0
        self._unproved: Sequence[Plan] = ()
        self._latest: tuple[Plan | None, Statistics | None, Mapping[str, Any]] = (None, None, {})
        self._grace: Budget | None = None
        self._messages: list[LogMessage] = []
        self._started, self.recorder, self._warm_start_plan = started, recorder, warm_start_plan
        streams = output_stream if isinstance(output_stream, tuple) else (output_stream, output_stream)
        self._output, self._errors = streams
        left = [max(0.0, limit - self._elapsed()) for limit in (timeout, request.time_limit) if limit is not None]
        self.budget = Budget(min(left, default=None), request.memory_limit)

    def logging_warnings(self, results: Iterator[PlanGenerationResult]) -> Iterator[PlanGenerationResult]:
        """The same results. What is warned about while they are made becomes their log messages."""
        while True:
            with warnings_to(self.warn):
                result = next(results, None)
            if result is None:
                return
            yield result

    def load(self, goals: Sequence[Any] = (), counting: bool = False) -> ConvertedTask:
        """Plans that are only counted cannot be checked one by one, and nor can all the orders of a plan."""
        self.conversion = up_import.convert(self.problem, self.budget, goals, plans_are_checked=True)
        self.has_converted = True
        if counting or self._partial_order:
            self.conversion.refuse_bounds()
        self._task = ConvertedTask(self.conversion, self._elapsed(), keep_all_atoms=callable(self.heuristic))
        if self.recorder.files is not None:
            self.recorder.files.unit_cost = self.conversion.lifted.unit_cost
        return self._task

    def guidance(self) -> HeuristicChoice:
        """The heuristic as the searches take it."""
        heuristic, task = self.heuristic, self._task
        return (lambda atoms: heuristic(task.state(atoms))) if callable(heuristic) else heuristic

    def replace_goal(self, goals: Any) -> None:
        """Plans are for these goals. They are read here only if a warm start or a partial order needs them."""
        if self._warm_start_plan is not None or self._partial_order:
            self._goals = [goal for _, goal in self._task._goals(goals, self.budget)]

    def known_plan(self) -> list[str] | None:
        """The steps of the warm start, if it reaches a goal."""
        if self._warm_start_plan is None:
            return None
        try:
            return checked_steps(self._warm_start_plan, self.conversion, self._goals, self.budget)
        except InputError as error:
            self.warn(message := f"the warm_start_plan is not used: {error}")
            warnings.warn(message, KSearchWarning, stacklevel=2)
            return None

    def limits(self, plotting: bool = False) -> dict[str, Any]:
        """Those of a search, which leaves time for the pictures that follow it."""
        limits = self.budget.left()
        if (plotting or self.recorder.wants_picture) and limits["time_limit"] is not None:
            limits["time_limit"] = seconds_to_search(limits["time_limit"])
        return {**limits}

    @contextmanager
    def tracking_lower_bound(self, results: Results[Item]) -> Iterator[Results[Item]]:
        """The results, whose lower bound and unproved plans go into the final one if a limit is met."""
        try:
            with results:
                yield results
        finally:
            self._lower_bound, self._unproved = results._run.lower_bound, results.unproved

    def intermediate(self, plan: Plan, statistics: Statistics, **metrics: object) -> PlanGenerationResult:
        """Raises UnsupportedError, and changes nothing, if the plan takes a fluent beyond a bound of its type."""
        self._check_bounds(plan)
        self._latest = plan, statistics, metrics
        self.rank += 1
        self._log(f"plan {self.rank}: cost {plan.cost}, length {len(plan.actions)}")
        self.recorder.add(plan)
        return self._result(Status.INTERMEDIATE, plan, statistics, metrics)

    def final(
        self, ending: str, plan: Plan | None, statistics: Statistics | None, optimal: bool = False, **metrics: object
    ) -> PlanGenerationResult:
        """`ending` is the search's own status, and `optimal` says whether `plan` is a cheapest one."""
        if limit := self.recorder.draw(self.budget.left()):
            ending = ending if ending in _LIMITS else limit
        if limit or 0 < self.recorder.drawn < self.recorder.count:
            metrics["plans_drawn"] = self.recorder.drawn
        if (summary := self.recorder.summary()) is not None:
            metrics["summary"] = summary
        conclusive = self.trusted and not self.changes_the_problem
        # A MEMOUT cannot carry a plan, and a oneshot planner has no other result for the one that it has found.
        keeps_plan = ending == "memout" and self.is_approximate and self.oneshot and plan is not None
        if ending in _LIMITS and not keeps_plan:
            status = _LIMITS[ending]
        elif plan is None:
            proved = ending == "unsolvable" and conclusive
            status = Status.UNSOLVABLE_PROVEN if proved else Status.UNSOLVABLE_INCOMPLETELY
        else:
            proved = optimal and conclusive and bool(self.problem.quality_metrics)
            status = Status.SOLVED_OPTIMALLY if proved else Status.SOLVED_SATISFICING
        metrics = {"status": ending} | metrics
        if self.is_approximate:
            metrics = {"lower_bound": self._lower_bound, "suboptimality": math.inf} | metrics
        elif ending in LIMITS and (costs := self._unproved_costs()):
            metrics |= {"unproved": len(costs), "unproved_cost": min(costs)}
        if ending in LIMITS:
            # `ksearch-beauty` has the bound of its last iteration here, and the search may have come further.
            metrics["lower_bound"] = self._lower_bound
            self._log(bound_text(self._lower_bound))
        if ending == "unsolvable" and self.trusted and (reason := self._task.last_run.reason()):
            metrics["reason"] = reason
            self._inform(reason)
        self._log(f"{status.name} after {self._elapsed():.3f} s")
        return self._result(status, None if status is Status.MEMOUT else plan, statistics, metrics)

    def cut_short(self, ending: str) -> PlanGenerationResult:
        """The final result if a limit is reached outside the search. It repeats the latest plan."""
        plan, statistics, metrics = self._latest
        return self.final(ending, plan, statistics, **metrics)

    def unsupported(self, reason: str) -> PlanGenerationResult:
        self._log(f"UNSUPPORTED_PROBLEM: {reason}", self._errors)
        self._messages.insert(0, LogMessage(LogLevel.ERROR, reason))
        return self._result(Status.UNSUPPORTED_PROBLEM, None, None, {})

    def _check_bounds(self, plan: Plan) -> None:
        """Unproved plans arrive after the limit, so the checks get one period of grace."""
        if self._grace is None:
            with suppress(LimitReached):
                return self.conversion.check_bounds(plan.actions, self.budget)
            self._grace = self.budget.with_grace()
        return self.conversion.check_bounds(plan.actions, self._grace)

    def _unproved_costs(self) -> list[Number]:
        """Only the plans count that are known to keep the bounds of numeric types."""
        costs: list[Number] = []
        with suppress(LimitReached, MemoryError):
            for plan in self._unproved:
                with suppress(UnsupportedError):
                    self._check_bounds(plan)
                    costs.append(plan.cost)
        return costs

    def _result(
        self, status: Status, plan: Plan | None, statistics: Statistics | None, more: Mapping[str, object]
    ) -> PlanGenerationResult:
        metrics: dict[str, object] = {} if plan is None else {"cost": plan.cost, "rank": self.rank}
        if statistics is not None:
            metrics |= {"expanded": statistics.expanded, "generated": statistics.generated, "states": statistics.states}
            metrics |= {f"{phase}_seconds": f"{seconds:.6f}" for phase, seconds in statistics.seconds.items()}
            metrics = statistics.details | metrics
        metrics |= {**more, "engine_internal_time": f"{self._elapsed():.6f}"}
        steps = None if plan is None else self._converted(plan, more.get("goal_index", 0))
        texts = {key: _text(value) for key, value in metrics.items()}
        return PlanGenerationResult(status, steps, self.engine, texts, list(self._messages) or None)

    def _converted(self, plan: Plan, goal_index: Any) -> SequentialPlan | PartialOrderPlan:
        if not self._partial_order:
            return self.conversion.plan(plan.actions)
        return partial_order_plan(self.conversion, plan.actions, self._goals[goal_index], self.budget)

    def report_nothing_within(self, max_cost: Number | None, ending: str) -> None:
        """If the cost bound is why the search has no plan, say what is known of the best plan's cost."""
        if ending in ("solved", "exhausted") and max_cost is not None and self.trusted:
            self._inform(beyond_bound_text(self._lower_bound, max_cost))

    def _inform(self, message: str) -> None:
        self._messages.append(LogMessage(LogLevel.INFO, message))
        self._log(message)

    def warn(self, message: str) -> None:
        if (entry := LogMessage(LogLevel.WARNING, message)) not in self._messages:
            self._messages.append(entry)
            self._log(f"warning: {message}", self._errors)

    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def _log(self, line: str, stream: IO[str] | None = None) -> None:
        if (stream := stream or self._output) is not None:
            encoding = getattr(stream, "encoding", None) or "utf-8"
            stream.write(f"{self.engine}: {line}\n".encode(encoding, "backslashreplace").decode(encoding))


def quality_metrics(plan: Plan | None, results: Results[Any]) -> dict[str, object]:
    """The lower bound at this moment, and the factor that it proves for the plan. An exact search has neither."""
    if not results._run.is_approximate:
        return {}
    bound = results._run.lower_bound
    factor = None if plan is None else suboptimality(plan.cost, bound)
    return {"lower_bound": bound, "suboptimality": math.inf if factor is None else float(factor)}


def _text(value: object) -> str:
    return json.dumps(value, default=str) if isinstance(value, list | tuple | dict) else str(value)
