"""The k best plans, and all plans within a cost bound."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Self

from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import Number, function, optional, positive_integer, word
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.plan_sets import PlanSetRequest
from planning_ksearch.search.topk.search import ALGORITHMS, TopK


class TopKRequest(PlanSetRequest):
    k = Option(
        None, optional(positive_integer), "how many plans (default: 1, or all within a bound)", metavar="N", parse=int
    )
    filter = Option(None, optional(function))
    algorithm = Option(
        "auto", word, "BELA*, K*, mA*, on a graph Eppstein's, on a task symbolic search", choices=ALGORITHMS
    )

    def check(self) -> None:
        super().check()
        if self.narrowing and self.algorithm in ("bela", "ma", "eppstein"):
            raise OptionError(f"{self.spell(self.narrowing[0])} is built on kstar, and cannot use {self.algorithm}")
        if self.algorithm in ("eppstein", "symbolic") and self.heuristic not in ("auto", "blind"):
            raise OptionError(f"{self.algorithm} finds exact distances, and uses no heuristic")
        if self.filter is not None and self.merging:
            raise OptionError(f"a filter cannot go with {self.merging[0]}: it would see only one ordering of each plan")

    @property
    def takes_all(self) -> bool:
        return self.k is None and bool(self.bound)

    def ending(self) -> Self:
        """For front ends that cannot leave a stream open: one plan, unless k or a cost bound asks for more."""
        return self if self.k is not None or self.bound else self.but(k=1)

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        def batches() -> Batches[Any]:
            search = TopK(instance := self.prepare(problem, run), self)
            search.prove = instance.prove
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
