"""The best plan when costs are known only through layers of ever dearer estimators."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import EstimatorError, LimitReached, OptionError
from planning_ksearch.model.problem import HeuristicChoice, Number, Problem, Result
from planning_ksearch.runtime.checks import check_choice, exact, positive_integer
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.estimation.auto import Auto
from planning_ksearch.search.estimation.beauty import a_beauty, beauty
from planning_ksearch.search.estimation.layers import Estimator, check_listed_actions, resolve
from planning_ksearch.search.estimation.oracle import CallLimit, Oracle
from planning_ksearch.search.estimation.progress import Iteration, Progress
from planning_ksearch.search.request import check_problem
from planning_ksearch.search.results import Batches, Results

__all__ = ["Estimator", "Iteration", "estimate"]

ALGORITHMS = ("auto", "a-beauty", "beauty", "ei-ucs")


def estimate(
    task: Problem[Result],
    estimators: Sequence[Estimator | Callable[..., Any]] | str | os.PathLike[str],
    *,
    seed: int | None = None,
    algorithm: str = "auto",
    max_iterations: int | None = None,
    threshold: Number | None = None,
    l_est: Number | None = None,
    l_prune: Number | None = None,
    heuristic: HeuristicChoice = "auto",
    state_dependent: bool = False,
    cache: str | os.PathLike[str] | None = None,
    max_calls: int | Sequence[int | None] | None = None,
    resolution: Number = 1e-6,
    keep_all_actions: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Results[Iteration[Result]]:
    """Ever closer bounds on l*, the smallest tightest lower bound of any plan, each with the best plan so far.

    The last iteration is the answer. `estimators` are the layers, cheapest first: functions or `Estimator`s, the path
    of a TOML config, or `"paper"` with a `seed`. `state_dependent` has every layer called for each edge anew.

    `algorithm` is `auto`, which takes a `heuristic`, or one of Weiss, Felner and Kaminka's: `ei-ucs`, `beauty` with
    `l_est` and `l_prune`, or `a-beauty`, whose last iteration is number `max_iterations` or follows the one in which
    upper / lower falls to `threshold`.

    `cache` is an SQLite file that keeps estimates between runs. `max_calls` limits the calls, in all or by layer, and
    ends the stream with the status `budget`. Bounds are rounded to multiples of `resolution`.

    >>> from planning_ksearch import load
    >>> task = load("(define (domain d) (:predicates (on)) (:action switch :effect (on)))",
    ...             "(define (problem p) (:domain d) (:init) (:goal (on)))")
    >>> *_, best = estimate(task, [lambda action: 1, lambda action: (4, 6)])
    >>> best.plan.actions, best.lower_bound, best.cost_interval, float(best.suboptimality)
    (('switch',), 4, (4, 6), 1.5)
    """
    check_problem(task)
    check_choice("algorithm", algorithm, ALGORITHMS)
    for name, given, owner in (
        ("max_iterations", max_iterations is not None, "a-beauty"),
        ("threshold", threshold is not None, "a-beauty"),
        ("l_est", l_est is not None, "beauty"),
        ("l_prune", l_prune is not None, "beauty"),
        ("heuristic", heuristic != "auto", "auto"),
    ):
        if given and algorithm != owner:
            raise OptionError(f"{name} is an option of the algorithm {owner}, not of {algorithm}")
    cap = None if max_iterations is None else positive_integer("max_iterations", max_iterations)
    ratio = exact("the threshold", threshold, 1)
    thresholds = exact("l_est", l_est, 0), exact("l_prune", l_prune, 0)
    steps = _steps_in_one(resolution)
    run = Run(time_limit, memory_limit)
    layers = resolve(estimators, seed, state_dependent, identify=cache is not None)
    limit = CallLimit.of(max_calls, len(layers))
    run.details.update(algorithm=algorithm, lower_bound=0)
    run.details.update({name: [0] * len(layers) for name in ("applications", "calls", "cached")})

    def batches() -> Batches[Iteration[Result]]:
        # Every atom is relevant to an estimator that sees the state, so no action is useless.
        whole = keep_all_actions or any(layer.reads_state for layer in layers)
        instance = task._prepare(run, keep_all_actions=whole)
        check_listed_actions(layers, instance)
        with ExitStack() as stack:
            stack.callback(run.track, None)  # the search holds the run in turn, where the collector cannot see it
            store = None
            if cache is not None:
                from planning_ksearch.search.estimation.cache import Cache

                store = stack.enter_context(closing(Cache(os.fspath(cache), instance.fingerprint())))
            oracle = Oracle(instance, layers, math.lcm(steps, instance.cost_scale), limit, store)
            progress = Progress(instance, oracle, by_edge=algorithm != "auto")
            if algorithm == "auto":
                iterations = Auto(progress, heuristic).iterations()
            elif algorithm == "a-beauty":
                iterations = a_beauty(progress, cap, ratio)
            else:
                iterations = beauty(progress, *thresholds, indifferent=algorithm == "ei-ucs")
            yield from _keeping_the_best(iterations, progress)
            return progress.status

    return Results(run, batches())


def _keeping_the_best(
    iterations: Iterator[Iteration[Result]], progress: Progress[Result]
) -> Iterator[list[Iteration[Result]]]:
    """What was found since the last iteration is handed out even if a limit or an error ends the search."""
    try:
        for iteration in iterations:
            yield [iteration]
    except (LimitReached, MemoryError, EstimatorError) as stop:
        yield list(progress.news())
        if isinstance(stop, EstimatorError):
            stop.best = progress.last
        raise
    yield list(progress.news())


def _steps_in_one(resolution: object) -> int:
    step = exact("the resolution", resolution, 0)
    if step is None or step.numerator != 1 or step < Fraction(1, 10**15):
        raise OptionError(f"the resolution must divide 1 and be at least 1e-15, as 0.001 does, not {resolution!r}")
    return step.denominator
