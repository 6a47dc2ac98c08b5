"""The one-to-many searches that complete the evidence, one for each kind of cost.

An exact recognition first finds each goal's cheapest plan of all, which settles one of its two costs. A plan that is
not proved the cheapest settles neither, so the other modes search for both costs from the start.
"""

from __future__ import annotations

import math
import weakref
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from fractions import Fraction
from functools import partial
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.grounding.observations import DISCARD, explaining, not_explaining
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.step_patterns import ActionPattern
from planning_ksearch.runtime.run import Run
from planning_ksearch.runtime.tuning import GoalsTuning
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.goals.records import GoalAnswer, GoalRecords, Steps
from planning_ksearch.search.goals.request import search_goals
from planning_ksearch.search.recognition.evidence import CostKind, Evidence
from planning_ksearch.search.recognition.matching import Matcher
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.tasks.instance import TaskInstance


class Searches:
    """The goals of `instance`, their `labels` and their `evidence` are in the same order."""

    def __init__(
        self,
        instance: TaskInstance,
        labels: Sequence[Any],
        evidence: Sequence[Evidence],
        one_plan_request: TopKRequest,
        discard_cost: Fraction | None,
    ) -> None:
        self.evidence = evidence
        self._ground, self._lifted = instance.ground, instance.lifted
        self._labels, self._discard_cost = labels, discard_cost
        self._one_plan_request = one_plan_request
        self._algorithm = "auto"
        # By goal, the work of its separate search for a plan with the present observations.
        self._work_to_explain: dict[int, int] = {}

    def steps(self, run: Run, observations: Sequence[ActionPattern]) -> Steps:
        """The searches take turns, so that a hard one does not delay the others. A search may run out of memory."""
        running, begun, wait_until = list[_Search](), set[tuple[CostKind, int]](), run.tuning.goals.most_waiting_work
        matcher, wanted = Matcher(observations, run.budget), self._one_plan_request
        is_exact = wanted.mode is Mode.EXACT
        self._work_to_explain.clear()
        with ExitStack() as stack:

            def begin(kind: CostKind) -> None:
                goals = [
                    goal
                    for goal, evidence in enumerate(run.budget.watch(self.evidence))
                    if (kind is CostKind.ANY or not is_exact or evidence.costs[CostKind.ANY].known)
                    and not (evidence.is_settled(kind, wanted) or (kind, goal) in begun)
                ]
                if goals:
                    begun.update((kind, goal) for goal in goals)
                    running.append(self._search(run.branch(), kind, goals, observations))
                    stack.callback(running[-1].close, observations)

            if is_exact:
                begin(CostKind.ANY)
            cheapest, all_begun = running[0] if running else None, False
            while True:
                if not all_begun and (cheapest not in running or (cheapest is not None and cheapest.work > wait_until)):
                    all_begun, wait_until = cheapest not in running, wait_until + run.tuning.goals.most_waiting_work
                    begin(CostKind.WITH)
                    begin(CostKind.WITHOUT)
                if not running:
                    return
                search = min(running, key=lambda search: search.work)
                if not search.step(matcher):
                    running.remove(search)
                    # If the shared search answered no goal, later searches skip it. Observations only make plans
                    # longer, so it would not help them either.
                    if search.records.answered_by.keys() == {"kxa"}:
                        self._algorithm = "kxa"
                yield

    def _search(self, run: Run, kind: CostKind, goals: list[int], observations: Sequence[ActionPattern]) -> _Search:
        ground = self._ground
        with run.phase("ground"):
            if kind is CostKind.WITH and observations:
                ground = explaining(ground, observations, self._discard_cost, run.budget)
            elif kind is CostKind.WITHOUT:
                ground = not_explaining(ground, observations, run.budget)
        instance = TaskInstance(run, ground, self._lifted).for_goals(goals)
        records = GoalRecords[Plan](self._labels, self._one_plan_request)
        records.active = dict.fromkeys(goals)
        blind_work = 0 if kind is CostKind.ANY else run.tuning.goals.blind_work_factor * len(observations) ** 2
        steps = search_goals(instance, records, self._algorithm, blind_work=blind_work)
        records.may_stop = partial(self._may_stop, kind, weakref.proxy(records), run.tuning.goals)
        return _Search(kind, instance, records, steps, self.evidence)

    def _may_stop(self, kind: CostKind, records: GoalRecords[Plan], tuning: GoalsTuning, goal: int, work: int) -> bool:
        """Whether the evidence, which other searches add to, has made the search for this goal needless."""
        evidence, wanted = self.evidence[goal], self._one_plan_request
        evidence.add_bound(kind, records.lower_bound(goal))
        if kind is CostKind.WITH:
            self._work_to_explain[goal] = work
        elif wanted.quick and evidence.costs[CostKind.WITH].plan is not None:
            patience = max(tuning.least_patience, tuning.patience_factor * self._work_to_explain.get(goal, 0))
            if work > patience:
                return True
        return evidence.is_settled(kind, wanted)


class _Search:
    def __init__(
        self,
        kind: CostKind,
        instance: TaskInstance,
        records: GoalRecords[Plan],
        steps: Steps,
        evidence: Sequence[Evidence],
    ) -> None:
        self.work, self.records = 0, records
        self._kind, self._instance, self._evidence = kind, instance, evidence
        self._steps = steps
        self._answers = deque[GoalAnswer[Plan]]()
        self._improved = deque[tuple[int, Sequence[Plan]]]()

    def step(self, matcher: Matcher) -> bool:
        """Returns whether there is more to do."""
        before = _core.spent()
        unfinished = next(self._steps, False) is None
        self.work += _core.spent() - before
        self._record_answers(matcher)
        if not unfinished:
            self._instance.release()
        return unfinished

    def close(self, observations: Sequence[ActionPattern]) -> None:
        self._steps.close()
        with suppress(LimitReached, MemoryError):
            self._record_answers(Matcher(observations, self._instance.run.budget.with_grace()))
        for goal in self.records.active:
            self._evidence[goal].add_bound(self._kind, self.records.lower_bound(goal))
        self._instance.run.track(None)

    def _record_answers(self, matcher: Matcher) -> None:
        """Turn answers into evidence. An answer that a limit interrupts stays in the queue."""
        self._answers += self.records.take()
        self._improved += self.records.take_improved()
        while self._answers:
            answer = self._answers[0]
            evidence = self._evidence[answer.index]
            if answer.lower_bound is not None and self.records.is_approximate:
                evidence.add_bound(self._kind, answer.lower_bound)
            elif answer.plans or answer.status == "unsolvable":
                evidence.add_bound(self._kind, answer.plans[0].cost if answer.plans else math.inf)
            self._add_plans(answer.index, answer.plans, matcher)
            evidence.costs[self._kind].accepted = self.records.is_approximate and answer.status == "solved"
            self._answers.popleft()
        while self._improved:
            self._add_plans(*self._improved[0], matcher)
            self._improved.popleft()

    def _add_plans(self, goal: int, plans: Sequence[Plan], matcher: Matcher) -> None:
        evidence, report = self._evidence[goal], self._instance.run.on_better_plans
        explaining = evidence.costs[CostKind.WITH].plan
        for plan in plans:
            actions = tuple(action for action in plan.actions if action != DISCARD.name)
            cost = Fraction(plan.cost - (evidence.discard_cost or 0) * (len(plan.actions) - len(actions)))
            evidence.add_plan(Plan(cost.numerator if cost.denominator == 1 else cost, actions), matcher)
        if report is not None and (better := evidence.costs[CostKind.WITH].plan) is not explaining:
            report(goal, [better])
