"""Drawing plans at random from all within a cost bound."""

from __future__ import annotations

import bisect
import itertools
import random
from collections.abc import Iterable, Iterator
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.bulk import release_later
from planning_ksearch.runtime.checks import Number, integer, positive_integer
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.astar import explore
from planning_ksearch.search.topk.counting import CountRequest, from_words
from planning_ksearch.search.topk.search import next_batch_size

_WORD = 64
_BUCKETS = 1024


class SampleRequest(CountRequest):
    n = Option(..., positive_integer, "how many plans", metavar="N", parse=int)
    seed = Option(0, integer, "the same seed gives the same plans", metavar="S", parse=int)

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        n, seed = self.n, self.seed

        def batches() -> Batches[Any]:
            instance = self.prepare(problem, run)
            explored = explore(instance, self)
            if explored is None:
                return "unsolvable"
            counter = _core.topk.Counter(explored[0], rankable=True)
            counter.count(explored[1], run.budget)
            starts = [0]
            for cost, words in run.budget.watch(counter.counts()):
                if words is None:
                    raise _infinite(instance.cost(cost))
                starts.append(starts[-1] + from_words(words))
            if instance.ambiguous:
                plans = list(self._listing(instance, self.bound))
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


def sample(
    task: Problem[Result],
    n: int,
    *,
    quality: Number | None = SampleRequest.quality,
    max_cost: Number | None = SampleRequest.max_cost,
    seed: int = SampleRequest.seed,
    heuristic: HeuristicChoice = SampleRequest.heuristic,
    using: Iterable[Any] = SampleRequest.using,
    avoiding: Iterable[Any] = SampleRequest.avoiding,
    keep_all_actions: bool = SampleRequest.keep_all_actions,
    time_limit: float | str | None = SampleRequest.time_limit,
    memory_limit: int | str | None = SampleRequest.memory_limit,
    threads: int | None = SampleRequest.threads,
) -> Results[Result]:
    """`n` distinct plans, drawn uniformly from all within the bound and listed cheapest first.

    With no bound, optimal plans. If fewer than `n` exist, all are returned and the status is `exhausted`.
    """
    return SampleRequest(locals()).answer(task)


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


def _words(number: int) -> list[int]:
    return [number >> shift & (1 << _WORD) - 1 for shift in range(0, number.bit_length(), _WORD)]
