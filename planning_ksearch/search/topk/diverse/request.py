"""Diverse plans as users ask for them."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any, cast

from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.problem import HeuristicChoice, Instance, Problem, Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run
from planning_ksearch.scheduling.fallback import Fallback
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.approximation import suboptimality
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.diverse.choice import Candidate, Selection
from planning_ksearch.search.topk.diverse.fallback import UnprovedPlans
from planning_ksearch.search.topk.diverse.options import DiverseOptions
from planning_ksearch.search.topk.diverse.padding import padding_of
from planning_ksearch.search.topk.diverse.search import DiverseSearch

if TYPE_CHECKING:
    from planning_ksearch.tasks.instance import TaskInstance


class DiversePlans(Results[Result]):
    """From the first plan on, `spread` is the smallest distance between two of them, or None if there is only one."""

    spread: Number | None = None


class DiverseRequest(DiverseOptions):
    def _answer(self, problem: Problem[Any], run: Run) -> DiversePlans[Any]:
        def batches() -> Batches[Any]:
            instance = self.prepare(problem, run)
            if run.is_approximate and instance.has_plan_finder:
                status, chosen = yield from self._search_approximately(cast("TaskInstance", instance))
            else:
                status, chosen = self._search_exactly(instance)
            run.track(None)
            if run.is_approximate:
                _report(run, chosen.plans)
                run.unproved = ()
            answer.spread = chosen.spread
            run.unproved = self._marked(instance, Selection.of(run.unproved).candidates)
            yield self._marked(instance, chosen.candidates)
            return status

        run.is_approximate = self.mode is not Mode.EXACT
        results = DiversePlans[Any](run, batches())
        answer = weakref.proxy(results)  # dropping the results must free the search at once
        return results

    def _marked(self, instance: Instance[Any], plans: Sequence[Candidate]) -> list[Any]:
        """The plans as the user gets them. If a limit leaves no time to check one, its `padded` is None."""
        padding, budget = padding_of(instance, bool(self.using)), instance.run.budget.with_grace()
        results = [plan.result if plan.padded is None else padding.marked(plan.result, plan.padded) for plan in plans]
        with suppress(LimitReached, MemoryError):
            for i, plan in enumerate(plans):
                if plan.padded is None:
                    results[i] = padding.marked(plan.result, padding.is_padded(plan, budget))
        return results

    def _search_exactly(self, instance: Instance[Any]) -> tuple[str, Selection]:
        if not self.bound:
            raise OptionError(
                f"on a graph, {self.spell('quick')} needs {self.spell('quality')} or {self.spell('max_cost')}: diverse "
                "paths are chosen among all paths within a cost bound"
            )
        search = DiverseSearch(instance, self)
        unproved = UnprovedPlans(cast("TaskInstance", instance), self)
        fallback = Fallback(instance.run, unproved.turns()) if instance.has_plan_finder else None
        try:
            return search.search(fallback), search.best()
        except (LimitReached, MemoryError) as limit:
            status, chosen = _status(limit), search.best()
        del search
        instance.run.track(None)
        if fallback is not None and not chosen.plans:
            if status == "memout":
                fallback.go_on_after_memout()
            instance.run.unproved = unproved.choose()
        return status, chosen

    def _search_approximately(self, instance: TaskInstance) -> Generator[tuple[()], None, tuple[str, Selection]]:
        from planning_ksearch.search.topk.diverse.approximate import ApproximateDiverseSearch

        search = ApproximateDiverseSearch(instance, self)
        with closing(search.steps()) as steps:
            while True:
                try:
                    next(steps)
                except StopIteration as end:
                    return end.value, search.best()
                except (LimitReached, MemoryError) as limit:
                    return _status(limit), search.best()
                _report(instance.run, search.best().plans)
                yield ()


def _status(limit: LimitReached | MemoryError) -> str:
    return limit.status if isinstance(limit, LimitReached) else "memout"


def _report(run: Run, plans: Sequence[Any]) -> None:
    """The run's lower bound is one on the optimal cost, so each plan is measured against that."""
    run.unproved = plans
    run.note_bounds(plans[0].cost if plans else math.inf)
    if plans:
        run.suboptimality = suboptimality(plans[-1].cost, run.lower_bound)


def diverse(
    task: Problem[Result],
    k: int,
    *,
    quality: Number | None = DiverseRequest.quality,
    max_cost: Number | None = DiverseRequest.max_cost,
    quick: bool = DiverseRequest.quick,
    suboptimality: Number | None = DiverseRequest.suboptimality,
    anytime: bool = DiverseRequest.anytime,
    loopless: bool = DiverseRequest.loopless,
    allow_padding: bool = DiverseRequest.allow_padding,
    compare: Iterable[Any] = DiverseRequest.compare,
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
    search tries to make it large. The quality is 1.2 unless you give another bound or `quick`.

    A plan is padded if a plan is left after removing one step, and each later step that then no longer applies. Padded
    plans are added only if the search finds fewer than `k` others. Each plan's attribute `padded` says which it is.

    Args:
        task: A task from `load`, or a `Graph`.
        k: How many plans to choose.
        quality: Take only the plans that cost at most this many times the optimum. It must be at least 1.
        max_cost: Take only the plans that cost at most this much.
        quick: Do not wait for an optimal plan. There is no cost bound unless you give one, as you must on a graph, and
            `quality` refers to the cheapest plan found.
        suboptimality: Like `quick`, but every plan is proved to cost at most this many times the optimum.
        anytime: Choose plans as soon as with `quick`, and improve them until the first is proved to be optimal.
        loopless: Take only the plans that visit no state twice. It cannot go with `using`.
        allow_padding: Choose among all plans, so that they may differ by needless steps.
        compare: Measure the distance only on the steps that match one of these patterns. An argument `_`, as in
            `"drive _ * *"`, matches anything and is then ignored. It cannot go with `distance`.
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
        An iterator over the plans, cheapest first. Its attribute `spread` is set when the first plan is taken, and is
        None if there is only one. If fewer than `k` plans exist, the `status` is `exhausted`. At a limit, the iterator
        gives the best choice so far. The first plan is optimal unless you gave `quick`, `suboptimality` or `anytime`.
        With those, `lower_bound` bounds the optimal cost, and `suboptimality` is the last plan's cost divided by it.
        Without them, `unproved` has the plans that were found if a limit came before an optimal one.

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
