"""The k best plans, and all plans within a cost bound."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.options import TopKOptions
from planning_ksearch.search.topk.search import TopK


class TopKRequest(TopKOptions):
    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        def batches() -> Batches[Any]:
            search = TopK(self.prepare(problem, run), self)
            search.record.on_bound = run.prove
            return (yield from search.batches())

        return Results(run, batches())


def top_k(
    task: Problem[Result],
    k: int | None = TopKRequest.k,
    *,
    quality: Number | None = TopKRequest.quality,
    max_cost: Number | None = TopKRequest.max_cost,
    loopless: bool = TopKRequest.loopless,
    unordered: bool = TopKRequest.unordered,
    order_of: Iterable[Any] = TopKRequest.order_of,
    minimal: bool = TopKRequest.minimal,
    minimal_sets: bool = TopKRequest.minimal_sets,
    filter: Callable[[Result], object] | None = TopKRequest.filter,
    algorithm: str = TopKRequest.algorithm,
    heuristic: HeuristicChoice = TopKRequest.heuristic,
    using: Iterable[Any] = TopKRequest.using,
    avoiding: Iterable[Any] = TopKRequest.avoiding,
    keep_all_actions: bool = TopKRequest.keep_all_actions,
    time_limit: float | str | None = TopKRequest.time_limit,
    memory_limit: int | str | None = TopKRequest.memory_limit,
    threads: int | None = TopKRequest.threads,
) -> Results[Result]:
    """Distinct plans, cheapest first, with no cheaper plan missing. For a graph, paths.

    The stream ends after `k` plans, or beyond `quality` times the optimal cost, or beyond `max_cost`. With none of
    these it goes on while there are plans. `loopless` keeps plans that visit no state twice, and `filter` those it
    accepts. The limits count from this call.

    `unordered` gives one plan for each multiset of actions, and for each order of the steps that match a pattern in
    `order_of`. `minimal` also leaves out a plan whose multiset contains another's. `minimal_sets` gives one plan for
    each set of actions, and leaves out a plan whose set contains that of one which costs no more.

    `algorithm` is `bela` (BELA*; Linares López and Herman, 2024), `kstar` (K*; Aljazzar and Leue, 2011), `ma` (mA*) or,
    for explicit graphs, `eppstein`. `heuristic` is a name, or a function from a state to a lower bound on its cost.

    >>> from planning_ksearch import load
    >>> task = load("(define (domain d) (:predicates (on)) (:action switch :effect (on)))",
    ...             "(define (problem p) (:domain d) (:init) (:goal (on)))")
    >>> [plan.actions for plan in top_k(task, 2)]
    [('switch',), ('switch', 'switch')]
    """
    return TopKRequest(locals()).answer(task)
