"""The conflicts among the parts of a task's goal."""

from __future__ import annotations

from contextlib import suppress

from planning_ksearch.errors import LimitReached
from planning_ksearch.model.bit_sets import members
from planning_ksearch.pddl.conjuncts import conjuncts
from planning_ksearch.pddl.formulas import TRUE
from planning_ksearch.pddl.lifted import Goal
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.explanation.findings import GoalConflicts, Reachable
from planning_ksearch.search.goals.goal_set_search import GoalSetSearch
from planning_ksearch.search.goals.goal_sets import GoalSets
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.tasks.instance import TaskInstance
from planning_ksearch.tasks.task import Task

# After a limit there may be very many sets that are not proved smallest or largest. Only the best are shown.
_MOST_OTHER_SETS = 10


class Conflicts:
    def __init__(self) -> None:
        self._goals: list[Goal] = []
        self._sets = GoalSets(0)

    def search(self, task: Task, wanted: TopKOptions, run: Run) -> None:
        """Raises LimitReached, and keeps what it has found by then."""
        with run.phase("read"):
            self._goals = conjuncts(task._lifted, run.budget)
        self._sets = GoalSets(len(self._goals))
        instance = wanted.prepare(task, run, [*self._goals, Goal("", TRUE)])
        assert isinstance(instance, TaskInstance)
        GoalSetSearch(instance, wanted, self._sets).run()

    def findings(self, budget: Budget) -> GoalConflicts:
        """A set counts as one of the others if the budget leaves no time to look at it."""
        sets, plans = self._sets, dict(self._sets.plans())
        ruled_out = sorted(sets.ruled_out(), key=lambda goals: (goals.bit_count(), *members(goals)))
        reached = sorted(plans, key=lambda goals: (-goals.bit_count(), plans[goals].cost, *members(goals)))
        smallest, largest = (set(ruled_out), set(reached)) if sets.is_complete else (set(), set())
        with suppress(LimitReached):
            if not sets.is_complete:
                smallest.update(filter(sets.is_proved_smallest, budget.watch(ruled_out)))
                largest.update(filter(sets.is_proved_largest, budget.watch(reached)))

        def named(goals: int) -> tuple[str, ...]:
            return tuple(self._goals[goal].text for goal in members(goals))

        return GoalConflicts(
            named(sets.all_goals),
            sets.is_complete,
            tuple(named(goals) for goals in ruled_out if goals in smallest),
            tuple(Reachable(named(goals), plans[goals]) for goals in reached if goals in largest),
            tuple(map(named, [goals for goals in ruled_out if goals not in smallest][:_MOST_OTHER_SETS])),
            tuple(Reachable(named(x), plans[x]) for x in [x for x in reached if x not in largest][:_MOST_OTHER_SETS]),
        )
