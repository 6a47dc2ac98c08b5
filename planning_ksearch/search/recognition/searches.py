"""The one-to-many searches that complete the evidence, one for each kind of cost."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.grounding.observations import DISCARD, explaining, not_explaining
from planning_ksearch.model.patterns import ActionPattern
from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.goals.ledger import GoalAnswer, Ledger, Steps
from planning_ksearch.search.goals.request import search_goals
from planning_ksearch.search.recognition.evidence import Evidence, Kind
from planning_ksearch.search.recognition.matching import Matcher
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.tasks.instance import TaskInstance

# The other searches wait for all optima, since they share work among their goals, but not for longer than this.
_PATIENCE = 500_000_000
# With n observations, LM-cut and h² take work in proportion to n² at least, while a blind search takes it in proportion
# to n. So the blind search goes first, for this much work times n².
_BLIND_WORK = 200


class Searches:
    """`instance` has the goals that `labels` name and `evidence` is about."""

    def __init__(
        self,
        instance: TaskInstance,
        labels: Sequence[Any],
        evidence: Sequence[Evidence],
        heuristic: Any,
        discard_cost: Fraction | None,
    ) -> None:
        self.evidence = evidence
        self._ground, self._lifted = instance.ground, instance.lifted
        self._labels, self._discard_cost = labels, discard_cost
        self._wanted = TopKRequest({"k": 1, "heuristic": heuristic})
        self._algorithm = "auto"

    def steps(self, run: Run, observations: Sequence[ActionPattern]) -> Steps:
        """The searches take turns, so that a hard one holds up no other. They end early only for lack of memory."""
        running, begun, patience = list[_Search](), set[tuple[Kind, int]](), _PATIENCE
        matcher = Matcher(observations, run.budget)
        with ExitStack() as stack:

            def begin(kind: Kind) -> None:
                goals = [
                    goal
                    for goal, evidence in enumerate(run.budget.watch(self.evidence))
                    if (kind is Kind.ANY or evidence.costs[Kind.ANY].known)
                    and not (evidence.costs[kind].known or (kind, goal) in begun)
                ]
                if goals:
                    begun.update((kind, goal) for goal in goals)
                    running.append(self._search(run.branch(), kind, goals, observations))
                    stack.callback(running[-1].close, observations)

            begin(Kind.ANY)
            optima, all_begun = running[0] if running else None, False
            while True:
                if not all_begun and (optima not in running or (optima is not None and optima.work > patience)):
                    all_begun, patience = optima not in running, patience + _PATIENCE
                    begin(Kind.WITH)
                    begin(Kind.WITHOUT)
                if not running:
                    return
                search = min(running, key=lambda search: search.work)
                if not search.step(matcher):
                    running.remove(search)
                    # Observations only take the goals further away, so a shared search that was of no use stays so.
                    if search.ledger.answered_by.keys() == {"kxa"}:
                        self._algorithm = "kxa"
                yield

    def _search(self, run: Run, kind: Kind, goals: list[int], observations: Sequence[ActionPattern]) -> _Search:
        ground = self._ground
        with run.phase("ground"):
            if kind is Kind.WITH:
                ground = explaining(ground, observations, self._discard_cost, run.budget)
            elif kind is Kind.WITHOUT:
                ground = not_explaining(ground, observations, run.budget)
        instance = TaskInstance(run, ground, self._lifted).narrowed(goals)
        ledger = Ledger[Plan](self._labels, self._wanted)
        ledger.active = dict.fromkeys(goals, ())
        blind_work = 0 if kind is Kind.ANY else _BLIND_WORK * len(observations) ** 2
        steps = search_goals(instance, ledger, self._algorithm, blind_work=blind_work)
        return _Search(kind, instance, ledger, steps, self.evidence)


class _Search:
    def __init__(
        self, kind: Kind, instance: TaskInstance, ledger: Ledger[Plan], steps: Steps, evidence: Sequence[Evidence]
    ) -> None:
        self.work, self.ledger = 0, ledger
        self._kind, self._instance, self._evidence = kind, instance, evidence
        self._steps = steps
        self._answers = deque[GoalAnswer[Plan]]()

    def step(self, matcher: Matcher) -> bool:
        """Returns whether there is more to do."""
        before = _core.spent()
        going = next(self._steps, False) is None
        self.work += _core.spent() - before
        self._take(matcher)
        if not going:
            self._instance.release()
        return going

    def close(self, observations: Sequence[ActionPattern]) -> None:
        self._steps.close()
        with suppress(LimitReached, MemoryError):
            self._take(Matcher(observations, self._instance.run.budget.lenient()))
        for goal in self.ledger.active:
            self._evidence[goal].add_bound(self._kind, self.ledger.lower_bound(goal))
        self._instance.run.track(None)

    def _take(self, matcher: Matcher) -> None:
        """Turn answers into evidence. An answer that a limit interrupts stays in the queue."""
        self._answers += self.ledger.take()
        while self._answers:
            answer = self._answers[0]
            evidence = self._evidence[answer.index]
            if answer.status == "unsolvable":
                evidence.add_bound(self._kind, math.inf)
            for plan in answer.plans:
                evidence.add_bound(self._kind, plan.cost)
                actions = tuple(action for action in plan.actions if action != DISCARD.name)
                cost = Fraction(plan.cost - (evidence.discard_cost or 0) * (len(plan.actions) - len(actions)))
                evidence.add_plan(Plan(cost.numerator if cost.denominator == 1 else cost, actions), matcher)
            self._answers.popleft()
