"""A stream of ever cheaper plans."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import closing
from typing import Any

from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.request import TopKRequest


class AnytimeRequest(TopKRequest):
    """Its options must ask for one plan with `anytime`."""

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        def improvements() -> Batches[Any]:
            search, cost = self.search(problem, run), math.inf
            with closing(search.batches()) as batches:
                while True:
                    try:
                        plans = [*next(batches), *search.unproved]
                    except StopIteration as end:
                        return end.value  # type: ignore[no-any-return]
                    if plans and plans[0].cost < cost:
                        cost = plans[0].cost
                        yield plans[:1]

        run.is_approximate = True
        return Results(run, improvements())


def anytime(
    task: Problem[Result],
    *,
    max_cost: Number | None = AnytimeRequest.max_cost,
    heuristic: HeuristicChoice = AnytimeRequest.heuristic,
    using: Iterable[Any] = AnytimeRequest.using,
    avoiding: Iterable[Any] = AnytimeRequest.avoiding,
    keep_all_actions: bool = AnytimeRequest.keep_all_actions,
    time_limit: float | str | None = AnytimeRequest.time_limit,
    memory_limit: int | str | None = AnytimeRequest.memory_limit,
    threads: int | None = AnytimeRequest.threads,
) -> Results[Result]:
    """Find a plan quickly, and then ever cheaper ones until the last is proved to be optimal.

    Args:
        task: A task from `load`. For a `Graph`, the only result is a shortest path.
        max_cost: Take only the plans that cost at most this much.
        heuristic: The heuristic of the exact search, which proves the lower bound. It is as for `top_k`.
        using: Take only the plans that have a step for each of these patterns, such as `"drive * depot"`.
        avoiding: Take only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        An iterator over plans, each cheaper than the one before. At any moment, no plan costs less than its
        `lower_bound`, and the latest plan costs at most `suboptimality` times the optimum. Its `status` becomes
        `solved` once the latest plan is proved optimal, or names the limit that came first.

    Raises:
        OptionError: If an option is wrong. An unknown heuristic, or a pattern that can match no action, is reported
            when the first result is taken.
        InputError: While iterating, if a cost is negative or the costs are too large to add up.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> plans = ks.anytime(ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl"), time_limit=60)
        >>> *_, best = plans
        >>> best.cost, plans.lower_bound, plans.status
        (13, 13, 'solved')
    """
    return AnytimeRequest(locals() | {"k": 1, "anytime": True}).answer(task)
