"""Diverse plans as users ask for them."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, cast

from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import Number, function, optional, positive_integer
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.request import BoundedRequest, CostBound
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.diverse.search import DiverseSearch
from planning_ksearch.search.topk.plan_sets import PlanSetRequest


class DiversePlans(Results[Result]):
    """From the first plan on, `spread` is the smallest distance between two of them, or None if there is only one."""

    spread: Number | None = None


class DiverseRequest(BoundedRequest):
    k = Option(..., positive_integer, "how many plans", metavar="N", parse=int)
    loopless = PlanSetRequest.declared["loopless"]
    distance = Option(None, optional(function))

    def check(self) -> None:
        if self.loopless and self.using:
            raise OptionError(
                f"diverse cannot take {self.spell('loopless')} with {self.spell('using')}: its first plan is an "
                "optimal one, and all of those may need a loop to meet the constraint"
            )

    @property
    def bound(self) -> CostBound:
        return super().bound or CostBound(Fraction(6, 5))

    def _answer(self, problem: Problem[Any], run: Run) -> DiversePlans[Any]:
        def batches() -> Batches[Any]:
            search = DiverseSearch(self.prepare(problem, run), self.k, self.loopless, self.distance)
            try:
                status = search.search(self)
            except LimitReached as limit:
                status = limit.status
            except MemoryError:
                status = "memout"
            plans, answer.spread = search.best()
            del search
            run.track(None)
            yield plans
            return status

        results = DiversePlans[Any](run, batches())
        answer = weakref.proxy(results)  # dropping the results must free the search at once
        return results


def diverse(
    task: Problem[Result],
    k: int,
    *,
    quality: Number | None = DiverseRequest.quality,
    max_cost: Number | None = DiverseRequest.max_cost,
    loopless: bool = DiverseRequest.loopless,
    distance: Callable[[Result, Result], Number] | None = DiverseRequest.distance,
    heuristic: HeuristicChoice = DiverseRequest.heuristic,
    using: Iterable[Any] = DiverseRequest.using,
    avoiding: Iterable[Any] = DiverseRequest.avoiding,
    keep_all_actions: bool = DiverseRequest.keep_all_actions,
    time_limit: float | str | None = DiverseRequest.time_limit,
    memory_limit: int | str | None = DiverseRequest.memory_limit,
    threads: int | None = DiverseRequest.threads,
) -> DiversePlans[Result]:
    """`k` plans within the bound that differ as much as the search can make them, cheapest first. The first is optimal.

    With no bound, `quality` is 1.2. The distance of two plans is 1 less the share of their actions that they have in
    common, as multisets, and the results' `spread` is the smallest one. Plans at distance 0 count as one. If there are
    fewer than `k`, all are returned and the status is `exhausted`. After a limit, the best choice so far is returned.

    `distance(a, b)` replaces that measure, and must be symmetric. It chooses among about 1,000 varied plans, or among
    all if there are no more. If it obeys the triangle inequality, the spread is at least half of the best among those.

    >>> from planning_ksearch import Graph
    >>> roads = {"s": {"a": 5, "b": 6}, "a": {"t": 5, "c": 2}, "c": {"t": 3}, "b": {"t": 6}, "t": {}}
    >>> paths = diverse(Graph(roads.get, "s", "t"), 2)
    >>> [path.cost for path in paths], paths.spread
    ([10, 12], 1.0)
    """
    return cast(DiversePlans[Result], DiverseRequest(locals()).answer(task))
