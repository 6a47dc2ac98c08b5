"""Finding out which sets of goals one plan can reach together (Eifler and others, AAAI 2020).

Three searches take turns, and each makes use of what the others have found. Any one of them can finish the job.

- The shared search is kA* for all sets at once. It is the fastest where the cost bound leaves many conflicts.
- The search from above asks for a plan for each largest set that is not ruled out, and so at first for all goals. It
  is the fastest where conflicts are few.
- The search from below asks for a plan for each smallest set that has none yet. If there is none, the set is a smallest
  conflict. Otherwise it adds one goal after another while there is a plan, so that it never goes through all subsets.

All decisions rest on counted work, never on the clock, so that every run gives the same plans.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from itertools import accumulate, combinations, pairwise, product

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.bit_sets import members
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.runtime.tuning import Tuning
from planning_ksearch.search.goals.goal_sets import GoalSets
from planning_ksearch.search.goals.shared_set_search import record_plan, shared_search
from planning_ksearch.search.topk.combined import CombinedSearch
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.tasks.instance import TaskInstance

# A search that yields after each turn.
_Turns = Generator[None, None, None]


def _for_one_of_many_sets(tuning: Tuning, has_bound: bool) -> Tuning:
    """Many sets have no plan, which the finder can seldom prove. So it gets no head start, and no time to polish."""
    own = tuning.goal_sets
    sharing = tuning.sharing._replace(
        finder_head_start=0,
        finder_head_start_with_plan=0,
        first_polish=0,
        shortest_turn=min(tuning.sharing.shortest_turn, tuning.goals.shortest_finder_turn),
        exact_share_without_plans=own.exact_share_with_bound if has_bound else own.exact_share_without_bound,
    )
    return tuning._replace(sharing=sharing)


class GoalSetSearch:
    """The instance's last goal is what every plan must meet, such as the constraints. The others include it."""

    def __init__(self, instance: TaskInstance, wanted: TopKOptions, sets: GoalSets) -> None:
        """`wanted` has the cost bound and the heuristic. The findings go into `sets`."""
        self._instance, self._wanted, self._sets = instance, wanted.but(k=1, quick=True), sets
        self._run, self._budget, self._tuning = instance.run, instance.run.budget, instance.run.tuning.goal_sets
        self._count, self._max_cost = len(instance.ground.goals) - 1, wanted.bound.units(instance, None)
        self._searches: dict[str, _Turns] = {}
        self._work = dict.fromkeys(("shared", "above", "below"), 0.0)
        # The sets that the search from above has ruled out since it last found a plan.
        self._failures = 0
        self._allowance = self._tuning.first_allowance
        self._run.details["separate_searches"] = self._separate_searches = 0

    def run(self) -> None:
        """Search until the sets are complete. Raises LimitReached."""
        self._rule_out_contradictions()
        shared = shared_search(self._instance.branch(), self._max_cost, self._sets)
        self._searches = {"shared": shared, "above": self._from_above(), "below": self._from_below()}
        factor = self._tuning.head_start_factor_with_bound if self._wanted.bound else 1
        self._work["shared"] = -factor * self._tuning.head_start / self._share("shared")
        try:
            while not self._sets.is_complete:
                self._take_turn(min(self._searches, key=self._work.__getitem__))
        finally:
            for search in self._searches.values():
                search.close()

    def _take_turn(self, name: str) -> None:
        before = _core.spent()
        with CatchMemout() as memout:
            try:
                next(self._searches[name])
            except StopIteration:
                self._sets.is_complete = True
            except _core.CostOverflow:
                if name != "shared":
                    raise
                del self._searches[name]  # the others may never come to such costs
        self._work[name] += max(1, _core.spent() - before) / self._share(name)
        if memout.happened:
            self._recover_memory(name)

    def _recover_memory(self, failed: str) -> None:
        """The searches give up in the order of their size. One that failed only because of another starts again."""
        largest = next(iter(self._searches))
        self._searches.pop(largest).close()
        if not self._searches:
            raise LimitReached("memout")
        if failed != largest:
            self._searches[failed] = self._from_above() if failed == "above" else self._from_below()

    def _share(self, name: str) -> float:
        tuning = self._tuning
        if name == "above":
            # A set that fails from above is seldom a smallest conflict, so its search was mostly in vain.
            return 1 / (1 + self._failures)
        share = tuning.shared_share if name == "shared" else 1
        if not self._sets.is_ruled_out(self._sets.all_goals):
            share = tuning.share_without_conflicts
        is_late = name == "shared" and self._work[name] >= tuning.early_work
        return share * tuning.late_shared_factor if is_late else share

    def _rule_out_contradictions(self) -> None:
        """Goals that grounding has refuted, and pairs of goals whose facts exclude each other."""
        ground, needing = self._instance.ground, defaultdict[int, list[int]](list)
        for goal, facts in enumerate(ground.goals):
            if facts is None:
                self._sets.rule_out(1 << goal & self._sets.all_goals)
            for fact in facts if facts and goal < self._count else ():
                needing[fact].append(goal)
        variables = (range(*ends) for ends in pairwise(accumulate(ground.domains, initial=0)))
        for group in self._budget.watch((*variables, *ground.mutex_groups)):
            for rivals in combinations([needing[fact] for fact in group if fact in needing], 2):
                for first, second in self._budget.watch(product(*rivals)):
                    self._sets.rule_out(1 << first | 1 << second)

    def _from_above(self) -> _Turns:
        sets = self._sets
        while True:
            for goals in sets.largest_not_ruled_out(self._budget):
                _core.spend(self._tuning.work_per_set)
                if sets.reached_with(goals) is None:
                    break
                yield
            else:
                return
            yield from self._ask(goals, NEVER)
            self._failures = self._failures + 1 if sets.is_ruled_out(goals) else 0
            yield

    def _from_below(self) -> _Turns:
        sets, any_was_open = self._sets, True
        while any_was_open:
            any_was_open = False
            for goals in sets.smallest_without_plan(self._budget):
                if sets.is_open(goals):
                    yield from self._grow(goals)
                any_was_open |= not sets.is_ruled_out(goals)
                _core.spend(self._tuning.work_per_set)
                yield

    def _grow(self, goals: int) -> _Turns:
        yield from self._ask_briefly(goals)
        if (reached := self._sets.reached_with(goals)) is not None:
            for goal in members(self._sets.all_goals & ~reached):
                yield
                yield from self._ask_briefly(reached | 1 << goal)
                reached = self._sets.reached_with(reached | 1 << goal) or reached

    def _ask_briefly(self, goals: int) -> _Turns:
        """A hard set is left for later, so that it does not hold up the easy ones."""
        yield from self._ask(goals, self._allowance)
        if self._sets.is_open(goals):
            self._allowance = int(self._allowance * self._tuning.allowance_growth) + 1

    def _ask(self, goals: int, allowance: int) -> _Turns:
        """Look for any plan for these goals, until it is known whether there is one or the allowance is spent."""
        if not self._sets.is_open(goals):
            return
        instance = self._instance_for(goals)
        # The number of goals stands in for the length of a plan.
        if self._wanted.bound and (
            instance.estimate_optimum(0, goals.bit_count(), self._tuning.estimate_work) > self._max_cost
        ):
            self._sets.rule_out(goals)
            return
        search = CombinedSearch(instance, self._wanted)
        try:
            with closing(search.batches()) as batches:
                while allowance > 0 and self._sets.is_open(goals):
                    search.exact.others_hold_memory, before = "shared" in self._searches, _core.spent()
                    if (batch := next(batches, None)) is None:
                        self._sets.rule_out(goals)
                    for plan in batch or ():
                        self._add_replayed(plan)
                    if search.exact_is_out_of_memory and search.exact.others_hold_memory:
                        raise LimitReached("memout")
                    allowance -= _core.spent() - before
                    yield
        finally:
            instance.release()
            instance.run.track(None)

    def _instance_for(self, goals: int) -> TaskInstance:
        """The ground task with the conjunction of these goals, and without the actions that they do not need."""
        ground, tuning, run = self._instance.ground, self._tuning, self._run.branch()
        facts = {fact for goal in (*members(goals), self._count) for fact in ground.goals[goal] or ()}
        run.tuning = _for_one_of_many_sets(run.tuning, has_bound=bool(self._wanted.bound))
        self._run.details["separate_searches"] = self._separate_searches = self._separate_searches + 1
        _core.spend(tuning.work_per_search + tuning.work_per_operator * len(ground.operators))
        return TaskInstance(run, replace(ground, goals=[tuple(sorted(facts))]), self._instance.lifted).for_goals([0])

    def _add_replayed(self, plan: Plan) -> None:
        """A plan often reaches more goals than it was asked for. Its actions may allow several runs."""
        space, names = self._instance.space, self._instance.names
        runs = {(space.initial_state(), 0)}
        for action in self._budget.watch(plan.actions):
            edges = ((edge, paid) for state, paid in runs for edge in space.expand(state))
            runs = {(target, paid + cost) for (label, target, cost), paid in edges if names[label] == action}
        for state, paid in sorted(runs):
            if self._instance.cost(paid) == plan.cost:
                record_plan(self._instance, self._sets, plan, state)
