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
                bounded.refuse_infinite("dearer plans cannot be told from their reorderings")
            if self.by_action and bounded.status in ("solved", "unsolvable"):
                labels = run.budget.watch(range(len(bounded.instance.action_ids)))
                uses.update({action_name(bounded.instance, 0, label, 0): 0 for label in labels})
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
                        uses.update(set(plan.actions))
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
    """The exact number of plans of each cost within the bound, cheapest first. With no bound, the optimal plans.

    With `by_action`, the results' `by_action` says after the last row how many of all these plans use each action.
    The plan sets are those of `top_k`; their plans are counted by listing them.

    >>> from planning_ksearch import load
    >>> task = load("(define (domain d) (:predicates (on)) (:action a :effect (on)) (:action b :effect (on)))",
    ...             "(define (problem p) (:domain d) (:init) (:goal (on)))")
    >>> list(count(task, max_cost=100))[-1].count == 2**100
    True
    >>> counts = count(task, max_cost=2, by_action=True)
    >>> [row.count for row in counts], counts.by_action
    ([2, 4], {'a': 4, 'b': 4})
    """
    return cast(Counts, CountRequest(locals()).answer(task))
