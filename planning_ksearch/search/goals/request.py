"""The request for many goals, and the choice of its algorithm."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.problem import Instance, Problem, Result
from planning_ksearch.runtime.checks import Number, anything, optional, positive_integer, word
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.approximation import Approximation, worst
from planning_ksearch.search.goals.aggregation import NAMES, Aggregation, Rule
from planning_ksearch.search.goals.approximate import separate_searches
from planning_ksearch.search.goals.auto import Auto
from planning_ksearch.search.goals.fallback import UnprovedPlans
from planning_ksearch.search.goals.kastar import KAStar, in_turns
from planning_ksearch.search.goals.records import GoalAnswer, GoalRecords, Steps, any_cheapest_will_do
from planning_ksearch.search.goals.repeats import warn_of_repeats
from planning_ksearch.search.results import LIMITS, Batches, Results
from planning_ksearch.search.topk.plan_sets import PlanSetRequest
from planning_ksearch.search.topk.request import TopKRequest

ALGORITHMS = ("auto", "ka", "kxa", "kxa-shared", "dijkstra", "symbolic")


class GoalsRequest(PlanSetRequest, Approximation):
    goals = Option(..., anything, "one PDDL formula a line, or a hyps.dat", metavar="FILE", parse=Path)
    k = Option(
        None,
        optional(positive_integer),
        "how many plans for each goal (default: 1, or all within a bound)",
        metavar="N",
        parse=int,
    )
    algorithm = Option(
        "auto",
        word,
        "kA*, an A* for each goal, the same with shared g-values, k-Dijkstra or symbolic search",
        choices=ALGORITHMS,
    )
    # No `choices`, so that sum is refused with its reason.
    aggregate = Option(
        None, anything, "how kA* combines the goals' estimates (default: min)", metavar=f"{{{','.join(NAMES)}}}"
    )
    update = Option(
        None,
        optional(word),
        "when kA* estimates again after an answer (default: lazy for min)",
        choices=("lazy", "eager"),
    )

    def check(self) -> None:
        super().check()
        names = PlanSetRequest.declared | Approximation.declared
        shared = {name: value for name, value in self.given.items() if name in names}
        self.for_each = TopKRequest(shared | {"k": self.k}, self.spell).ending()
        if self.algorithm in ("dijkstra", "symbolic") and self.heuristic not in ("auto", "blind"):
            raise OptionError(f"{self.algorithm} uses no heuristic")
        self.rule = None
        if self.algorithm == "ka" or self.aggregate is not None or self.update is not None:
            if self.algorithm not in ("auto", "ka"):
                raise OptionError(f"only the algorithm ka aggregates and updates, and {self.algorithm} does neither")
            self.rule = Rule("min" if self.aggregate is None else self.aggregate, self.update)
            if not self.rule.admissible and not any_cheapest_will_do(self.for_each):
                cause = "k above 1" if (self.k or 1) > 1 else "a cost bound or a plan set"
                raise OptionError(
                    f"with {cause} the aggregation must be admissible, such as min: {self.rule.name} can "
                    "overestimate the cost to a goal, so a cheaper plan could be missed"
                )

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        run.is_approximate = self.mode is not Mode.EXACT
        try:
            with run.phase("read"):
                # Lenient, so that even a limit of 0 leaves every goal of a short list with its status.
                pairs = problem._goals(self.goals, budget := run.budget.with_grace())
                warn_of_repeats(problem, pairs, "each gets an answer of its own", budget)
        except LimitReached as limit:
            return Results(run, _no_answers(limit.status))
        if not pairs:
            raise OptionError("there are no goals")
        records = GoalRecords[Any]([label for label, _ in pairs], self.for_each)
        # The k best plans need every edge into a state, which a shared g-value does not give.
        separately = self.algorithm == "kxa-shared" and not records.cheapest_only
        algorithm = "ka" if self.rule else "kxa" if separately else self.algorithm
        run.details["algorithm"], run.goals = algorithm, records.so_far

        def steps() -> Steps:
            instance = self.prepare(problem, run, [goal for _, goal in pairs])
            search = search_goals(instance, records, algorithm, self.rule)
            if instance.has_plan_finder and run.is_approximate:
                self._refuse_shared_search()
            elif instance.has_plan_finder and not (self.minimal or self.minimal_sets):
                search = UnprovedPlans(instance, records).beside(search)
            with instance.explaining_inconsistency():
                yield from search

        return Results(run, _answers(run, records, steps()))

    def _refuse_shared_search(self) -> None:
        if self.rule or self.algorithm in ("dijkstra", "kxa-shared"):
            raise OptionError(
                f"{self.spell(self.mode.value)} cannot go with the algorithm {'ka' if self.rule else self.algorithm}, "
                "which has no plan for a goal until it has proved one the best; use auto, kxa or symbolic"
            )


class _Default(int):
    """The default for k has always been 1, but unlike a 1 that was asked for, it gives way to a cost bound."""


_ONE = _Default(1)


def one_to_many(
    task: Problem[Result],
    goals: Iterable[Any] | os.PathLike[str],
    k: int | None = _ONE,
    *,
    quality: Number | None = GoalsRequest.quality,
    max_cost: Number | None = GoalsRequest.max_cost,
    quick: bool = GoalsRequest.quick,
    suboptimality: Number | None = GoalsRequest.suboptimality,
    anytime: bool = GoalsRequest.anytime,
    loopless: bool = GoalsRequest.loopless,
    unordered: bool = GoalsRequest.unordered,
    order_of: Iterable[Any] = GoalsRequest.order_of,
    minimal: bool = GoalsRequest.minimal,
    minimal_sets: bool = GoalsRequest.minimal_sets,
    algorithm: str = GoalsRequest.algorithm,
    aggregate: str | Aggregation | None = GoalsRequest.aggregate,
    update: str | None = GoalsRequest.update,
    heuristic: str | Callable[[Any, Any], float | None] = GoalsRequest.heuristic,
    using: Iterable[Any] = GoalsRequest.using,
    avoiding: Iterable[Any] = GoalsRequest.avoiding,
    keep_all_actions: bool = GoalsRequest.keep_all_actions,
    time_limit: float | str | None = GoalsRequest.time_limit,
    memory_limit: int | str | None = GoalsRequest.memory_limit,
    threads: int | None = GoalsRequest.threads,
) -> Results[GoalAnswer[Result]]:
    """Find the best plans for each of many goals, or prove that a goal has none.

    The cost bounds and the other restrictions on plans apply to each goal separately.

    Args:
        task: A task from `load`, or a `Graph`.
        goals: A list of PDDL formulas as text, or the `pathlib.Path` of a file of them. For a graph, a list of
            vertices.
        k: The largest number of plans for each goal. By default a goal gets one plan, or all its plans within the cost
            bound if there is one.
        quality: Take only the plans that cost at most this many times the optimum. It must be at least 1.
        max_cost: Take only the plans that cost at most this much.
        quick: Answer a goal as soon as it has `k` plans, by default one, even if they are not the best. The answer's
            `lower_bound` and `suboptimality` then say how good they are, and those of the results are the worst of all.
        suboptimality: Like `quick`, but go on until the plans are proved to cost at most this many times the best.
        anytime: Like `quick`, but go on until the plans are proved to be the best. At a limit you get the best found.
        loopless: Take only the plans that visit no state twice.
        unordered: Take one plan for each multiset of actions, so that reorderings count as one plan.
        order_of: With `unordered`, the order of the steps that match one of these patterns still counts.
        minimal: Like `unordered`, but also leave out a plan whose multiset contains that of a plan that costs no more.
        minimal_sets: Like `minimal`, but compare sets of actions, so that repeating an action makes no difference.
        algorithm: `auto`, `ka` (kA*), `kxa` (one A* for each goal), `kxa-shared` (the same, with shared g-values),
            `dijkstra` (k-Dijkstra) or, for a task, `symbolic`.
        aggregate: How kA* combines the goals' estimates: `min` (the default), `max`, `mean`, `median`, `projection` or
            an `Aggregation`.
        update: When kA* estimates its open states again after a goal is answered: `lazy` or `eager`. The default is
            `lazy` where the aggregation allows it, as `min` does.
        heuristic: A name as for `top_k`, or a function that maps a state and a goal to a lower bound on the cost
            between them.
        using: Take only the plans that have a step for each of these patterns, such as `"drive * depot"`.
        avoiding: Take only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        An iterator with one `GoalAnswer` for each goal, in the order in which they are proved. At a limit, the goals
        that are still open follow with the status of that limit.

    Raises:
        OptionError: If there are no goals, if an option is wrong or cannot go with another, or if the aggregation could
            lead to a suboptimal plan. An unknown heuristic or vertex, a pattern that can match no action, or an
            algorithm that cannot leave a task's plans unproved, is reported when the first result is taken.
        InputError: If a goal or the file of goals is malformed. While iterating, also if a cost is negative or the
            costs are too large to add up.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> answers = ks.one_to_many(task, ["(at fish market)", "(at books market)"])
        >>> sorted((answer.goal, answer.status, answer.plans[0].cost) for answer in answers)
        [('(at books market)', 'solved', 4), ('(at fish market)', 'solved', 10)]

    References:
        Stern, Goldenberg, Saffidine and Felner, "Heuristic Search for One-to-Many Shortest Path Queries".
    """
    k = None if k is _ONE else k
    return GoalsRequest(locals()).answer(task)


def search_goals(
    instance: Instance[Result],
    records: GoalRecords[Result],
    algorithm: str = "auto",
    rule: Rule | None = None,
    blind_work: int = 0,
) -> Steps:
    """`auto` gives k-Dijkstra `blind_work` before it calls any heuristic."""
    if records.heuristic != "auto":
        # A heuristic that cannot be used is refused before the first answer, even if the search would not need it.
        heuristic = instance.heuristic(records.choice(0), 0)
        if rule is not None:
            rule.check(heuristic)
        del heuristic
    start, budget = [instance.space.initial_state()], instance.run.budget
    for goal in list(records.active):
        budget.check()
        if instance.heuristic("blind", goal).evaluate(start, budget)[0] >= _core.INFINITY:
            records.rule_out(goal)
    yield
    if not records.active:
        return
    if instance.ambiguous and not records.cheapest_only and algorithm != "symbolic":
        # Only a search for one goal can keep paths that print alike from multiplying.
        algorithm = instance.run.details["algorithm"] = "kxa"
    if algorithm == "auto":
        yield from Auto(instance, records).steps(blind_work)
    elif algorithm in ("kxa", "symbolic"):
        yield from separate_searches(instance, records, "auto" if algorithm == "kxa" else algorithm).steps()
    elif algorithm == "kxa-shared" or (rule is not None and rule.name == "projection"):
        yield from in_turns(instance, records, rule)
    else:
        yield from KAStar.start(instance.branch(), records, rule).steps()


def _no_answers(status: str) -> Batches[Any]:
    yield ()
    return status


def _answers(run: Run, records: GoalRecords[Result], steps: Steps) -> Batches[GoalAnswer[Result]]:
    def take() -> list[GoalAnswer[Result]]:
        answers = records.take()
        open_bounds.extend(x.lower_bound for x in answers if x.lower_bound is not None)
        run.lower_bound = min(open_bounds, default=0)
        open_bounds[:] = [run.lower_bound] if open_bounds else []
        if run.is_approximate:
            # A goal that is proved to have no plan has no factor, and needs none.
            factors.extend(x.suboptimality for x in answers if x.plans or x.status in LIMITS)
            run.suboptimality = worst(factors)
            factors[:] = [run.suboptimality] if factors else []
            if records.active:
                run.lower_bound, run.suboptimality = 0, None  # they speak of all goals, and some are still open
        return [replace(x, reason=run.reason(x.index)) if x.status == "unsolvable" else x for x in answers]

    limit, open_bounds, factors = "", list[Number](), list[Number | None]()
    try:
        for _ in steps:
            if run.is_approximate and run.on_better_plans is not None:
                for goal, plans in records.take_improved():
                    run.on_better_plans(goal, plans)
            if ready := take():
                yield ready
    except LimitReached as reached:
        limit = reached.status
    except MemoryError:
        limit = "memout"
    except Exception:
        yield take()
        raise
    finally:
        steps.close()
    run.track(None)
    for goal in list(records.active):
        records.give_up(goal, limit)
    yield take()
    return records.status
