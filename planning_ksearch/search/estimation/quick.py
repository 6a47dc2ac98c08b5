"""`estimate` with `quick`: a greedy search finds a plan, and the estimators are asked about its steps alone.

The search goes by the task's own costs. If a step turns out to be unusable, it finds another plan. The lower bound on
l* is a heuristic's value if each action costs what is known of it, and all others are free.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.estimators.oracle import Oracle
from planning_ksearch.model.plan import Plan
from planning_ksearch.search.estimation.detours import Detours
from planning_ksearch.search.estimation.guidance import scaled_down
from planning_ksearch.search.estimation.progress import Iteration
from planning_ksearch.tasks.instance import TaskInstance

# The oracle takes a negative lower bound to mean that no layer has answered.
_UNKNOWN = (-1, INFINITY)


class _Step(NamedTuple):
    source: int
    label: int
    target: int


class QuickEstimation:
    """It reports as a `Progress` does. All bounds are in the oracle's units."""

    def __init__(self, instance: TaskInstance, oracle: Oracle) -> None:
        self._instance, self._oracle, self._run = instance, oracle, instance.run
        self._detours = Detours(instance)
        self._run.track(self._detours)
        # For each layer, the tightest bounds once it is applied. The keys are those of `_key`.
        self._known: list[dict[int | _Step, tuple[int, int]]] = [{} for _ in oracle.layers]
        self._applications = [0] * len(oracle.layers)
        self._run.details.update(applications=self._applications)
        self._plan: Sequence[_Step] | None = None
        self._lower = 0
        self.last: Iteration[Plan] | None = None

    @property
    def status(self) -> str:
        return "unsolvable" if self._plan is None else "solved"

    def iterations(self) -> Iterator[Iteration[Plan]]:
        prefix, state = list[int](), self._instance.space.initial_state()
        while (labels := self._detours.next_plan(prefix, state)) is not None:
            self._plan = plan = list(self._steps(labels))
            if all(self._apply(layer, plan) for layer in range(len(self._known))):
                self._prove(self._lower_bound(len(plan)))
                yield from self.report_if_changed()
                return
            failed = next(index for index, step in enumerate(plan) if self._bounds(step)[0] >= INFINITY)
            prefix, state = labels[:failed], plan[failed].source
        self._prove(INFINITY)

    def report_if_changed(self) -> Iterator[Iteration[Plan]]:
        """The plan with what is known of it. After a limit, some layers may be missing."""
        if (plan := self._plan) is None or self.last is not None:
            return
        bounds, last_layer = [self._bounds(step) for step in plan], len(self._known) - 1
        least, most = sum(max(0, lower) for lower, _ in bounds), sum(upper for _, upper in bounds)
        if least >= INFINITY:
            raise _core.CostOverflow("a path costs 2^61 units or more")
        is_complete = all(self._key(last_layer, step) in self._known[last_layer] for step in plan)
        number, actions = self._oracle.number, self._instance.plan(0, [step.label for step in plan]).actions
        interval, upper = (number(least), number(most)), number(least if is_complete else INFINITY)
        self.last = Iteration(Plan(interval[0], actions), number(self._lower), upper, interval, 0, 0)  # type: ignore[arg-type]
        yield self.last

    def _steps(self, labels: Sequence[int]) -> Iterator[_Step]:
        space = self._instance.space
        source = space.initial_state()
        for label in self._run.budget.watch(labels):
            target = next(target for each, target, _ in space.expand(source) if each == label)
            yield _Step(source, label, target)
            source = target

    def _key(self, layer: int, step: _Step) -> int | _Step:
        """Steps with the same key have the same bounds after this layer."""
        return step.label if layer < self._oracle.shared_layers else step

    def _bounds(self, step: _Step) -> tuple[int, int]:
        for layer in reversed(range(len(self._known))):
            if bounds := self._known[layer].get(self._key(layer, step)):
                return bounds
        return _UNKNOWN

    def _apply(self, layer: int, plan: Sequence[_Step]) -> bool:
        """Ask a layer about the plan's steps. Returns False as soon as one cannot be used."""
        oracle, known = self._oracle, self._known[layer]
        due = list({key: step for step in plan if (key := self._key(layer, step)) not in known}.values())
        while due and self._plan is not None:
            self._run.budget.check()
            # The answers to one request are lost if the calls run out within it, so it never needs more than are left.
            size = 1 if oracle.round_size(layer) == 1 else int(min(len(due), oracle.calls_left(layer)))
            steps, due = due[:size], due[size:]
            earlier = [self._bounds(step) for step in steps]
            answers = oracle.ask(layer, [(*step, *bounds) for step, bounds in zip(steps, earlier, strict=True)])
            for step, bounds, answer in zip(steps, earlier, answers, strict=True):
                known[self._key(layer, step)] = answer or bounds
                self._applications[layer] += answer is not None
                if answer is not None and answer[0] >= INFINITY:
                    self._plan = None
                    self._detours.rule_out(step.label, None if oracle.by_action(layer) else step.source)
        return self._plan is not None

    def _lower_bound(self, steps: int) -> int:
        """Only the leading state-independent layers say anything about an action in the states of other plans."""
        costs, tuning = [0] * self._instance.shared_labels, self._run.tuning.sharing
        for known in self._known:
            for key, (lower, _) in known.items():
                if isinstance(key, int):
                    costs[key] = max(0, lower)
        if not any(costs):
            return 0
        unit, scaled = scaled_down(costs)
        work = max(tuning.least_estimate_work, int(tuning.estimate_share * self._detours.longest_search))
        with self._run.phase("heuristic"):
            return unit * self._instance.estimate_optimum(0, steps, work, scaled)

    def _prove(self, lower: int) -> None:
        self._lower = lower
        self._run.details["lower_bound"] = self._run.lower_bound = self._oracle.number(lower)
