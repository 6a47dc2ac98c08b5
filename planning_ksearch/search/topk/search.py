"""The k best plans, and all plans within a cost bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.guide import NEVER, Freedom, Guide
from planning_ksearch.model.problem import HeuristicChoice, Instance, Number, Problem, Result
from planning_ksearch.runtime.checks import check_choice, positive_integer
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.request import CostBound, check_problem
from planning_ksearch.search.results import Batches, Results

ALGORITHMS = ("auto", "bela", "kstar", "ma", "eppstein")
# Limits are checked between batches, and a consumer may write a file for every plan.
_LARGEST_BATCH = 512
_MOST_STEPS_IN_A_BATCH = 200_000


def top_k(
    task: Problem[Result],
    k: int | None = None,
    *,
    quality: Number | None = None,
    max_cost: Number | None = None,
    loopless: bool = False,
    unordered: bool = False,
    filter: Callable[[Result], object] | None = None,
    algorithm: str = "auto",
    heuristic: HeuristicChoice = "auto",
    keep_all_actions: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Results[Result]:
    """Distinct plans, cheapest first, with no cheaper plan missing. For a graph, paths.

    The stream ends after `k` plans, or beyond `quality` times the optimal cost, or beyond `max_cost`. With none of
    these it goes on while there are plans. `loopless` keeps plans that visit no state twice, `unordered` one plan for
    each multiset of actions, and `filter` those it accepts. The limits count from this call.

    `algorithm` is `bela` (BELA*; Linares López and Herman, 2024), `kstar` (K*; Aljazzar and Leue, 2011), `ma` (mA*) or,
    for explicit graphs, `eppstein`. `heuristic` is a name, or a function from a state to a lower bound on its cost.

    >>> from planning_ksearch import load
    >>> task = load("(define (domain d) (:predicates (on)) (:action switch :effect (on)))",
    ...             "(define (problem p) (:domain d) (:init) (:goal (on)))")
    >>> [plan.actions for plan in top_k(task, 2)]
    [('switch',), ('switch', 'switch')]
    """
    check_problem(task)
    k = None if k is None else positive_integer("k", k)
    query = Query(k, CostBound.of(quality, max_cost), loopless, unordered, filter, algorithm, heuristic)
    run = Run(time_limit, memory_limit)

    def batches() -> Batches[Result]:
        return (yield from TopK(task._prepare(run, keep_all_actions=keep_all_actions), query).batches())

    return Results(run, batches())


def next_batch_size(size: int, batch: _core.PathBatch) -> int:
    return min(2 * size, _LARGEST_BATCH, 1 + _MOST_STEPS_IN_A_BATCH // (1 + len(batch.labels(len(batch) - 1))))


@dataclass(frozen=True)
class Query:
    k: int | None = None
    bound: CostBound = field(default_factory=CostBound)
    loopless: bool = False
    unordered: bool = False
    filter: Callable[[Any], object] | None = None
    algorithm: str = "auto"
    heuristic: HeuristicChoice = "auto"

    def __post_init__(self) -> None:
        check_choice("algorithm", self.algorithm, ALGORITHMS)
        if (self.loopless or self.unordered) and self.algorithm not in ("auto", "kstar"):
            raise OptionError(f"loopless and unordered search are built on kstar, and cannot use {self.algorithm}")
        if self.algorithm == "eppstein" and self.heuristic not in ("auto", "blind"):
            raise OptionError("eppstein searches the whole graph and uses no heuristic")
        if self.filter is not None and not callable(self.filter):
            raise OptionError("the filter must be a function that takes a plan")
        if self.filter is not None and self.unordered:
            raise OptionError("a filter cannot go with unordered: it would see only one ordering of each plan")

    @property
    def freedom(self) -> Freedom:
        if self.algorithm == "ma":
            return Freedom.INCONSISTENT
        if self.algorithm == "bela":
            return Freedom.GROW
        # Whether states or actions repeat cannot be seen once symmetric ones are merged.
        return Freedom.GROW | Freedom.INCONSISTENT if self.loopless or self.unordered else Freedom.ALL


class TopK(Generic[Result]):
    """Runs one query for one goal of an instance."""

    def __init__(self, instance: Instance[Result], query: Query, goal: int = 0) -> None:
        self.instance = instance.reversed() if query.algorithm == "eppstein" else instance
        self.query = query
        self.goal = goal
        self.freedom = query.freedom
        self.delivered = 0
        # After this much work without a plan, `batches` yields an empty batch, so that searches can take turns.
        self.turn = NEVER
        self._optimum: int | None = None
        self._seen: tuple[object, set[Result]] = (None, set())

    def batches(self) -> Batches[Result]:
        try:
            return (yield from self._search())
        except _core.InconsistentHeuristic as seen:
            raise self.instance.inconsistency(*seen.args) from None

    def _search(self) -> Batches[Result]:
        query, budget = self.query, self.instance.run.budget
        guide = self.instance.guide(
            "blind" if query.algorithm == "eppstein" else query.heuristic, self.freedom, self.goal
        )
        astar, search = self._start(guide)
        size = 1  # grows, so that a user who takes few plans pays for few
        while self.delivered != query.k and not search.finished:
            budget.check()
            wanted = size if query.k is None else min(size, query.k - self.delivered)
            batch = search.advance(wanted, min(guide.pause_at, search.work + self.turn), budget)
            if len(batch):
                size = next_batch_size(size, batch)
                if self._optimum is None:
                    self._optimum = batch.costs()[0]
                    search.set_max_cost(query.bound.units(self.instance, self._optimum))
                self._refuse_infinite(guide.space, batch)
                yield from self._select(self.instance.results(batch))
            elif not search.finished and search.work < guide.pause_at:
                yield ()
            elif not search.finished and astar is not None and guide.improve(astar, self._optimum is None):
                self.instance.run.track(None)
                del astar, search  # the old search's memory goes before the new one grows
                astar, search = self._start(guide)
        if self.delivered == query.k or search.lower_bound < _core.INFINITY:
            return "solved"
        if self._optimum is None:
            return "unsolvable"
        return "solved" if query.k is None and query.bound else "exhausted"

    def _start(self, guide: Guide) -> tuple[_core.topk.AStar | None, _core.topk.PathSearch]:
        query, run = self.query, self.instance.run
        algorithm = self._algorithm(guide)
        run.details["algorithm"] = algorithm
        if algorithm == "ma":
            astar = None
            m = min(query.k or 1, 1 << 31)
            search = _core.topk.mastar(guide.space, guide.heuristic, self.goal, m, run.budget)
        else:
            astar = guide.start(self.goal, run.budget)
            if query.unordered:
                search = _core.topk.unordered(astar, 0, self.instance.action_ids, query.loopless)
            elif query.loopless:
                search = _core.topk.loopless(astar, 0)
            else:
                search = _core.topk.bela(astar) if algorithm == "bela" else _core.topk.kstar(astar, 0)
        run.track(search)
        if astar is not None and algorithm == "eppstein":
            # On a complete shortest-path tree, K*'s path graph is that of lazy Eppstein.
            astar.explore(_core.INFINITY - 1, NEVER, run.budget)
        search.set_max_cost(query.bound.units(self.instance, None))
        return astar, search

    def _algorithm(self, guide: Guide) -> str:
        query = self.query
        if query.algorithm == "bela" and not guide.heuristic.consistent:
            raise OptionError(
                "BELA* needs a consistent heuristic, and this one is only admissible, so plans could be missed; "
                "use the algorithm kstar or ma, or another heuristic"
            )
        if query.algorithm != "auto":
            return query.algorithm
        # A guide that improves may come to an inconsistent heuristic.
        stays_consistent = guide.heuristic.consistent and guide.pause_at == NEVER
        needs_kstar = query.loopless or query.unordered or not stays_consistent
        return "kstar" if needs_kstar or self.instance.few_ties else "bela"

    def _refuse_infinite(self, space: _core.StateSpace, batch: _core.PathBatch) -> None:
        query = self.query
        if query.k is not None or not query.bound or query.loopless:
            return
        index = _core.topk.first_with_zero_cost_cycle(space, batch)
        if index is not None:
            raise OptionError(
                f"infinitely many plans cost {self.instance.cost(batch.costs()[index])}, because a cycle of actions "
                "costs nothing; add -k N to take some of them, or --loopless to leave out cycles"
            )

    def _select(self, results: list[Any]) -> Iterator[list[Result]]:
        if not self.instance.ambiguous and self.query.filter is None:
            self.delivered += len(results)
            yield results
            return
        for result in results:
            self.instance.run.budget.check()
            if self.instance.ambiguous:
                if result.cost != self._seen[0]:
                    self._seen = (result.cost, set())
                if result in self._seen[1]:
                    continue
                self._seen[1].add(result)
            if self.query.filter is None or self.query.filter(result):
                self.delivered += 1
                yield [result]
