"""The driver of a top-k search: it runs the core, pauses for the guide and hands out the plans."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.guide import BETWEEN_BOUNDS, NEVER, Guide, Tolerance
from planning_ksearch.model.problem import Instance, Result
from planning_ksearch.runtime.limits import Memout
from planning_ksearch.search.results import Batches
from planning_ksearch.search.topk.astar import consult, start
from planning_ksearch.search.topk.duplicates import Duplicates, TooManyDuplicates
from planning_ksearch.search.topk.handed_out import MOST_PLANS, HandedOut
from planning_ksearch.search.topk.plan_sets import PlanSet

if TYPE_CHECKING:
    from planning_ksearch.search.topk.request import TopKRequest

ALGORITHMS = ("auto", "bela", "kstar", "ma", "eppstein", "symbolic")
# Limits are checked between batches, and a consumer may write a file for every plan.
_LARGEST_BATCH = 512
_MOST_STEPS_IN_A_BATCH = 200_000


def next_batch_size(size: int, batch: _core.PathBatch) -> int:
    return min(2 * size, _LARGEST_BATCH, 1 + _MOST_STEPS_IN_A_BATCH // (1 + len(batch.labels(len(batch) - 1))))


def refuse_infinite(
    instance: Instance[Any], request: TopKRequest, plan_set: PlanSet, space: _core.StateSpace, batch: _core.PathBatch
) -> None:
    if request.k is not None or not request.bound or plan_set.finite:
        return
    index = _core.topk.first_with_zero_cost_cycle(space, batch)
    if index is not None:
        raise OptionError(
            f"infinitely many plans cost {instance.cost(batch.costs()[index])}, because a cycle of actions "
            f"costs nothing; add {request.spell('k')} to take some of them, or {request.spell('loopless')} to "
            "leave out cycles"
        )


class TopK(Generic[Result]):
    """Runs one request for one goal of an instance."""

    def __init__(self, instance: Instance[Result], request: TopKRequest, goal: int = 0) -> None:
        self.instance = instance.reversed() if request.algorithm == "eppstein" else instance
        self.request = request
        self.goal = goal
        self.plan_set = PlanSet(self.instance, request)
        self.delivered = 0
        # It is told of units that no plan still to come falls below.
        self.prove: Callable[[float], object] = lambda units: None
        # After this much work without a plan, `batches` yields an empty batch, so that searches can take turns.
        self.turn = NEVER
        # Whether other searches hold memory that should go before this one spends time to save some.
        self.has_company: Callable[[], bool] = lambda: False
        self._optimum: int | None = None
        self._lead: Sequence[int] = ()  # the states of an optimal plan, which the next search starts from
        self._handed_out = HandedOut(self.instance, self.plan_set.identity)
        self._duplicates = Duplicates[Result](request.algorithm, all_plans=not request.narrowing)

    def batches(self) -> Batches[Result]:
        while True:
            with suppress(TooManyDuplicates):
                return (yield from self._search())
            self.instance.run.track(None)
            self.instance = self.instance.determinised(self.instance.units(Fraction(2 * self._duplicates.cost)))
            self._handed_out = HandedOut(self.instance, self.plan_set.identity)
            self._duplicates.restart()

    def _search(self) -> Batches[Result]:
        with self.instance.explaining_inconsistency(), closing(self._guide()) as guide:
            guide.max_cost = self.request.bound.units(self.instance, self._optimum)
            while True:
                with Memout() as memout:
                    if (status := (yield from self._attempt(guide))) is not None:
                        return status
                self.instance.run.track(None)  # the old search's memory goes before the new one grows
                if memout.happened and (self.has_company() or not (self._handed_out.known and guide.relieve())):
                    raise LimitReached("memout")

    def _attempt(self, guide: Guide) -> Generator[Iterable[Result], None, str | None]:
        """Returns the status, or None if the search must start again."""
        request, budget, handed_out = self.request, self.instance.run.budget, self._handed_out
        astar, search = self._start(guide)
        handed_out.restart(remember=not guide.final)
        size = 1  # grows, so that a user who takes few plans pays for few
        while self.delivered != request.k and not search.finished:
            budget.check()
            wanted = size if request.k is None else min(size, request.k - self.delivered + handed_out.ahead)
            batch = self._advance(search, guide, wanted)
            first = self._optimum is None and len(batch) > 0
            # The space may have lacked the plans that tie with the first.
            again = first and not request.narrowing and guide.complete()
            if len(batch):
                size = next_batch_size(size, batch)
                if first:
                    self._optimum = batch.costs()[0]
                    guide.max_cost = request.bound.units(self.instance, self._optimum)
                    search.set_max_cost(guide.max_cost)
                refuse_infinite(self.instance, request, self.plan_set, guide.space, batch)
                yield from self._select(handed_out.missing(batch))
                self.prove(batch.costs()[0 if again else -1])
                if again and self.delivered != request.k:
                    self._lead = batch.states(0)
                    return None
            elif not search.finished and search.work < guide.pause_at:
                yield ()
            elif not search.finished and astar is not None and consult(guide, astar, handed_out.known):
                return None
        if self.delivered != request.k and guide.horizon < guide.max_cost:
            handed_out.complete(guide.horizon)
            while not guide.widen():
                self.prove(guide.lower_bound)
                yield ()
            return None
        if self.delivered == request.k or min(search.lower_bound, guide.horizon) < _core.INFINITY:
            return "solved"
        if self._optimum is None:
            return "unsolvable"
        return "solved" if request.k is None and request.bound else "exhausted"

    def _advance(self, search: _core.topk.PathSearch, guide: Guide, wanted: int) -> _core.PathBatch:
        """The next paths. There are none at the end of the search or of its turn, and at the guide's pause."""
        pause_at = min(guide.pause_at, search.work + self.turn)
        while True:
            batch = search.advance(wanted, min(pause_at, search.work + BETWEEN_BOUNDS), self.instance.run.budget)
            if len(batch):
                self.prove(batch.costs()[0])
                return batch
            self.prove(max(min(search.lower_bound, guide.horizon + 1), guide.lower_bound))
            if search.finished or search.work >= pause_at:
                return batch

    def _guide(self) -> Guide:
        if self.request.algorithm == "symbolic":
            return self.instance.symbolic(self.goal)
        choice = "blind" if self.request.algorithm == "eppstein" else self.request.heuristic
        return self.instance.guide(choice, self._tolerance(), self.goal)

    def _tolerance(self) -> Tolerance:
        fixed = {"ma": Tolerance.INCONSISTENCY, "bela": Tolerance.GROWTH | Tolerance.HORIZON}
        tolerance, request = self.plan_set.tolerance | Tolerance.HORIZON, self.request
        few = request.k is not None and request.k <= MOST_PLANS
        if few and request.algorithm == "auto" and not request.narrowing and request.filter is None:
            tolerance |= Tolerance.PARTIAL
        return fixed.get(request.algorithm, tolerance)

    def _start(self, guide: Guide) -> tuple[_core.topk.AStar | None, _core.topk.PathSearch]:
        request, run = self.request, self.instance.run
        algorithm, lead, self._lead = self._algorithm(guide), self._lead, ()
        run.details["algorithm"] = algorithm
        if algorithm == "ma":
            astar = None
            m = min(request.k or 1, 1 << 31)
            search = _core.topk.mastar(guide.space, guide.heuristic, self.goal, m, run.budget)
        else:
            astar = start(guide, self.goal, run.budget)
            if lead and self._optimum is not None:
                astar.follow(self._optimum, lead, run.budget)
            search = _core.topk.bela(astar) if algorithm == "bela" else self.plan_set.search(astar, 0)
        run.track(search)
        if astar is not None and algorithm == "eppstein":
            # On a complete shortest-path tree, K*'s path graph is that of lazy Eppstein.
            astar.explore(_core.INFINITY - 1, NEVER, run.budget)
        search.set_max_cost(min(guide.max_cost, guide.horizon))
        return astar, search

    def _algorithm(self, guide: Guide) -> str:
        request = self.request
        if request.algorithm == "bela" and not guide.heuristic.consistent:
            raise OptionError(
                "BELA* needs a consistent heuristic, and this one is only admissible, so plans could be missed; "
                "use the algorithm kstar or ma, or another heuristic"
            )
        if request.algorithm != "auto":
            return request.algorithm
        # A guide that improves may come to an inconsistent heuristic.
        stays_consistent = guide.heuristic.consistent and guide.final
        needs_kstar = self.plan_set.needs_kstar or not stays_consistent
        # Where paths seldom tie, BELA* labels a whole path for each one.
        return "kstar" if needs_kstar or self.instance.long_paths else "bela"

    def _select(self, pairs: list[tuple[int, Result]]) -> Iterator[list[Result]]:
        request = self.request
        if not self.instance.ambiguous and request.filter is None:
            pairs = pairs if request.k is None else pairs[: request.k - self.delivered]
            results = [result for _, result in pairs]
            self._handed_out.add(pairs)
            self.delivered += len(results)
            yield results
            return
        for cost, result in pairs:
            self.instance.run.budget.check()
            if self.delivered == request.k:
                return
            is_new = not self.instance.ambiguous or self._duplicates.is_new(result)
            wanted = is_new and (request.filter is None or request.filter(result))
            self._handed_out.add([(cost, result)])
            if is_new and self.instance.ambiguous:
                self._duplicates.add(result)
            if wanted:
                self.delivered += 1
                yield [result]
