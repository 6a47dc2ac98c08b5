"""Greedy search for a plan that has none of the steps which the estimators have ruled out.

A step is ruled out either in all states or in one. In the second case its operator gets a further precondition, which
is false in exactly that state. That alone is complete, but a road that is closed in one state is usually closed in
millions, and each would cost a call and a search. So we first try to do without such operators altogether.

A new plan passes through new states, whose steps may be ruled out in turn, so a long plan would seldom get through. We
therefore try to keep the old plan up to the step that failed, before we search from the start again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from planning_ksearch import _core
from planning_ksearch._core import INFINITY
from planning_ksearch.grounding.task import Axiom, Condition, GroundTask
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.satisficing.finder import PlanFinder
from planning_ksearch.tasks.instance import TaskInstance


class Detours:
    def __init__(self, instance: TaskInstance) -> None:
        self._instance, self._run = instance, instance.run
        self.statistics = _core.Statistics()
        # The most work that the search for any plan has taken.
        self.longest_search = 0
        self._unusable: set[int] = set()
        self._unusable_in: dict[int, list[Condition]] = defaultdict(list)
        # Of the operators that are unusable in some state: those that the last plan did without, and those that it had.
        self._avoided: frozenset[int] = frozenset()
        self._suspects: set[int] = set()

    def rule_out(self, label: int, state: int | None) -> None:
        """The operator cannot be used in that state, or with None in any."""
        if state is None:
            self._unusable.add(label)
        else:
            self._unusable_in[label].append(self._facts(state))
            self._suspects.add(label)

    def next_plan(self, prefix: Sequence[int], state: int) -> list[int] | None:
        """The labels of a plan, or None if it is proved that there is none.

        `prefix` is the part of the last plan that is not ruled out, and it leads to `state`.
        """
        ground = self._instance.ground
        if self._unusable_in:
            ground = _with_forbidden_states(ground, self._unusable_in)
        if prefix and self._suspects:
            rest = self._plan_for(replace(ground, initial=list(self._facts(state))), may_give_up=True)
            if rest is not None:
                return [*prefix, *rest]
        return self._plan_for(ground, may_give_up=False)

    def _facts(self, state: int) -> Condition:
        """Without those of the derived variables."""
        return tuple(self._instance.space.facts(state)[: len(self._instance.ground.initial)])

    def _plan_for(self, ground: GroundTask, may_give_up: bool) -> list[int] | None:
        task, tuning = self._instance.space.task, self._run.tuning.estimation
        usable = [label for label in task.usable if label not in self._unusable]
        if ground is not self._instance.ground:
            task = _core.planning.Task(ground, self._run.budget)
        trial_work = max(tuning.least_detour_work, tuning.detour_work_factor * self.longest_search)
        for avoided in self._sets_to_avoid():
            labels = [label for label in usable if label not in avoided]
            restricted = task.restricted_to(labels) if len(labels) < len(ground.operators) else task
            if (plan := self._search(ground, restricted, trial_work if avoided or may_give_up else NEVER)) is not None:
                self._avoided, self._suspects = avoided, set()
                return plan
        return None

    def _sets_to_avoid(self) -> Sequence[frozenset[int]]:
        """The largest comes first. The last is empty, so that no plan is lost."""
        one_more = [self._avoided | {label} for label in sorted(self._suspects)]
        return list(dict.fromkeys([self._avoided | self._suspects, *one_more, self._avoided, frozenset()]))

    def _search(self, ground: GroundTask, task: _core.planning.Task, most_work: int) -> list[int] | None:
        run, earlier, start = self._run, self.statistics, _core.spent()
        finder = PlanFinder(ground, task, 0, INFINITY - 1, run.budget, run.tuning)
        while finder.best_plan is None and finder.lower_bound < INFINITY:
            if (left := most_work - (_core.spent() - start)) <= 0:
                return None
            try:
                finder.improve(min(left, run.tuning.sharing.longest_turn))
            finally:
                self.statistics = earlier + finder.statistics
        if finder.best_plan is not None:
            self.longest_search = max(self.longest_search, _core.spent() - start)
        return finder.best_plan


def _with_forbidden_states(ground: GroundTask, states: Mapping[int, Sequence[Condition]]) -> GroundTask:
    """Each of these operators needs a new derived variable to be false, which is true in the operator's states."""
    operators, axioms, false = list(ground.operators), list(ground.axioms), len(ground.atoms)
    for label, conditions in states.items():
        operators[label] = operators[label]._replace(precondition=(*operators[label].precondition, false))
        axioms += [Axiom(condition, false + 1, 0) for condition in conditions]
        false += 2
    domains, atoms = ground.domains + [2] * len(states), ground.atoms + [None, None] * len(states)
    return replace(ground, domains=domains, atoms=atoms, operators=operators, axioms=axioms)
