"""Drawing plans at random from all within a cost bound."""

from __future__ import annotations

import bisect
import itertools
import random
from collections.abc import Iterable, Iterator
from typing import Any

from planning_ksearch import _core
from planning_ksearch.model.problem import HeuristicChoice, Instance, Problem, Result
from planning_ksearch.runtime.bulk import release_later
from planning_ksearch.runtime.checks import Number, integer, positive_integer
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.topk.bounded_plans import BoundedPlans, BoundedPlansRequest
from planning_ksearch.search.topk.search import next_batch_size

_WORD = 64
_BUCKETS = 1024


class SampleRequest(BoundedPlansRequest):
    n = Option(..., positive_integer, "how many plans", metavar="N", parse=int)
    seed = Option(0, integer, "the same seed gives the same plans", metavar="S", parse=int)

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        def batches() -> Batches[Any]:
            instance = self.prepare(problem, run)
            if self.plan_set_options == ["loopless"] and (plans := self._rejection_sample(instance)):
                yield plans
                return "solved"
            bounded = BoundedPlans(instance, self, rankable=True)
            if bounded.status != "solved":
                return bounded.status
            bounded.refuse_infinite("no draw is uniform")
            if bounded.must_list:
                yield (plans := _reservoir_sample(bounded.plans(), self.n, self.seed))
                return "exhausted" if bounded.status == "solved" and len(plans) < self.n else bounded.status
            paths = _RankedPaths(bounded)
            for batch in paths.at(_draw_ranks(self.n, paths.total, self.seed, run.budget)):
                yield instance.results(batch)
            return "exhausted" if paths.total < self.n else "solved"

        return Results(run, batches())

    def _rejection_sample(self, instance: Instance[Result]) -> list[Result] | None:
        """Draw from all paths and keep the loopless ones. None if too few are loopless, or if that cannot be done."""
        if self.using or instance.ambiguous or self.bound.quality == 1:
            return None
        try:
            bounded = BoundedPlans(instance, self.but(loopless=False), rankable=True, symmetries=False)
        except _core.CostOverflow:  # the plans that cost too much may all have loops
            return None
        if bounded.status != "solved" or bounded.infinite:
            return None
        paths, start = _RankedPaths(bounded), bounded.astar.space.initial_state()
        for draws in (2 * self.n, 16 * self.n, 128 * self.n):
            loopless = (
                plan
                for batch in paths.at(_draw_ranks(draws, paths.total, self.seed, instance.run.budget))
                for i, plan in enumerate(instance.results(batch))
                if len({start, *(states := batch.states(i))}) > len(states)
            )
            if len(plans := _reservoir_sample(loopless, self.n, self.seed + 1)) == self.n:
                return plans
        return None


class _RankedPaths:
    """The counted paths, numbered from the cheapest."""

    def __init__(self, bounded: BoundedPlans[Any]) -> None:
        assert bounded.counter is not None
        self._counter, self._budget = bounded.counter, bounded.instance.run.budget
        self._starts = [0, *itertools.accumulate(int(paths) for _, paths in bounded.paths(self._budget))]
        self.total = self._starts[-1]

    def at(self, ranks: Iterator[int]) -> Iterator[_core.PathBatch]:
        size, starts = 1, self._starts
        while rows := [(bisect.bisect_right(starts, rank) - 1, rank) for rank in itertools.islice(ranks, size)]:
            batch = self._counter.unrank([(row, _words(rank - starts[row])) for row, rank in rows], self._budget)
            size = next_batch_size(size, batch)
            yield batch


def sample(
    task: Problem[Result],
    n: int,
    *,
    quality: Number | None = SampleRequest.quality,
    max_cost: Number | None = SampleRequest.max_cost,
    seed: int = SampleRequest.seed,
    loopless: bool = SampleRequest.loopless,
    unordered: bool = SampleRequest.unordered,
    order_of: Iterable[Any] = SampleRequest.order_of,
    compare: Iterable[Any] = SampleRequest.compare,
    minimal: bool = SampleRequest.minimal,
    minimal_sets: bool = SampleRequest.minimal_sets,
    heuristic: HeuristicChoice = SampleRequest.heuristic,
    using: Iterable[Any] = SampleRequest.using,
    avoiding: Iterable[Any] = SampleRequest.avoiding,
    keep_all_actions: bool = SampleRequest.keep_all_actions,
    time_limit: float | str | None = SampleRequest.time_limit,
    memory_limit: int | str | None = SampleRequest.memory_limit,
    threads: int | None = SampleRequest.threads,
) -> Results[Result]:
    """Draw distinct plans uniformly at random from all plans within a cost bound.

    Without `quality` and `max_cost`, the plans are drawn from the optimal ones.

    Args:
        task: A task from `load`, or a `Graph`.
        n: How many plans to draw.
        quality: Take only the plans that cost at most this many times the optimum. It must be at least 1.
        max_cost: Take only the plans that cost at most this much.
        seed: The seed of the random numbers. The same seed gives the same plans.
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
        An iterator over the plans, cheapest first. If fewer than `n` exist, it gives them all and its `status` is
        `exhausted`.

    Raises:
        OptionError: If an option is wrong, or cannot go with another. While iterating, also if the heuristic is
            unknown, if a pattern can match no action, or if infinitely many plans lie within the bound.
        InputError: While iterating, if a cost is negative or the costs are too large to add up.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> plans = list(ks.sample(task, 3, max_cost=20, seed=7))
        >>> len(set(plans)), all(plan.cost <= 20 for plan in plans)
        (3, True)
    """
    return SampleRequest(locals()).answer(task)


def _reservoir_sample(plans: Iterable[Result], n: int, seed: int) -> list[Result]:
    """Draw `n` of the plans uniformly and keep their order, without holding the others in memory."""
    generator, kept = random.Random(seed), list[tuple[int, Result]]()
    for rank, plan in enumerate(plans):
        if rank < n:
            kept.append((rank, plan))
        elif (place := generator.randint(0, rank)) < n:
            kept[place] = rank, plan
    return [plan for _, plan in sorted(kept)]


def _draw_ranks(n: int, total: int, seed: int, budget: Budget) -> Iterator[int]:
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
