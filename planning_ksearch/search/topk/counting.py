"""Counting the plans within a cost bound, and drawing from them at random."""

from __future__ import annotations

import bisect
import itertools
import math
import random
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.guide import Freedom
from planning_ksearch.model.problem import HeuristicChoice, Instance, Number, Problem, Result
from planning_ksearch.runtime.bulk import release_later
from planning_ksearch.runtime.checks import positive_integer
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.request import CostBound, check_problem
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.search import Query, TopK, next_batch_size

_WORD = 64
_BUCKETS = 1024


@dataclass(frozen=True, slots=True)
class Count:
    """How many plans have exactly this cost: an integer, or `math.inf`."""

    cost: Number
    count: int | float


def count(
    task: Problem[Any],
    *,
    quality: Number | None = None,
    max_cost: Number | None = None,
    heuristic: HeuristicChoice = "auto",
    keep_all_actions: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Results[Count]:
    """The exact number of plans of each cost within the bound, cheapest first. With no bound, the optimal plans.

    >>> from planning_ksearch import load
    >>> task = load("(define (domain d) (:predicates (on)) (:action a :effect (on)) (:action b :effect (on)))",
    ...             "(define (problem p) (:domain d) (:init) (:goal (on)))")
    >>> list(count(task, max_cost=100))[-1].count == 2**100
    True
    """
    check_problem(task)
    bound = CostBound.of(quality, max_cost) or CostBound.of(1, None)
    run = Run(time_limit, memory_limit)

    def batches() -> Batches[Count]:
        instance = task._prepare(run, keep_all_actions=keep_all_actions)
        explored = _explore(instance, bound, heuristic)
        if explored is None:
            return "unsolvable"
        counter, status = _core.topk.Counter(explored[0], rankable=False), "solved"
        try:
            counter.count(explored[1], run.budget)
        except LimitReached as limit:
            status = limit.status
        # Printing counts of thousands of digits can take longer than finding them.
        rows = (
            Count(instance.cost(cost), math.inf if words is None else _number(words))
            for cost, words in run.budget.lenient().watch(counter.counts())
        )
        for row in _recount(list(rows), instance, heuristic) if instance.ambiguous else rows:
            yield [row]
        return status

    return Results(run, batches())


def sample(
    task: Problem[Result],
    n: int,
    *,
    quality: Number | None = None,
    max_cost: Number | None = None,
    seed: int = 0,
    heuristic: HeuristicChoice = "auto",
    keep_all_actions: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Results[Result]:
    """`n` distinct plans, drawn uniformly from all within the bound and listed cheapest first.

    With no bound, optimal plans. If fewer than `n` exist, all are returned and the status is `exhausted`.
    """
    check_problem(task)
    n = positive_integer("the sample size", n)
    bound = CostBound.of(quality, max_cost) or CostBound.of(1, None)
    if not isinstance(seed, int):
        raise OptionError(f"the seed must be a whole number, not {seed!r}")
    run = Run(time_limit, memory_limit)

    def batches() -> Batches[Result]:
        instance = task._prepare(run, keep_all_actions=keep_all_actions)
        explored = _explore(instance, bound, heuristic)
        if explored is None:
            return "unsolvable"
        counter = _core.topk.Counter(explored[0], rankable=True)
        counter.count(explored[1], run.budget)
        starts = [0]
        for cost, words in run.budget.watch(counter.counts()):
            if words is None:
                raise _infinite(instance.cost(cost))
            starts.append(starts[-1] + _number(words))
        if instance.ambiguous:
            plans = list(_listing(instance, bound, heuristic))
            for rank in _draw(n, len(plans), seed, run.budget):
                yield [plans[rank]]
            return "exhausted" if len(plans) < n else "solved"
        ranks = _draw(n, starts[-1], seed, run.budget)
        size = 1
        while rows := [(bisect.bisect_right(starts, rank) - 1, rank) for rank in itertools.islice(ranks, size)]:
            batch = counter.unrank([(row, _words(rank - starts[row])) for row, rank in rows], run.budget)
            size = next_batch_size(size, batch)
            yield instance.results(batch)
        return "exhausted" if starts[-1] < n else "solved"

    return Results(run, batches())


def _explore(
    instance: Instance[Any], bound: CostBound, heuristic: HeuristicChoice
) -> tuple[_core.topk.AStar, int] | None:
    """A search that has seen every plan within the bound, and that bound in units. None if there is no plan at all."""
    run = instance.run
    guide = instance.guide(heuristic, Freedom.ALL)
    try:
        while True:
            astar = guide.start(0, run.budget)
            run.track(astar)
            while True:
                solved = astar.optimum < _core.INFINITY
                units = bound.units(instance, astar.optimum if solved else None)
                if astar.bound > units:
                    return (astar, units) if solved or astar.bound < _core.INFINITY else None
                paused = not astar.explore(units, guide.pause_at, run.budget, to_first_goal=not solved)
                if paused and guide.improve(astar, may_restart=True):
                    break
    except _core.InconsistentHeuristic as seen:
        raise instance.inconsistency(*seen.args) from None


def _listing(instance: Instance[Result], bound: CostBound, heuristic: HeuristicChoice) -> Iterator[Result]:
    """All plans within the bound. Where schemas with one name overlap, paths outnumber plans and cannot be counted."""
    return itertools.chain.from_iterable(TopK(instance.branch(), Query(bound=bound, heuristic=heuristic)).batches())


def _recount(paths: list[Count], instance: Instance[Any], heuristic: HeuristicChoice) -> Iterator[Count]:
    """From counts of paths to counts of plans. A plan has finitely many paths, so an infinite count stands."""
    finite = list(itertools.takewhile(lambda row: row.count != math.inf, paths))
    if finite:
        listing = _listing(instance, CostBound.of(None, finite[-1].cost), heuristic)
        for cost, plans in itertools.groupby(listing, key=lambda plan: plan.cost):
            yield Count(cost, sum(1 for _ in plans))
    for row in paths[len(finite) :]:
        if row.count != math.inf:
            raise OptionError(
                f"cannot count the plans of cost {row.cost}: actions with one name overlap, so plans must be listed, "
                "and infinitely many cheaper ones come first; give those actions different names, or lower the bound"
            )
        yield row


def _infinite(cost: Number) -> OptionError:
    return OptionError(
        f"infinitely many plans cost {cost}, because a cycle of actions costs nothing, so no draw is uniform; "
        "lower the bound below that cost, or give those actions a cost"
    )


def _draw(n: int, total: int, seed: int, budget: Budget) -> Iterator[int]:
    """Distinct ranks in rising order, by Floyd's algorithm, since `random.sample` cannot take a range this long.

    They are held in buckets, so that no single step of growing or sorting can overrun a limit.
    """
    generator, buckets = random.Random(seed), [set[int]() for _ in range(_BUCKETS)]
    width = total // _BUCKETS + 1
    try:
        for top in budget.watch(range(max(0, total - n), total)):
            rank = generator.randint(0, top)
            rank = top if rank in buckets[rank // width] else rank
            buckets[rank // width].add(rank)
        for bucket in buckets:
            yield from budget.watch(sorted(bucket))
    finally:
        release_later(*buckets)


def _number(words: list[int]) -> int:
    return int.from_bytes(struct.pack(f"<{len(words)}Q", *words), "little")


def _words(number: int) -> list[int]:
    return [number >> shift & (1 << _WORD) - 1 for shift in range(0, number.bit_length(), _WORD)]
