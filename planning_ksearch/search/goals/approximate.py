"""Separate searches that need not prove their plans: each goal's exact search has a plan finder beside it."""

from __future__ import annotations

from collections.abc import Iterator

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.runtime.tuning import Tuning
from planning_ksearch.search.goals.kxastar import KxAStar, SeparateSearch
from planning_ksearch.search.goals.records import GoalRecords
from planning_ksearch.search.results import Batches
from planning_ksearch.search.topk.combined import CombinedSearch
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.search.topk.plan_sets import PlanSet
from planning_ksearch.search.topk.search import TopK


def _for_one_of_many(tuning: Tuning, records: GoalRecords[Result]) -> Tuning:
    """The finder's head start is brief for one goal, but it adds up if each of many easy goals must wait for it."""
    sharing = tuning.sharing._replace(
        finder_head_start=tuning.sharing.finder_head_start // len(records.active) if records.wanted.quick else 0,
        finder_head_start_with_plan=0,
        shortest_turn=min(tuning.sharing.shortest_turn, tuning.goals.shortest_finder_turn),
        exact_share_with_plans=tuning.goals.exact_share_with_plans,
    )
    return tuning._replace(sharing=sharing)


class _ApproximateSearch(SeparateSearch[Result]):
    def _start(self, instance: Instance[Result], request: TopKOptions) -> tuple[TopK[Result], Batches[Result]]:
        records, goal = self._records, self._goal
        instance.run.tuning = _for_one_of_many(instance.run.tuning, records)
        self._combined = CombinedSearch(instance, request, goal)
        self._combined.on_turn = lambda search: records.offer(goal, search.unproved)
        return self._combined.exact, self._combined.batches()

    def step(self, allowance: int) -> None:
        """Take one turn of the combined search, which knows best how long a turn should be."""
        records, goal, wanted = self._records, self._goal, self._records.wanted
        before, unproved = _core.spent(), list[Result]()
        while batch := next(self.batches, None):
            if len(self.plans) < self.topk.record.delivered:
                self.plans += batch
                records.add_plans(goal, self.plans, finished=False)
            else:
                unproved += batch
        self.work += _core.spent() - before
        # Earlier searches and the shared one have added to these, so they may be good enough before this search ends.
        best, bound, may_stop = records.best_plans(goal), records.lower_bound(goal), records.may_stop(goal, self.work)
        if len(best) == wanted.k and wanted.is_good_enough(best[-1].cost, bound):
            records.accept(goal, best, bound)
        elif batch is None and unproved:
            records.accept(goal, self.plans + unproved, self.topk.record.lower_bound)
        elif batch is None:
            records.add_plans(goal, self.plans, finished=True)
        elif may_stop:
            records.accept(goal, best, bound)
        elif self._combined.exact_is_out_of_memory and self.topk.others_hold_memory:
            raise LimitReached("memout")  # so that the exact search gets another try, with the others' memory


class ApproximateSearches(KxAStar[Result]):
    """In each round, the goals that lack plans go first, and their turns end as soon as they have them."""

    _search_type = _ApproximateSearch

    def __init__(self, instance: Instance[Result], records: GoalRecords[Result], algorithm: str) -> None:
        super().__init__(instance, records, algorithm)
        records.identity = PlanSet(instance, records.wanted).identity
        self._is_improving = False

    def _turns(self) -> Iterator[tuple[int, int]]:
        active, tuning = self.records.active, self._tuning
        allowance = tuning.first_turn_work
        while active:
            self._is_improving = False
            for goal in list(active):
                if goal in active and self._lacks_plans(goal):
                    yield goal, max(allowance, 2 * self._most_work) if len(active) > 1 else NEVER
            self._is_improving = True
            # A goal may have no plan at all, so the others cannot wait for it for ever.
            work = int(allowance * tuning.improvement_share)
            for goal in list(active):
                if goal in active and work > self.effort.get(goal, 0) and not self._lacks_plans(goal):
                    yield goal, work if len(active) > 1 else NEVER
            allowance = min(allowance * tuning.turn_growth, NEVER)

    def _turn_goes_on(self, goal: int, allowance: int) -> bool:
        return (self._is_improving or self._lacks_plans(goal)) and super()._turn_goes_on(goal, allowance)

    def _lacks_plans(self, goal: int) -> bool:
        return len(self.records.best_plans(goal)) < (self.records.wanted.k or 1)


def separate_searches(
    instance: Instance[Result], records: GoalRecords[Result], algorithm: str = "auto"
) -> KxAStar[Result]:
    """A graph has no plan finder, so its searches are always exact."""
    kind = ApproximateSearches if records.is_approximate and instance.has_plan_finder else KxAStar
    return kind(instance, records, algorithm)
