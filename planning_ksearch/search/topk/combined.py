"""The exact search for one goal with a plan finder beside it, so that there is an answer long before there is a proof.

An answer is the plans that the exact search has proved, followed by the best others that the finder has. No plan that
is missing from it costs less than the lower bound, because the exact search delivers every plan below its bound.
The finder's plans prune the exact search in turn: it need not look for plans that cost as much as the last of them.
An exact request only takes a plan of the finder that costs no more than the bound, and searches on from there.
"""

from __future__ import annotations

import math
import weakref
from bisect import bisect_right
from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from contextlib import closing, suppress
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, cast

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.model.scheduler import OptimalPlan
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.cores import BackgroundJob
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.runtime.tuning import Technique
from planning_ksearch.scheduling.sharing import Mode, Turn, WorkSharing
from planning_ksearch.search.results import Batches
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.search.topk.search import TopK

if TYPE_CHECKING:
    from planning_ksearch.satisficing.finder import PlanFinder
    from planning_ksearch.search.topk.candidates import Candidates
    from planning_ksearch.tasks.instance import TaskInstance


class CombinedSearch(Generic[Result]):
    """It yields the proved plans as they come, and an empty batch after each turn.

    Unless the request is exact, it yields the `unproved` plans last, and it does so before it passes on a limit.
    """

    def __init__(
        self, instance: Instance[Result], request: TopKOptions, goal: int = 0, time_limit: float | None = None
    ) -> None:
        self.exact, self.request = TopK(instance, request, goal), request
        self.record = self.exact.record
        # The best plans that have not been delivered. They are what would follow if the search ended now.
        self.unproved: Sequence[Any] = ()
        # The costs of the first and the last plan of the answer so far.
        self.lowest_cost: Number = math.inf
        self.highest_cost: Number = 0
        # It is called after each turn and before each batch of plans, when all of the above is up to date.
        self.on_turn: Callable[[CombinedSearch[Result]], object] = lambda search: None
        self._instance, self._goal, self._tuning = instance, goal, instance.run.tuning.sharing
        h2_size = cast("TaskInstance", instance).ground.h2_size if instance.has_plan_finder else 0
        self._mode, self._sharing = request.mode, WorkSharing(request.mode, self._tuning, time_limit, h2_size)
        self._exact_batches = self.exact.batches()
        self._exact_status: str | None = None
        self._wanted = request.k or self._tuning.unproved_without_k
        if self._mode is Mode.EXACT:
            self._wanted = min(self._wanted, self._tuning.most_fallback_plans)
        # Graphs have no finder. Nor can it tell that a plan is minimal, and an exact run must not show a user's filter
        # any plans but its own.
        self._has_finder = instance.has_plan_finder and not (request.minimal or request.minimal_sets)
        self._has_finder &= self._mode is not Mode.EXACT or request.filter is None
        self._candidates: Candidates | None = None
        self._delivered: list[Any] = []
        self._delivered_identities: set[Hashable] = set()
        self._has_estimated = self._finder_has_first_plan = False
        # The finder's best plan whenever that has changed, after the work that it had taken by then.
        self._best_plans: list[tuple[int, OptimalPlan]] = []
        takes_plans = Technique.GREEDY_PLAN in instance.run.tuning.scheduler.techniques
        if takes_plans and self._has_finder and self._mode is Mode.EXACT:
            self.exact.plan_at_bound = partial(CombinedSearch._plan_at_bound, weakref.proxy(self))

    def batches(self) -> Batches[Result]:
        with closing(self._exact_batches):
            try:
                if self._has_finder and self._instance.known_plan is not None:
                    self._take_known_plan()
                    yield ()
                while (status := self._final_status()) is None:
                    yield from self._take_turn()
                    self._update()
                    yield ()
            except (LimitReached, MemoryError):
                if self._candidates is not None:
                    self._candidates.keep_best_plan()
                self._update()
                yield from self._deliver_unproved()
                raise
        yield from self._deliver_unproved()
        if status == "memout":
            raise LimitReached(status)
        return status

    def plan_finder(self) -> PlanFinder:
        """The finder, for a question that has more work for it. It may be used only between two turns."""
        return self._started_candidates().finder

    def _final_status(self) -> str | None:
        """How the search ends, if it does so now."""
        if self._exact_status not in (None, "memout"):
            return "solved" if self._mode is not Mode.EXACT and self._is_full else self._exact_status
        if self._mode is not Mode.EXACT and (candidates := self._candidates) is not None:
            if candidates.finder.lower_bound >= _core.INFINITY:
                return "unsolvable"
            if candidates.finder.lower_bound > self.request.bound.units(self._instance, None):
                return "solved"
            if self._is_full and self.request.is_good_enough(self.highest_cost, self.record.lower_bound):
                return "solved"
        return None if self._exact_status is None or self._finder_can_run else "memout"

    @property
    def exact_is_out_of_memory(self) -> bool:
        return self._exact_status == "memout"

    @property
    def _is_full(self) -> bool:
        return self.record.delivered + len(self.unproved) == self.request.k

    @property
    def _finder_can_run(self) -> bool:
        if not self._has_finder or self._sharing.finder_is_done or self.record.delivered >= self._wanted:
            return False
        return self._candidates is None or self._candidates.can_work

    def _take_known_plan(self) -> None:
        """The finder has the user's plan from its start, so it need not wait for its first turn."""
        candidates = self._started_candidates()
        candidates.update()
        if self._mode is not Mode.EXACT:
            self._raise_lower_bound(candidates)
        self._update()

    def _take_turn(self) -> Generator[Iterable[Result], None, None]:
        turn = self._sharing.next_turn(self._exact_status is None, self._finder_can_run)
        if not turn.finder:
            return (yield from self._run_exact(turn))
        candidates, run = self._started_candidates(), self._instance.run
        job = BackgroundJob(partial(candidates.work, turn.finder), candidates.budget, run.cores if turn.exact else None)
        try:
            yield from self._run_exact(turn)
            job.finish()
        except BaseException:
            job.cancel()
            raise
        return self._end_finder_turn(candidates)

    def _end_finder_turn(self, candidates: Candidates) -> None:
        candidates.update()
        self._sharing.count_finder(candidates.last_work, bool(candidates.plans), candidates.has_enough)
        finder = candidates.finder
        if self._mode is not Mode.EXACT:
            self._instance.run.count_also(finder.statistics)
            return self._raise_lower_bound(candidates)
        if finder.best_plan is not None and not (self._best_plans and self._best_plans[-1][1].cost == finder.best_cost):
            self._best_plans.append((self._sharing.finder_work, OptimalPlan(finder.best_cost, finder.best_plan)))
        if self._sharing.finder_is_done:
            finder.release()
        return None

    def _plan_at_bound(self, bound: int, exact_work: int) -> OptimalPlan | None:
        """The clock may have started the finder early. Only what it finds with its due work may change the answer."""
        due = self._sharing.fallback_work_due(exact_work)
        while self._sharing.finder_work < due and self._finder_can_run:
            candidates = self._started_candidates()
            candidates.work(self._sharing.next_turn(False, True).finder)
            self._end_finder_turn(candidates)
        return next((plan for work, plan in self._best_plans if work <= due and plan.cost <= bound), None)

    def _run_exact(self, turn: Turn) -> Generator[Iterable[Result], None, None]:
        left = turn.exact
        while left > 0 and self._exact_status is None:
            # It counts this work anew after each of its scheduler's pauses, so a long stretch might never end.
            self.exact.work_per_turn = min(left, self._tuning.shortest_turn)
            before, batch = _core.spent(), list[Any]()
            with CatchMemout() as memout:
                try:
                    batch = list(next(self._exact_batches))
                except StopIteration as end:
                    self._exact_status = end.value
            work = max(1, _core.spent() - before)
            left -= work
            self._sharing.count_exact(work)
            if memout.happened:
                self._exact_status = "memout"
                self._instance.run.track(None)
                self._sharing.exact_ran_out_of_memory()
            if batch:
                self.lowest_cost, self.highest_cost = min(self.lowest_cost, batch[0].cost), batch[-1].cost
                if self._has_finder:
                    self._delivered += batch[: max(0, self._wanted - len(self._delivered))]
                self._update_unproved()
                self.on_turn(self)
                yield batch

    def _started_candidates(self) -> Candidates:
        if self._candidates is None:
            from planning_ksearch.search.topk.candidates import Candidates  # which a short exact run never needs

            instance = cast("TaskInstance", self._instance)
            self._candidates = Candidates(instance, self.request, self._goal, self._wanted)
        if self.exact.first_plan is not None and not self._finder_has_first_plan:
            self._finder_has_first_plan = True
            self._candidates.finder.add_plan(self.exact.first_plan.labels)
        return self._candidates

    def _raise_lower_bound(self, candidates: Candidates) -> None:
        """The exact search may hardly have begun when the first plan is found, so an estimate is worth having."""
        instance, finder = candidates.instance, candidates.finder
        self.record.prove(instance.cost_or_infinity(finder.lower_bound))
        if finder.best_plan is not None and not self._has_estimated:
            self._has_estimated = True
            work = max(self._tuning.least_estimate_work, int(self._tuning.estimate_share * self._sharing.finder_work))
            with CatchMemout(), suppress(_core.CostOverflow):
                self.record.prove(instance.cost(instance.estimate_optimum(self._goal, len(finder.best_plan), work)))

    def _update(self) -> None:
        self._update_unproved()
        if self._mode is not Mode.EXACT and self.unproved and self._is_full:
            self.exact.prune_from(self._instance.units(Fraction(self.highest_cost)))
        self.on_turn(self)

    def _update_unproved(self) -> None:
        if self._candidates is None:
            return
        identity, known = self.exact.plan_set.identity, self._delivered_identities
        known.update(map(identity, self._delivered[len(known) :]))
        missing = max(0, self._wanted - self.record.delivered)
        others = [plan for plan in self._candidates.plans if identity(plan) not in known] if known else None
        others = (self._candidates.plans if others is None else others)[:missing]
        within = bisect_right(others, self._instance.cost(self.exact.cost_bound), key=lambda plan: plan.cost)
        self.unproved = others[:within]
        self.lowest_cost = first[0].cost if (first := self._delivered[:1] or self.unproved[:1]) else math.inf
        if last := self.unproved[-1:] or self._delivered[-1:] * bool(missing):
            self.highest_cost = last[0].cost

    def _deliver_unproved(self) -> Iterable[Sequence[Result]]:
        if self._mode is not Mode.EXACT and self.unproved:
            plans, self.unproved = self.unproved, ()
            self.on_turn(self)
            yield plans
