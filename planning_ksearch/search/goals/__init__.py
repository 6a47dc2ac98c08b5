"""One-to-many: the best plans for each of many goals."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.model.problem import Instance, Problem, Result
from planning_ksearch.runtime.checks import check_choice, positive_integer
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.goals.aggregation import Aggregation, Rule
from planning_ksearch.search.goals.auto import Auto
from planning_ksearch.search.goals.kastar import Shared, in_turns
from planning_ksearch.search.goals.kxastar import Separate
from planning_ksearch.search.goals.ledger import GoalAnswer, Ledger, Steps
from planning_ksearch.search.request import check_problem
from planning_ksearch.search.results import Batches, Results

ALGORITHMS = ("auto", "ka", "kxa", "kxa-shared", "dijkstra")


def one_to_many(
    task: Problem[Result],
    goals: Iterable[Any] | os.PathLike[str],
    k: int = 1,
    *,
    algorithm: str = "auto",
    aggregate: str | Aggregation | None = None,
    update: str | None = None,
    heuristic: str | Callable[[Any, Any], float | None] = "auto",
    keep_all_actions: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Results[GoalAnswer[Result]]:
    """One answer for each goal, in the order they are proved: its `k` best plans, or the proof that it has none.

    `goals` are PDDL formulas, or the `pathlib.Path` of a file of them. For a graph they are vertices. At a limit, the
    remaining goals come out with that status. The limits count from this call.

    `algorithm` is `ka` (kA*), `kxa` (an A* for each goal), `kxa-shared` (the same, sharing g-values) or `dijkstra`, all
    from Stern, Goldenberg, Saffidine and Felner, "Heuristic Search for One-to-Many Shortest Path Queries". kA* takes
    `aggregate` (`min`, `max`, `mean`, `median`, `projection` or an `Aggregation`) and `update` (`lazy` or `eager`).
    `heuristic` is a name, or a function from a state and a goal to a lower bound on the cost between them.

    >>> from planning_ksearch import load
    >>> task = load("(define (domain d) (:predicates (on) (broken)) (:action switch :effect (on)))",
    ...             "(define (problem p) (:domain d) (:init) (:goal (and)))")
    >>> for answer in one_to_many(task, ["(on)", "(broken)"]):
    ...     print(answer.goal, answer.status, [plan.actions for plan in answer.plans])
    (broken) unsolvable []
    (on) solved [('switch',)]
    """
    check_problem(task)
    k = positive_integer("k", k)
    algorithm, rule = _method(algorithm, aggregate, update, heuristic, k)
    run = Run(time_limit, memory_limit)
    try:
        with run.phase("read"):
            # Lenient, so that even a limit of 0 leaves every goal of a short list with its status.
            pairs = task._goals(goals, run.budget.lenient())
    except LimitReached as limit:
        return Results(run, _no_answers(limit.status))
    if not pairs:
        raise OptionError("there are no goals")
    ledger = Ledger[Result]([label for label, _ in pairs], k, heuristic)
    run.details["algorithm"] = algorithm

    def steps() -> Steps:
        instance = task._prepare(run, goals=[goal for _, goal in pairs], keep_all_actions=keep_all_actions)
        try:
            yield from _search(instance, ledger, algorithm, rule)
        except _core.InconsistentHeuristic as seen:
            raise instance.inconsistency(*seen.args) from None

    return Results(run, _answers(run, ledger, steps()))


def _method(algorithm: str, aggregate: object, update: object, heuristic: object, k: int) -> tuple[str, Rule | None]:
    """The algorithm that will run, and its rule if it is kA*."""
    check_choice("algorithm", algorithm, ALGORITHMS)
    if not (isinstance(heuristic, str) or callable(heuristic)):
        raise OptionError("the heuristic must be a name, or a function that takes a state and a goal")
    if algorithm == "dijkstra" and heuristic not in ("auto", "blind"):
        raise OptionError("dijkstra uses no heuristic")
    if algorithm == "ka" or aggregate is not None or update is not None:
        if algorithm not in ("auto", "ka"):
            raise OptionError(f"only the algorithm ka aggregates and updates, and {algorithm} does neither")
        rule = Rule("min" if aggregate is None else aggregate, update)
        if k > 1 and not rule.admissible:
            raise OptionError(
                f"with k above 1 the aggregation must be admissible, such as min: {rule.name} can overestimate the "
                "cost to a goal, so a cheaper plan could be missed"
            )
        return "ka", rule
    # The k best plans need every edge into a state, which a shared g-value does not give.
    return "kxa" if algorithm == "kxa-shared" and k > 1 else algorithm, None


def _search(instance: Instance[Result], ledger: Ledger[Result], algorithm: str, rule: Rule | None) -> Steps:
    if ledger.heuristic != "auto":
        # A heuristic that cannot be used is refused before the first answer, even if the search would not need it.
        heuristic = instance.heuristic(ledger.choice(0), 0)
        if rule is not None:
            rule.check(heuristic)
        del heuristic
    start, budget = [instance.space.initial_state()], instance.run.budget
    for goal in list(ledger.active):
        budget.check()
        if instance.heuristic("blind", goal).evaluate(start, budget)[0] >= _core.INFINITY:
            ledger.record(goal, (), finished=True)
    yield
    if not ledger.active:
        return
    if algorithm == "auto":
        yield from Auto(instance, ledger).steps()
    elif algorithm == "kxa":
        yield from Separate(instance, ledger).steps()
    elif algorithm == "kxa-shared" or (rule is not None and rule.name == "projection"):
        yield from in_turns(instance, ledger, rule)
    else:
        yield from Shared.start(instance.branch(), ledger, rule).steps()


def _no_answers(status: str) -> Batches[Any]:
    yield ()
    return status


def _answers(run: Run, ledger: Ledger[Result], steps: Steps) -> Batches[GoalAnswer[Result]]:
    limit = ""
    try:
        for _ in steps:
            if ready := ledger.take():
                yield ready
    except LimitReached as reached:
        limit = reached.status
    except MemoryError:
        limit = "memout"
    except Exception:
        yield ledger.take()
        raise
    finally:
        steps.close()
    run.track(None)
    for goal in list(ledger.active):
        ledger.give_up(goal, limit)
    yield ledger.take()
    return ledger.status
