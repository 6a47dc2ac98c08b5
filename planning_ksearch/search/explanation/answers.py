"""An explanation as users receive it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from planning_ksearch.model.plan import Plan
from planning_ksearch.pddl.partial_order import OrderedStep
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.explanation import report, sentences
from planning_ksearch.search.explanation.findings import BestPlan, GoalConflicts, Reachable, Why
from planning_ksearch.search.explanation.report import Section
from planning_ksearch.search.results import Statistics


@dataclass(frozen=True, repr=False)
class Explanation:
    """The result of `explain`. Printing it gives plain sentences, and a notebook shows it as tables.

    The attributes that belong to another question than the one asked are None or empty.

    Attributes:
        status: `solved`, `unsolvable` if there is no plan to explain, or the status of a limit.
        statistics: The effort of the search.
        steps: The steps of `plan`. Each has its `action`, and `after`, the numbers of the steps that must come before
            it, counted from 1. Its `enables` lists each `condition` that it provides, with the `step` that needs it,
            which is a number or `"goal"`. `needed` says whether it helps to reach the goal.
        why: For `why` and `why_not`, the `step`, and the `cost_with` and `cost_without` it. If `proved` is true, these
            are the optimal costs, and None means that there is no plan. `only_with` and `only_without` list the steps
            in which the two plans differ. `best_with` and `best_without` each have their `plan`, `proved` and
            `lower_bound`, and after a limit perhaps an `unproved` plan.
        reason: Why the status is `unsolvable`, if that is known.
    """

    status: str
    statistics: Statistics
    steps: tuple[OrderedStep, ...] = ()
    why: Why | None = None
    reason: str | None = None
    _best: BestPlan = field(default_factory=BestPlan)
    _goals: GoalConflicts | None = None
    _is_given: bool = False
    _max_cost: Number | None = None
    _constraints: str = ""
    _advice: str = ""

    @property
    def plan(self) -> Plan | None:
        """The plan whose steps are explained."""
        return self._best.plan

    @property
    def proved(self) -> bool:
        """Whether `plan` is proved to be optimal, both costs of `why` are proved, or all conflicts are known."""
        return self._goals.complete if self._goals else (self.why or self._best).proved

    @property
    def conflicts(self) -> tuple[tuple[str, ...], ...]:
        """The smallest sets of goals that no plan reaches together. After a limit, some may be missing."""
        return self._goals.conflicts if self._goals else ()

    @property
    def reachable(self) -> tuple[Reachable, ...]:
        """The largest sets of `goals` that one `plan` reaches together. After a limit, some may be missing."""
        return self._goals.reachable if self._goals else ()

    @property
    def other_conflicts(self) -> tuple[tuple[str, ...], ...]:
        """After a limit, sets of goals that no plan reaches together, but that are not proved to be smallest."""
        return self._goals.other_conflicts if self._goals else ()

    @property
    def other_reachable(self) -> tuple[Reachable, ...]:
        """After a limit, sets of `goals` with a `plan` that are not proved to be largest."""
        return self._goals.other_reachable if self._goals else ()

    @property
    def _plans_to_draw(self) -> list[Plan]:
        """The plans for sets of goals each get a last arrow, which says what they reach."""
        if (found := self._goals) is not None:
            return [
                Plan(plan.cost, (*plan.actions, sentences.reaching(goals, found.goals)))
                for goals, plan in (*found.reachable, *found.other_reachable)
            ]
        bests = (self.why.best_with, self.why.best_without) if self.why else (self._best,)
        return [best.found for best in bests if best.found]

    def __str__(self) -> str:
        return report.as_text([*self._sections()])

    def __repr__(self) -> str:
        return f"<Explanation: {self.status}; print it to read it>"

    def _repr_html_(self) -> str:
        return report.as_html([*self._sections()])

    def _sections(self) -> Iterator[Section]:
        if self._constraints:
            yield Section(self._constraints)
        if self._goals is not None:
            yield Section(sentences.about_conflicts(self._goals, self._max_cost))
            yield from report.conflict_sections(self._goals)
        elif self.why is not None:
            yield Section(sentences.about_why(self.why, self._max_cost))
            yield from report.why_sections(self.why)
        else:
            plan, heading = self._best.found, sentences.about_plan(self._best, self._is_given, self._max_cost)
            yield Section(
                heading, report.plan_items(plan) if plan and not self.steps else report.step_items(self.steps)
            )
            if about_order := sentences.about_order(self.steps):
                yield Section(" ".join(about_order))
        if self._advice:
            yield Section(self._advice)
