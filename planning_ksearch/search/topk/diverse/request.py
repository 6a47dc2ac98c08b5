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
    """Find k plans within a cost bound that differ from each other as much as the search can make them.

    The distance between two plans is 1 minus the share of their actions that they have in common, counted as multisets.
    Plans at distance 0 count as one plan. The spread is the smallest distance between two of the chosen plans, and the
    search tries to make it large. Without `quality` and `max_cost`, the quality is 1.2.

    Args:
        task: A task from `load`, or a `Graph`.
        k: How many plans to choose.
        quality: Take only the plans that cost at most this many times the optimum. It must be at least 1.
        max_cost: Take only the plans that cost at most this much.
        loopless: Take only the plans that visit no state twice. It cannot go with `using`.
        distance: Your own symmetric function of two plans, which replaces the distance above. The choice is then made
            among about 1,000 varied plans, or among all plans if there are no more. If the function obeys the triangle
            inequality, the spread is at least half of the best spread among those plans.
        heuristic: The name of a heuristic, or a function that maps a state to a lower bound on its cost to the goal.
            For a task the names are `auto`, `blind`, `hmax`, `lmcut` and `scp`. Each kind of graph has its own.
        using: Take only the plans that have a step for each of these patterns, such as `"drive * depot"`.
        avoiding: Take only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        An iterator over the plans, cheapest first, of which the first is optimal. Its attribute `spread` is set when
        the first plan is taken, and is None if there is only one. If fewer than `k` plans exist, the `status` is
        `exhausted`. At a limit, the iterator gives the best choice so far.

    Raises:
        OptionError: If an option is wrong, or cannot go with another. An unknown heuristic, or a pattern that can match
            no action, is reported when the first result is taken.
        InputError: While iterating, if a cost is negative or the costs are too large to add up.

    Examples:
        >>> import planning_ksearch as ks
        >>> roads = {"s": {"a": 5, "b": 6}, "a": {"t": 5, "c": 2}, "c": {"t": 3}, "b": {"t": 6}, "t": {}}
        >>> paths = ks.diverse(ks.Graph(roads.get, "s", "t"), 2)
        >>> [path.cost for path in paths], paths.spread
        ([10, 12], 1.0)
    """
    return cast(DiversePlans[Result], DiverseRequest(locals()).answer(task))
