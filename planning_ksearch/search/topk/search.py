"""The driver of a top-k search: it runs the core, pauses for the scheduler and hands out the plans."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.model.scheduler import NEVER, OptimalPlan, Outcome, Scheduler, Supports
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import Technique
from planning_ksearch.search.record import GoalRecord
from planning_ksearch.search.results import Batches
from planning_ksearch.search.topk.duplicates import Duplicates
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.search.topk.plan_sets import PlanSet
from planning_ksearch.search.topk.restarts import Attempt, RestartingSearch, pause_astar, start_astar

# Limits are checked between batches, and a consumer may write a file for every plan.
_LARGEST_BATCH = 512
_MOST_STEPS_IN_A_BATCH = 200_000


def next_batch_size(size: int, batch: _core.PathBatch) -> int:
    return min(2 * size, _LARGEST_BATCH, 1 + _MOST_STEPS_IN_A_BATCH // (1 + len(batch.labels(len(batch) - 1))))


def list_paths(
    search: _core.topk.PathSearch, max_cost: int, pause_at: int, budget: Budget, most: int = NEVER
) -> Iterator[_core.PathBatch]:
    """Up to `most` paths within the bound that the search proves before its A* has worked for `pause_at`."""
    search.set_max_cost(max_cost)
    size = 1
    while most > 0 and len(batch := search.advance(min(size, most), pause_at, budget)):
        size, most = next_batch_size(size, batch), most - len(batch)
        yield batch


def refuse_infinite(
    instance: Instance[Any], request: TopKOptions, plan_set: PlanSet, space: _core.StateSpace, batch: _core.PathBatch
) -> None:
    if request.k is not None or not request.bound or plan_set.finite:
        return
    index = plan_set.first_of_infinitely_many(space, batch)
    if index is not None:
        raise OptionError(
            f"infinitely many plans cost {instance.cost(batch.costs()[index])}, because a cycle of actions "
            f"costs nothing; add {request.spell('k')} to take some of them, or {request.spell('loopless')} to "
            "leave out cycles"
        )


class TopK(RestartingSearch[Result]):
    """Runs one request for one goal of an instance."""

    def __init__(self, instance: Instance[Result], request: TopKOptions, goal: int = 0) -> None:
        self.instance = instance.reversed() if request.algorithm == "eppstein" else instance
        self.request = request
        self._goal, self._tuning = goal, instance.run.tuning.top_k
        self.plan_set = PlanSet(self.instance, request)
        self.record = GoalRecord[Result](self.plan_set.identity, self._tuning.most_plans_before_restart)
        # After this much work without a plan, `batches` yields an empty batch, so that searches can take turns.
        self.work_per_turn = NEVER
        # If other searches hold memory, they should give it up before this one spends time to save some.
        self.others_hold_memory = False
        # It is set once it is found, unless several paths may print as that plan.
        self.first_plan: OptimalPlan | None = None
        # Given A*'s bound and all work up to a pause, it may know a plan of that cost, which is then optimal.
        self.plan_at_bound: Callable[[int, int], OptimalPlan | None] = lambda bound, work: None
        self._status, self._pruned_from = "running", _core.INFINITY
        self._optimum: int | None = None
        self._duplicates = Duplicates[Result](request, self._tuning.duplicates_tolerated)

    def batches(self) -> Batches[Result]:
        yield from self.attempts()
        return self._status

    def prune_from(self, cost: int) -> None:
        """Enough plans of at most this cost are known, so only cheaper ones are wanted from now on."""
        self._pruned_from = min(self._pruned_from, cost)

    @property
    def cost_bound(self) -> int:
        """The request's bound in units. A quality counts from the first path on, even if the filter has rejected it."""
        return self.request.bound.units(self.instance, self._optimum)

    def _max_cost(self) -> int:
        return min(self.cost_bound, self._pruned_from - 1)

    def _new_scheduler(self) -> Scheduler:
        request = self.request
        if request.algorithm == "symbolic":
            scheduler = self.instance.symbolic_scheduler(self._goal)
        else:
            heuristic = "blind" if request.algorithm == "eppstein" else request.heuristic
            scheduler = self.instance.scheduler(heuristic, self._supports(), self._goal)
        scheduler.max_cost = self._max_cost()
        return scheduler

    def _supports(self) -> Supports:
        request = self.request
        if request.algorithm == "ma":
            return Supports.INCONSISTENT_HEURISTICS
        if request.algorithm == "bela":
            return Supports.PAUSES | Supports.HORIZON
        supports = self.plan_set.supports | Supports.HORIZON | Supports.PARTIAL_EXPANSION | Supports.DIVES
        few = request.k is not None and request.k <= self._tuning.most_plans_before_restart
        if few and request.algorithm == "auto" and not request.plan_set_options and request.filter is None:
            supports |= Supports.PARTIAL_ORDER_REDUCTION
        return supports

    @property
    def _wants_any_optimal_plan(self) -> bool:
        """Whether the first path that A* finds is the whole answer."""
        return self.request.k == 1 and not self.request.plan_set_options and self.request.filter is None

    def _may_recover_memory(self) -> bool:
        return self.record.allows_restart and not self.others_hold_memory

    def _attempt(self, scheduler: Scheduler) -> Attempt[Result]:
        request, record, horizon = self.request, self.record, scheduler.setup.horizon
        astar, search = self._start(scheduler)
        record.start_search(may_restart_later=not scheduler.is_final)
        widened_at = 0
        size = 1  # it grows, so that a user who takes few plans pays for few
        while record.delivered != request.k and not search.finished:
            self.instance.run.budget.check()
            if self._pruned_from < _core.INFINITY:
                scheduler.max_cost = self._max_cost()
                search.set_max_cost(scheduler.max_cost)
                if astar is not None:
                    astar.prune_above(scheduler.max_cost)
            wanted = size if request.k is None else min(size, request.k - record.delivered + record.repeats_to_come)
            outcome = Outcome.CONTINUE
            if len(batch := self._advance(search, scheduler, wanted)):
                size = next_batch_size(size, batch)
                outcome = yield from self._hand_out(batch, search, scheduler)
            elif not search.finished and search.work < scheduler.pause_at:
                yield ()
            elif not search.finished and astar is not None:
                outcome = pause_astar(astar, scheduler, record.allows_restart)
                if outcome is Outcome.CONTINUE and self._optimum is None and astar.optimum == _core.INFINITY:
                    self._follow_known_plan(astar, scheduler.earlier_work + astar.work)
                elif outcome is Outcome.CONTINUE and astar.work >= 2 * widened_at and self._widen(astar):
                    widened_at = astar.work
            if outcome is not Outcome.CONTINUE:
                return outcome
        if record.delivered != request.k and horizon < scheduler.max_cost:
            record.all_taken_up_to(horizon)
            while scheduler.at_horizon() is Outcome.WAIT:
                self._prove(scheduler.lower_bound)
                yield ()
            return Outcome.RESTART
        if record.delivered != request.k:
            self._prove(scheduler.max_cost + 1)
        if record.delivered == request.k or min(search.lower_bound, horizon) < _core.INFINITY:
            self._status = "solved"
        elif self._optimum is None:
            self._status = "unsolvable"
        else:
            self._status = "solved" if request.takes_all else "exhausted"
        return Outcome.FINISHED

    def _follow_known_plan(self, astar: _core.topk.AStar, work: int) -> None:
        """The last layer is often larger than all others together, and a plan at the bound spares A* most of it."""
        if self.request.algorithm != "bela" and (plan := self.plan_at_bound(astar.bound, work)) is not None:
            self.instance.run.details["greedy_plan"] = True
            astar.follow(*plan, 0, self.instance.run.budget)

    def _widen(self, astar: _core.topk.AStar) -> bool:
        """If A* is still among the optimal plans, look around all of the first one. Returns whether it did.

        A* stays near the goal, where it may be lost among dead ends.
        """
        plan, run = self.first_plan, self.instance.run
        if plan is None or not astar.bound == plan.cost <= astar.optimum:
            return False
        if self.request.algorithm == "bela" or Technique.WIDENING not in run.tuning.scheduler.techniques:
            return False
        astar.follow(*plan, int(self._tuning.widening_share * astar.work), run.budget)
        return True

    def _start(self, scheduler: Scheduler) -> tuple[_core.topk.AStar | None, _core.topk.PathSearch]:
        run, setup = self.instance.run, scheduler.setup
        algorithm = run.details["algorithm"] = self._algorithm(scheduler)
        if algorithm == "ma":
            astar, m = None, min(self.request.k or 1, 1 << 31)
            search = _core.topk.mastar(setup.space, setup.heuristic, self._goal, m, run.budget)
        else:
            astar = start_astar(setup, self._goal, run.budget)
            if self._wants_any_optimal_plan:
                astar.keep_only_parents()
            search = _core.topk.bela(astar) if algorithm == "bela" else self.plan_set.search(astar, 0)
        run.track(search)
        if astar is not None and algorithm == "eppstein":
            # On a complete shortest-path tree, K*'s path graph is that of lazy Eppstein.
            astar.explore(_core.INFINITY - 1, NEVER, run.budget)
        search.set_max_cost(min(scheduler.max_cost, setup.horizon))
        return astar, search

    def _algorithm(self, scheduler: Scheduler) -> str:
        algorithm, consistent = self.request.algorithm, scheduler.setup.heuristic.consistent
        if algorithm == "bela" and not consistent:
            raise OptionError(
                "BELA* needs a consistent heuristic, and this one is only admissible, so plans could be missed; "
                "use the algorithm kstar or ma, or another heuristic"
            )
        if algorithm != "auto":
            return algorithm
        # A heuristic that improves may become inconsistent.
        needs_kstar = self.plan_set.needs_kstar or not (consistent and scheduler.is_final)
        # Where paths seldom tie, BELA* labels a whole path for each one.
        return "kstar" if needs_kstar or self.instance.long_paths else "bela"

    def _advance(self, search: _core.topk.PathSearch, scheduler: Scheduler, wanted: int) -> _core.PathBatch:
        """The next paths. There are none at the end of the search or of its turn, and at the scheduler's pause."""
        pause_at = min(scheduler.pause_at, search.work + self.work_per_turn)
        while True:
            until = min(pause_at, search.work + self._tuning.work_between_bounds)
            if len(batch := search.advance(wanted, until, self.instance.run.budget)):
                self._prove(batch.costs()[0])
                return batch
            self._prove(max(min(search.lower_bound, scheduler.setup.horizon + 1), scheduler.lower_bound))
            if search.finished or search.work >= pause_at:
                return batch

    def _hand_out(self, batch: _core.PathBatch, search: _core.topk.PathSearch, scheduler: Scheduler) -> Attempt[Result]:
        request, record, costs, outcome = self.request, self.record, batch.costs(), Outcome.CONTINUE
        if self._optimum is None:
            first = OptimalPlan(costs[0], batch.labels(0))
            if not request.plan_set_options:
                outcome = scheduler.at_first_plan(first)  # the space may have lacked the plans that tie with this one
            self._optimum = first.cost
            if not self.instance.ambiguous:
                self.first_plan = first
            scheduler.max_cost = self._max_cost()
            search.set_max_cost(scheduler.max_cost)
        refuse_infinite(self.instance, request, self.plan_set, scheduler.setup.space, batch)
        record.add_proved(costs, self.instance.results(batch))
        if self.instance.ambiguous or request.filter is not None:
            yield from self._hand_out_singly()
        else:
            yield record.take(len(costs) if request.k is None else request.k - record.delivered)
        if self._duplicates.too_many:
            self.instance = self.instance.determinised(self.instance.units(Fraction(2 * self._duplicates.cost)))
            record.forget_ties()
            self._duplicates.restart()
            return Outcome.NEW_INSTANCE
        self._prove(costs[-1 if outcome is Outcome.CONTINUE else 0])
        return Outcome.CONTINUE if record.delivered == request.k else outcome

    def _hand_out_singly(self) -> Iterator[Sequence[Result]]:
        request, record, ambiguous = self.request, self.record, self.instance.ambiguous
        while record.plans and record.delivered != request.k:
            self.instance.run.budget.check()
            plan = record.plans[0]
            is_new = not ambiguous or self._duplicates.is_new(plan)
            if self._duplicates.too_many:
                return
            wanted = is_new and (request.filter is None or bool(request.filter(plan)))
            taken = record.take(1, deliver=wanted)
            if is_new and ambiguous:
                self._duplicates.add(plan)
            if wanted:
                yield taken

    def _prove(self, units: float) -> None:
        self.record.prove(self.instance.cost_or_infinity(units))
