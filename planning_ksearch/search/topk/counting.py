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
from planning_ksearch.search.topk.census import Census, CensusRequest, cost_of, from_words
from planning_ksearch.search.topk.plan_sets import action_name, edges_or_actions


@dataclass(frozen=True, slots=True)
class Count:
    """How many plans have exactly this cost: an integer, or `math.inf`."""

    cost: Number
    count: int | float


class Counts(Results[Count]):
    """If it was asked for and the counting has ended within the limits, `by_action` has how many plans use each."""

    by_action: dict[str, int] | None = None


class CountRequest(CensusRequest):
    by_action = Option(False, flag, "also count, for each action, the plans that use it")

    def _answer(self, problem: Problem[Any], run: Run) -> Counts:
        def batches() -> Batches[Count]:
            census, uses = Census(self.prepare(problem, run), self, rankable=self.by_action), Counter[str]()
            if self.by_action:
                census.refuse_infinite("they cannot be counted by action")
            cut_short = census.end_at_first_infinite()
            for row in self._listed(census, uses) if census.must_list else self._counted(census, uses):
                yield [row]
                run.lower_bound = max(run.lower_bound, row.cost)
            if cut_short:
                census.refuse_infinite("dearer plans cannot be told from their reorderings")
            if self.by_action and census.status in ("solved", "unsolvable"):
                labels = run.budget.watch(range(len(census.instance.action_ids)))
                uses.update({action_name(census.instance, 0, label, 0): 0 for label in labels})
                answer.by_action = dict(sorted(uses.items(), key=lambda item: (-item[1], item[0])))
            return census.status

        counts = Counts(run, batches())
        answer = weakref.proxy(counts)  # dropping the results must free the search at once
        return counts

    def _counted(self, census: Census[Any], uses: Counter[str]) -> Iterator[Count]:
        instance, budget = census.instance, census.instance.run.budget
        # Printing counts of thousands of digits can take longer than finding them.
        yield from (Count(instance.cost(cost), paths) for cost, paths in census.paths(budget.lenient()))
        if self.by_action and census.counter is not None and census.status == "solved":
            for source, label, target, words in budget.watch(census.counter.uses(edges_or_actions(instance), budget)):
                uses[action_name(instance, source, label, target)] = from_words(words)

    def _listed(self, census: Census[Any], uses: Counter[str]) -> Iterator[Count]:
        def finite() -> Iterator[Count]:
            for cost, plans in itertools.groupby(census.plans(), key=cost_of):
                number = 0
                for plan in plans:
                    number += 1
                    if self.by_action:
                        uses.update(set(plan.actions))
                yield Count(cost, number)

        return heapq.merge(
            finite(), [Count(census.instance.cost(cost), math.inf) for cost in census.infinite], key=cost_of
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
