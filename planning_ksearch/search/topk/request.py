"""The k best plans, and all plans within a cost bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.approximation import suboptimality
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.combined import CombinedSearch
from planning_ksearch.search.topk.options import TopKOptions


class TopKRequest(TopKOptions):
    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        def batches() -> Batches[Any]:
            return (yield from self.search(problem, run).batches())

        run.is_approximate = self.mode is not Mode.EXACT
        return Results(run, batches())

    def search(self, problem: Problem[Any], run: Run) -> CombinedSearch[Any]:
        """A search that keeps the run's bounds and unproved plans up to date."""
        request = self.ending() if run.is_approximate else self
        search = CombinedSearch(self.prepare(problem, run), request, time_limit=run.budget.left()["time_limit"])
        search.record.on_bound, search.on_turn = run.prove, partial(_report, run=run)
        return search


def _report(search: CombinedSearch[Any], run: Run) -> None:
    run.unproved, run.suboptimality = search.unproved, None
    run.note_bounds(search.lowest_cost)
    if run.is_approximate and search.lowest_cost < math.inf:
        if run.lower_bound == math.inf:  # no plan is missing, and JSON has no infinity
            run.lower_bound = search.highest_cost
        run.suboptimality = suboptimality(search.highest_cost, run.lower_bound)


def top_k(
    task: Problem[Result],
    k: int | None = TopKRequest.k,
    *,
    quality: Number | None = TopKRequest.quality,
    max_cost: Number | None = TopKRequest.max_cost,
    quick: bool = TopKRequest.quick,
    suboptimality: Number | None = TopKRequest.suboptimality,
    anytime: bool = TopKRequest.anytime,
    loopless: bool = TopKRequest.loopless,
    unordered: bool = TopKRequest.unordered,
    order_of: Iterable[Any] = TopKRequest.order_of,
    compare: Iterable[Any] = TopKRequest.compare,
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
    """Find the k best plans of a task, or the k shortest paths of a graph.

    The plans are distinct and come cheapest first, and no cheaper plan is missing. Without `k`, `quality` and
    `max_cost`, the search goes on for as long as there are plans and you take them.

    Args:
        task: A task from `load`, or a `Graph`.
        k: The largest number of plans to return.
        quality: Take only the plans that cost at most this many times the optimum. It must be at least 1.
        max_cost: Take only the plans that cost at most this much.
        quick: End as soon as there are `k` plans, by default one, even if they are not the best. The results'
            `lower_bound` and `suboptimality` then say how good they are. `quality` refers to the cheapest plan found.
        suboptimality: Like `quick`, but go on until the plans are proved to cost at most this many times the best.
        anytime: Like `quick`, but go on until the plans are proved to be the best. At a limit you get the best found.
        loopless: Take only the plans that visit no state twice.
        unordered: Take one plan for each multiset of actions, so that reorderings count as one plan.
        order_of: With `unordered`, the order of the steps that match one of these patterns still counts.
        compare: With `unordered`, compare only the steps that match one of these patterns, and take a cheapest plan for
            each multiset of them. An argument `_`, as in `"drive _ * *"`, matches anything and is then ignored.
        minimal: Like `unordered`, but also leave out a plan whose multiset contains that of a plan that costs no more.
        minimal_sets: Like `minimal`, but compare sets of actions, so that repeating an action makes no difference.
        filter: A function that takes a plan and says whether to keep it. Only the plans that it keeps count towards
            `k`.
        algorithm: `auto`, `bela` (BELA*), `kstar` (K*) or `ma` (mA*). A task also allows `symbolic`, and a graph that
            is explicit allows `eppstein`.
        heuristic: The name of a heuristic, or a function that maps a state to a lower bound on its cost to the goal.
            For a task the names are `auto`, `blind`, `hmax`, `lmcut` and `scp`. Each kind of graph has its own.
        using: Take only the plans that have a step for each of these patterns, such as `"drive * depot"`.
        avoiding: Take only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        An iterator over `Plan`s, or over `Path`s for a graph. Reaching a limit is no error: the iterator ends, and its
        `status` names the limit. Its `unproved` then has the best other plans that were found.

    Raises:
        OptionError: If an option is wrong, or cannot go with another. An unknown heuristic, or a pattern that can match
            no action, is reported when the first result is taken.
        InputError: While iterating, if a cost is negative or the costs are too large to add up.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> [plan.cost for plan in ks.top_k(task, 5)]
        [13, 14, 14, 15, 15]
        >>> [plan.cost for plan in ks.top_k(task, max_cost=14)]
        [13, 14, 14]

    References:
        Linares López and Herman, "Evolving A* to Efficiently Solve the κ Shortest-Path Problem" (BELA*).

        Aljazzar and Leue, "K*: Heuristics-Guided, On-the-Fly k Shortest Paths Search".
    """
    request = TopKRequest(locals())
    request.refuse_unused_comparison(has_summary=False)
    return request.answer(task)
