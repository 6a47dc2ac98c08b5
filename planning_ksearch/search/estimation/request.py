"""The request for the best plan under estimators, and the choice of its algorithm."""

from __future__ import annotations

import functools
import math
import os
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

from planning_ksearch._core import INFINITY
from planning_ksearch.errors import EstimatorError, LimitReached, OptionError
from planning_ksearch.estimators.calling.call_limit import CallLimit
from planning_ksearch.estimators.calling.caller import Caller
from planning_ksearch.estimators.calling.supervisor import Supervisor
from planning_ksearch.estimators.calling.threads import Threads
from planning_ksearch.estimators.configs import layers as configs
from planning_ksearch.estimators.layers import Estimator, Layer, check_listed_actions, resolve
from planning_ksearch.estimators.oracle import Oracle
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import (
    Number,
    anything,
    at_least,
    exact,
    file_name,
    flag,
    integer,
    optional,
    positive_integer,
    shown,
    word,
)
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.approximation import suboptimality
from planning_ksearch.search.estimation.auto import Auto
from planning_ksearch.search.estimation.beauty import a_beauty, beauty
from planning_ksearch.search.estimation.progress import Iteration, Progress
from planning_ksearch.search.request import BoundedRequest
from planning_ksearch.search.results import Batches, Results

if TYPE_CHECKING:
    from planning_ksearch.search.estimation.quick import QuickEstimation
    from planning_ksearch.tasks.instance import TaskInstance

ALGORITHMS = ("auto", "a-beauty", "beauty", "ei-ucs")
# The options that only one algorithm takes.
_OPTION_ALGORITHMS = {
    "max_iterations": "a-beauty",
    "threshold": "a-beauty",
    "l_est": "beauty",
    "l_prune": "beauty",
    "heuristic": "auto",
    "quick": "auto",
    "k": "auto",
    "quality": "auto",
    "max_cost": "auto",
}


def _parse_calls(text: str) -> int | list[int | None] | None:
    try:
        limits = [None if part.strip().lower() == "inf" else int(part) for part in text.split(",")]
    except ValueError:
        raise OptionError(f"expected a number, or one a layer as in inf,500,20, not {text!r}") from None
    return limits if len(limits) > 1 else limits[0]


def _resolution(what: str, value: object) -> Fraction:
    step = exact(what, value, 0)
    if step is None or step.numerator != 1 or step < Fraction(1, 10**15):
        raise OptionError(f"{what} must divide 1 and be at least 1e-15, as 0.001 does, not {shown(value)}")
    return step


class EstimateRequest(BoundedRequest):
    estimators = Option(
        ..., anything, "the paper's synthesis, a config of layers or a table of bounds", metavar="paper|TOML|CSV"
    )
    k = Option(
        None, optional(positive_integer), "the N plans with the smallest tightest bounds", metavar="N", parse=int
    )
    quick = Option(False, flag, "take the first plan that is found, and ask the estimators only about its steps")
    suboptimality = Option(
        None, at_least(1), "stop at a plan that is proved to cost at most B times the true optimum", metavar="B"
    )
    workers = Option(
        None, optional(positive_integer), "make up to N calls at once (default: 1)", metavar="N", parse=int
    )
    seed = Option(None, optional(integer), "of the paper's synthesis (default: 0)", metavar="S", parse=int)
    state_dependent = Option(False, flag, "call every layer anew in every state")
    algorithm = Option("auto", word, "our lazy search, or one of the paper's", choices=ALGORITHMS)
    max_iterations = Option(
        None, optional(positive_integer), "a-beauty: make iteration N the last, and optimal", metavar="N", parse=int
    )
    threshold = Option(
        None, at_least(1), "a-beauty: make the next iteration the last once upper / lower is at most R", metavar="R"
    )
    l_est = Option(None, at_least(0), "beauty: beyond this cost, apply only one estimator to an edge", metavar="C")
    l_prune = Option(None, at_least(0), "beauty: drop paths beyond this cost", metavar="C")
    cache = Option(
        None, optional(file_name), "keep estimates in this SQLite file, and pay for none twice", metavar="FILE"
    )
    max_calls = Option(
        None, anything, "stop after N calls; or by layer, as in inf,500,20", metavar="N", parse=_parse_calls
    )
    resolution = Option(1e-6, _resolution, "round bounds to multiples of R", metavar="R")
    # A thread for the search and the estimators, which can be left behind if a call hangs.
    worker: Threads | None = None

    @property
    def ranks(self) -> bool:
        """Whether the answer is a list of the best plans, and not the bounds closing in on one."""
        return bool(self.bound) or (self.k is not None and self.suboptimality is None and not self.quick)

    def check(self) -> None:
        for name, owner in _OPTION_ALGORITHMS.items():
            default = self.declared[name].default
            if self.given.get(name, default) != default and self.algorithm != owner:
                raise OptionError(f"{self.spell(name)} is an option of the algorithm {owner}, not of {self.algorithm}")
        if self.quick and self.suboptimality is not None:
            raise OptionError(
                f"{self.spell('quick')} cannot go with {self.spell('suboptimality')}: each says when the search ends, "
                "so choose one"
            )
        if (self.quick or self.suboptimality is not None) and (self.k not in (None, 1) or self.bound):
            name = self.spell("quick" if self.quick else "suboptimality")
            others = f"{self.spell('k')}, {self.spell('quality')} or {self.spell('max_cost')}"
            raise OptionError(f"{name} asks for one plan, and cannot go with {others}")

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        run.details.update(algorithm=self.algorithm, lower_bound=0, applications=[], calls=[], cached=[])
        run.is_approximate = self.quick
        preset = isinstance(self.estimators, str) and self.estimators == "paper"
        supervisor = Supervisor(run.budget, run.tuning.estimation, None if preset else self.worker)
        try:
            # Loading may import the user's modules, which can hang as a call can.
            load = functools.partial(self._layers, run.budget.with_grace())
            layers = load() if preset else supervisor.search(supervisor.call, load)
            call_limit = CallLimit(self.max_calls, len(layers))
        except BaseException as error:
            supervisor.close()
            if isinstance(error, LimitReached):
                return Results(run, _no_answers(error.status))
            raise
        run.details.update({name: [0] * len(layers) for name in ("applications", "calls", "cached")})
        results = Results(run, self._batches(problem, run, layers, call_limit, supervisor))
        weakref.finalize(results, supervisor.close)  # in case the search never starts
        return results

    def _layers(self, budget: Budget) -> list[Layer]:
        layers = resolve(self.estimators, self.seed, budget)
        if self.cache is not None:
            from planning_ksearch.estimators.cache.identity import identified

            layers = [identified(layer, index) for index, layer in enumerate(layers)]
        return [replace(each, per_edge=each.per_edge or self.state_dependent, workers=self.workers) for each in layers]

    def _batches(
        self, problem: Problem[Any], run: Run, layers: list[Layer], call_limit: CallLimit, supervisor: Supervisor
    ) -> Batches[Any]:
        with closing(supervisor), ExitStack() as stack:
            # Every atom is relevant to an estimator that sees the state, so no action is useless.
            whole = self.keep_all_actions or any(layer.reads_state for layer in layers)
            instance = self.but(keep_all_actions=whole).prepare(problem, run)
            assert isinstance(instance, Estimable)
            check_listed_actions(layers, instance)
            stack.callback(run.track, None)  # the search holds the run in turn, where the collector cannot see it
            store = None
            if self.cache is not None:
                from planning_ksearch.estimators.cache.store import Cache

                store = stack.enter_context(closing(Cache(self.cache, instance.fingerprint(), run.budget)))
            heuristic = self.heuristic
            sees_states = callable(heuristic) or any(layer.per_edge for layer in layers)
            if self.ranks and instance.ambiguous and not sees_states:
                # Only a heuristic by name is built again as the costs rise.
                instance, heuristic = instance.merged(), "scp" if heuristic == "auto" else heuristic
            caller = Caller(layers, call_limit, supervisor)
            scale = math.lcm(self.resolution.denominator, instance.cost_scale)
            oracle = Oracle(instance, layers, scale, caller, store, monitored=bool(self.using))
            if self.quick and instance.has_plan_finder:
                quick = self._quick_estimation(cast("TaskInstance", instance), oracle)
                yield from _keeping_the_best(supervisor.stream(quick.iterations()), quick, run)
                return quick.status
            progress = Progress(instance, oracle, self.algorithm != "auto", self.suboptimality, supervisor.tuning)
            stack.callback(progress.publish)
            if self.ranks:
                from planning_ksearch.search.estimation.ranking import Ranking

                ranking = Ranking(Auto(progress, heuristic), self, self.k)
                status: str = yield from supervisor.stream(ranking.batches())
                return status
            yield from _keeping_the_best(supervisor.stream(self._iterations(progress)), progress, run)
            return "solved" if self.quick and progress.upper < INFINITY else progress.status

    def _quick_estimation(self, instance: TaskInstance, oracle: Oracle) -> QuickEstimation:
        from planning_ksearch.search.estimation.quick import QuickEstimation

        if self.heuristic != "auto":
            raise OptionError(
                f"{self.spell('quick')} cannot go with {self.spell('heuristic')} on a task: its greedy search has "
                "heuristics of its own"
            )
        return QuickEstimation(instance, oracle)

    def _iterations(self, progress: Progress[Result]) -> Iterator[Iteration[Result]]:
        if self.quick:
            return Auto(progress, self.heuristic).until_first_plan()
        if self.algorithm == "auto":
            return Auto(progress, self.heuristic).iterations()
        if self.algorithm == "a-beauty":
            return a_beauty(progress, self.max_iterations, self.threshold)
        return beauty(progress, self.l_est, self.l_prune, indifferent=self.algorithm == "ei-ucs")


def estimate(
    task: Problem[Result],
    estimators: Sequence[Estimator | configs.Layer | Callable[..., Any]] | configs.Config | str | os.PathLike[str],
    k: int | None = EstimateRequest.k,
    *,
    quality: Number | None = EstimateRequest.quality,
    max_cost: Number | None = EstimateRequest.max_cost,
    quick: bool = EstimateRequest.quick,
    suboptimality: Number | None = EstimateRequest.suboptimality,
    workers: int | None = EstimateRequest.workers,
    seed: int | None = EstimateRequest.seed,
    algorithm: str = EstimateRequest.algorithm,
    max_iterations: int | None = EstimateRequest.max_iterations,
    threshold: Number | None = EstimateRequest.threshold,
    l_est: Number | None = EstimateRequest.l_est,
    l_prune: Number | None = EstimateRequest.l_prune,
    heuristic: HeuristicChoice = EstimateRequest.heuristic,
    state_dependent: bool = EstimateRequest.state_dependent,
    cache: str | os.PathLike[str] | None = EstimateRequest.cache,
    max_calls: int | Sequence[int | None] | None = EstimateRequest.max_calls,
    resolution: Number = EstimateRequest.resolution,
    using: Iterable[Any] = EstimateRequest.using,
    avoiding: Iterable[Any] = EstimateRequest.avoiding,
    keep_all_actions: bool = EstimateRequest.keep_all_actions,
    time_limit: float | str | None = EstimateRequest.time_limit,
    memory_limit: int | str | None = EstimateRequest.memory_limit,
    threads: int | None = EstimateRequest.threads,
) -> Results[Iteration[Result]]:
    """Find the best plan when the costs of actions are known only through estimators.

    The estimators form layers, of which the later ones are more exact and more expensive to call. A plan's tightest
    lower bound is its cost after all layers have been applied, and l* is the smallest such bound of any plan. The
    search finds a plan with that bound, and makes as few expensive calls as it can.

    Args:
        task: A task from `load`, or a `Graph`.
        estimators: The layers, cheapest first. Give a list of functions, `Estimator`s and layers of configs, or a
            loaded config, or the path of a TOML config or a CSV table, or `"paper"` for the paper's synthetic layers.
        k: Find this many of the best plans.
        quality: Find the plans whose tightest lower bound is at most this many times l*.
        max_cost: Find the plans whose tightest lower bound is at most this.
        quick: Find a plan greedily, and ask the estimators only about its steps. The lower bound on l* may be weak. On
            a graph, stop at the first path that has been through all layers. It cannot go with `suboptimality`, a cost
            bound or a `k` above 1, and on a task it cannot go with `heuristic`.
        suboptimality: Stop at a plan that is proved to cost at most this many times the true optimum. It cannot go with
            a cost bound or with a `k` above 1.
        workers: How many calls may run at once. By default a layer makes one at a time, or as many as its own
            `concurrency` allows.
        seed: The seed of the paper's synthetic layers.
        algorithm: `auto`, or one of the paper's `a-beauty`, `beauty` and `ei-ucs`. Only `auto` takes `k`, `quality`,
            `max_cost`, `quick` and `heuristic`.
        max_iterations: For `a-beauty`, the number of the last iteration, which finds an optimal plan.
        threshold: For `a-beauty`, make the next iteration the last once the upper bound is at most this many times the
            lower bound.
        l_est: For `beauty`, stop applying further layers to an edge once the path through it costs more than this.
        l_prune: For `beauty`, drop the paths that cost more than this.
        heuristic: A name as for `top_k`, or a function that maps a state to a lower bound on its cost to the goal.
        state_dependent: Call every layer again in every state, instead of once for each action.
        cache: An SQLite file that keeps the estimates between runs.
        max_calls: The largest number of calls in all, or a list with a limit or None for each layer. When the calls run
            out, the status is `budget`.
        resolution: Bounds are rounded to multiples of this number, which must divide 1.
        using: Take only the plans that have a step for each of these patterns, such as `"drive * depot"`.
        avoiding: Take only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        An iterator over `Iteration`s. Each has the best plan so far and closer bounds on l*, and the last is the
        answer. With `k`, `quality` or `max_cost`, there is instead one for each of the best plans, cheapest first.

    Raises:
        OptionError: If an option is wrong, or cannot go with another. An unknown heuristic, or a pattern that can match
            no action, is reported when the first result is taken.
        InputError: If a config is faulty. While iterating, also if a config names an action that the task lacks, or if
            the cache is damaged or is another kind of file.
        EstimatorError: While iterating, if an estimator fails or returns impossible bounds.
        KSearchError: While iterating, if the cache cannot be opened or written.

    Examples:
        >>> import planning_ksearch as ks
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> layers = [lambda edge: edge.cost, lambda edge: (2 * edge.cost, 3 * edge.cost)]
        >>> *_, best = ks.estimate(graph, layers)
        >>> best.plan.vertices, best.lower_bound, best.cost_interval
        (('home', 'park', 'work'), 6, (6, 9))

    References:
        Weiss, Felner and Kaminka, "A Generalization of the Shortest Path Problem to Graphs with Multiple Edge-Cost
        Estimates".
    """
    return EstimateRequest(locals()).answer(task)


def _no_answers(status: str) -> Batches[Any]:
    yield []
    return status


def _keeping_the_best(
    iterations: Iterator[Iteration[Any]], progress: Progress[Any] | QuickEstimation, run: Run
) -> Iterator[list[Iteration[Any]]]:
    """What was found since the last iteration is handed out even if a limit or an error ends the search."""

    def batch(found: Iterable[Iteration[Any]]) -> list[Iteration[Any]]:
        found = list(found)
        if run.is_approximate and found and (most := found[-1].cost_interval[1]) < math.inf:
            run.suboptimality = suboptimality(most, found[-1].lower_bound)
        return found

    try:
        for iteration in iterations:
            yield batch([iteration])
    except (LimitReached, MemoryError, EstimatorError) as stop:
        yield batch(progress.report_if_changed())
        if isinstance(stop, EstimatorError):
            stop.best = progress.last
        raise
    yield batch(progress.report_if_changed())
