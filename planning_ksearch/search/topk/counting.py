"""Counting the plans within a cost bound, and those of them that use each action."""

from __future__ import annotations

import heapq
import itertools
import math
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, cast

from planning_ksearch.model.problem import HeuristicChoice, Problem
from planning_ksearch.runtime.checks import Number, flag
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.bounded_plans import BoundedPlans, BoundedPlansRequest, cost_of, from_words
from planning_ksearch.search.topk.plan_sets import action_name, edges_or_actions


@dataclass(frozen=True, slots=True)
class Count:
    """How many plans have exactly this cost: an integer, or `math.inf`."""

    cost: Number
    count: int | float


class Counts(Results[Count]):
    """`by_action` says how many plans use each action, if it was asked for and counted within the limits."""

    by_action: dict[str, int] | None = None


class CountRequest(BoundedPlansRequest):
    by_action = Option(False, flag, "also count, for each action, the plans that use it")

    def _answer(self, problem: Problem[Any], run: Run) -> Counts:
        def batches() -> Batches[Count]:
            bounded, uses = BoundedPlans(self.prepare(problem, run), self, rankable=self.by_action), Counter[str]()
            if self.by_action:
                bounded.refuse_infinite("they cannot be counted by action")
            cut_short = bounded.end_at_first_infinite()
            rows = self._rows_by_listing if bounded.must_list else self._rows_by_counting
            for row in rows(bounded, uses):
                yield [row]
                run.lower_bound = max(run.lower_bound, row.cost)
            if cut_short:
                others = "these" if self.compare else "their reorderings"
                bounded.refuse_infinite(f"costlier plans cannot be told from {others}")
            if self.by_action and bounded.status in ("solved", "unsolvable"):
                labels = run.budget.watch(range(len(bounded.instance.action_ids)))
                names = [action_name(bounded.instance, 0, label, 0) for label in labels]
                uses.update(dict.fromkeys(bounded.plan_set.steps(names), 0))
                answer.by_action = dict(sorted(uses.items(), key=lambda item: (-item[1], item[0])))
            return bounded.status

        counts = Counts(run, batches())
        answer = weakref.proxy(counts)  # dropping the results must free the search at once
        return counts

    def _rows_by_counting(self, bounded: BoundedPlans[Any], uses: Counter[str]) -> Iterator[Count]:
        instance, budget = bounded.instance, bounded.instance.run.budget
        # Printing counts of thousands of digits can take longer than finding them.
        yield from (Count(instance.cost(cost), paths) for cost, paths in bounded.paths(budget.with_grace()))
        if self.by_action and bounded.counter is not None and bounded.status == "solved":
            for source, label, target, words in budget.watch(bounded.counter.uses(edges_or_actions(instance), budget)):
                uses[action_name(instance, source, label, target)] = from_words(words)

    def _rows_by_listing(self, bounded: BoundedPlans[Any], uses: Counter[str]) -> Iterator[Count]:
        def finite() -> Iterator[Count]:
            for cost, plans in itertools.groupby(bounded.plans(), key=cost_of):
                number = 0
                for plan in plans:
                    number += 1
                    if self.by_action:
                        uses.update(set(bounded.plan_set.steps(plan.actions)))
                yield Count(cost, number)

        return heapq.merge(
            finite(), [Count(bounded.instance.cost(cost), math.inf) for cost in bounded.infinite], key=cost_of
        )


def count(
    task: Problem[Any],
    *,
    quality: Number | None = CountRequest.quality,
    max_cost: Number | None = CountRequest.max_cost,
    by_action: bool = CountRequest.by_action,
    loopless: bool = CountRequest.loopless,
    unordered: bool = CountRequest.unordered,
    order_of: Iterable[Any] = CountRequest.order_of,
    compare: Iterable[Any] = CountRequest.compare,
    minimal: bool = CountRequest.minimal,
    minimal_sets: bool = CountRequest.minimal_sets,
    heuristic: HeuristicChoice = CountRequest.heuristic,
    using: Iterable[Any] = CountRequest.using,
    avoiding: Iterable[Any] = CountRequest.avoiding,
    keep_all_actions: bool = CountRequest.keep_all_actions,
    time_limit: float | str | None = CountRequest.time_limit,
    memory_limit: int | str | None = CountRequest.memory_limit,
    threads: int | None = CountRequest.threads,
) -> Counts:
    """Count exactly how many plans there are of each cost within a bound.

    Without `quality` and `max_cost`, the optimal plans are counted. The plans are not listed one by one, so the counts
    may be huge. Only `loopless`, `unordered`, `compare`, `minimal`, `minimal_sets` and actions that share a name can
    make it necessary to list them.

    Args:
        task: A task from `load`, or a `Graph`.
        quality: Take only the plans that cost at most this many times the optimum. It must be at least 1.
        max_cost: Take only the plans that cost at most this much.
        by_action: Also count, for each action, how many of the plans use it.
        loopless: Take only the plans that visit no state twice.
        unordered: Take one plan for each multiset of actions, so that reorderings count as one plan.
        order_of: With `unordered`, the order of the steps that match one of these patterns still counts.
        compare: Like `unordered`, but compare only the steps that match one of these patterns. An argument `_`, as in
            `"drive _ * *"`, matches anything and is then ignored.
        minimal: Like `unordered`, but also leave out a plan whose multiset contains that of a plan that costs no more.
        minimal_sets: Like `minimal`, but compare sets of actions, so that repeating an action makes no difference.
        heuristic: The name of a heuristic, or a function that maps a state to a lower bound on its cost to the goal.
            For a task the names are `auto`, `blind`, `hmax`, `lmcut` and `scp`. Each kind of graph has its own.
        using: Take only the plans that have a step for each of these patterns, such as `"drive * depot"`.
        avoiding: Take only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        An iterator over rows with a `cost` and a `count`, cheapest first. A count is `math.inf` if those plans can go
        round a cycle that costs nothing. With `by_action`, the iterator's attribute `by_action` holds a dictionary of
        the actions' counts once the iterator has ended.

    Raises:
        OptionError: If an option is wrong, or cannot go with another. While iterating, also if the heuristic is
            unknown, if a pattern can match no action, or if the question cannot be answered for infinitely many plans,
            as with `by_action`.
        InputError: While iterating, if a cost is negative or the costs are too large to add up.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> [(row.cost, row.count) for row in ks.count(task, max_cost=15)]
        [(13, 1), (14, 2), (15, 8)]
    """
    return cast(Counts, CountRequest(locals()).answer(task))
