"""Counting the plans within a cost bound."""

from __future__ import annotations

import itertools
import math
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.problem import HeuristicChoice, Instance, Problem, Result
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.request import BoundedRequest, CostBound
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.astar import explore
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.search import TopK


@dataclass(frozen=True, slots=True)
class Count:
    """How many plans have exactly this cost: an integer, or `math.inf`."""

    cost: Number
    count: int | float


class CountRequest(BoundedRequest):
    @property
    def bound(self) -> CostBound:
        return super().bound or CostBound(Fraction(1))

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        def batches() -> Batches[Count]:
            instance = self.prepare(problem, run)
            explored = explore(instance, self)
            if explored is None:
                return "unsolvable"
            counter, status = _core.topk.Counter(explored[0], rankable=False), "solved"
            try:
                counter.count(explored[1], run.budget)
            except LimitReached as limit:
                status = limit.status
            # Printing counts of thousands of digits can take longer than finding them.
            rows = (
                Count(instance.cost(cost), math.inf if words is None else from_words(words))
                for cost, words in run.budget.lenient().watch(counter.counts())
            )
            for row in self._recount(list(rows), instance) if instance.ambiguous else rows:
                yield [row]
            return status

        return Results(run, batches())

    def _listing(self, instance: Instance[Result], bound: CostBound) -> Iterator[Result]:
        """Where schemas with one name overlap, paths outnumber plans, so the plans must be listed."""
        request = TopKRequest({"quality": bound.quality, "max_cost": bound.max_cost, "heuristic": self.heuristic})
        return itertools.chain.from_iterable(TopK(instance.branch(), request).batches())

    def _recount(self, paths: list[Count], instance: Instance[Any]) -> Iterator[Count]:
        """From counts of paths to counts of plans. A plan has finitely many paths, so an infinite count stands."""
        finite = list(itertools.takewhile(lambda row: row.count != math.inf, paths))
        if finite:
            listing = self._listing(instance, CostBound(None, Fraction(finite[-1].cost)))
            for cost, plans in itertools.groupby(listing, key=lambda plan: plan.cost):
                yield Count(cost, sum(1 for _ in plans))
        for row in paths[len(finite) :]:
            if row.count != math.inf:
                raise OptionError(
                    f"cannot count the plans of cost {row.cost}: actions with one name overlap, so plans must be "
                    "listed, and infinitely many cheaper ones come first; rename those actions, or lower the bound"
                )
            yield row


def count(
    task: Problem[Any],
    *,
    quality: Number | None = CountRequest.quality,
    max_cost: Number | None = CountRequest.max_cost,
    heuristic: HeuristicChoice = CountRequest.heuristic,
    using: Iterable[Any] = CountRequest.using,
    avoiding: Iterable[Any] = CountRequest.avoiding,
    keep_all_actions: bool = CountRequest.keep_all_actions,
    time_limit: float | str | None = CountRequest.time_limit,
    memory_limit: int | str | None = CountRequest.memory_limit,
    threads: int | None = CountRequest.threads,
) -> Results[Count]:
    """The exact number of plans of each cost within the bound, cheapest first. With no bound, the optimal plans.

    >>> from planning_ksearch import load
    >>> task = load("(define (domain d) (:predicates (on)) (:action a :effect (on)) (:action b :effect (on)))",
    ...             "(define (problem p) (:domain d) (:init) (:goal (on)))")
    >>> list(count(task, max_cost=100))[-1].count == 2**100
    True
    """
    return CountRequest(locals()).answer(task)


def from_words(words: list[int]) -> int:
    return int.from_bytes(struct.pack(f"<{len(words)}Q", *words), "little")
