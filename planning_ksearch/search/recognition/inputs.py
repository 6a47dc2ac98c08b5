"""The parts of a problem of recognition, from an archive, from files or from Python."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from planning_ksearch import pddl
from planning_ksearch.errors import OptionError, warn
from planning_ksearch.model.problem import Problem
from planning_ksearch.model.step_patterns import ActionPattern
from planning_ksearch.pddl.formulas import canonical, conjunction
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.goals.repeats import warn_of_repeats
from planning_ksearch.search.recognition.priors import read_priors
from planning_ksearch.tasks.archive import Archive, read_archive
from planning_ksearch.tasks.observations import read_observations
from planning_ksearch.tasks.task import Task, load


class Inputs(NamedTuple):
    task: Task
    labels: Sequence[Any]  # the goals as the user gave them
    goals: Sequence[pddl.Goal]
    priors: Sequence[Fraction]
    observations: Iterable[ActionPattern]  # a list, or an iterator if they are still to come
    true_goal: int | None


def read_inputs(given: object, options: Mapping[str, Any], budget: Budget) -> Inputs:
    """The `options` that are given replace the files of an archive."""
    archive = read_archive(given, budget) if isinstance(given, str | os.PathLike) else given
    stored = archive._asdict() if isinstance(archive, Archive) else {}
    goals, observations, true_goal = (
        stored.get(name) if options.get(name) is None else options[name] for name in Archive._fields[1:]
    )
    if goals is None:
        raise OptionError("there are no goals to choose from: give them, or an archive with a hyps.dat")
    if isinstance(goals, Iterable) and not isinstance(goals, str | bytes | set | frozenset | tuple):
        goals = list(budget.watch(goals))
    listed = goals if isinstance(goals, list | tuple) else ()
    expressions = [goal for goal in budget.watch(chain(listed, [true_goal])) if _is_unified_planning_object(goal)]
    task, converted = _task(stored.get("task", given), expressions, budget)

    def read(source: Any) -> list[tuple[Any, pddl.Goal]]:
        if isinstance(source, pddl.Source) or not isinstance(source, list | tuple):
            return task._goals(source, budget)
        pairs = task._goals(
            [converted[goal] if _is_unified_planning_object(goal) else goal for goal in budget.watch(source)], budget
        )
        return [(label, goal) for label, (_, goal) in zip(source, pairs, strict=True)]

    if not (pairs := read(goals)):
        raise OptionError("there are no goals")
    warn_of_repeats(task, pairs, "each copy takes a share of the probability", budget)
    labels, formulas = [label for label, _ in pairs], [goal for _, goal in pairs]
    observed = read_observations(observations, task._lifted, budget, bool(options.get("online")))
    if not observed and (observations is None or _is_file(observations)):
        warn("there are no observations, so the probabilities are the priors")
    true_goals = [] if _is_blank(true_goal) else read(true_goal if _is_file(true_goal) else [true_goal])
    return Inputs(
        task,
        labels,
        formulas,
        read_priors(options.get("priors"), len(pairs), budget),
        observed,
        _true_goal_index(formulas, true_goals, budget),
    )


def _task(given: object, expressions: Sequence[Any], budget: Budget) -> tuple[Task, dict[Any, pddl.Goal]]:
    """The task, and unified-planning's expressions as its goals."""
    if expressions and _is_unified_planning_object(given):
        from planning_ksearch import up_import
        from planning_ksearch.up_import.goals import goal_expression

        start = time.perf_counter()
        conversion = up_import.convert(given, budget, list(map(goal_expression, expressions)))
        task = Task(conversion.lifted, time.perf_counter() - start)
        return task, dict(zip(expressions, conversion.goals, strict=True))
    if expressions:
        raise OptionError("goals that are expressions need their unified-planning problem in place of a task")
    if isinstance(given, Problem) and not isinstance(given, Task):
        raise OptionError("recognition needs a planning task, since it is actions that are observed")
    return given if isinstance(given, Task) else load(given, **budget.left()), {}


def _is_unified_planning_object(value: object) -> bool:
    return any(kind.__module__.startswith("unified_planning") for kind in type(value).__mro__)


def _is_file(value: object) -> bool:
    return isinstance(value, os.PathLike | pddl.Source)


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, pddl.Source) and not value.text.strip())


def _true_goal_index(
    goals: Sequence[pddl.Goal], true_goal: Sequence[tuple[Any, pddl.Goal]], budget: Budget
) -> int | None:
    """The first goal with the same parts, in any order. The true goal may have a line for each."""
    if not true_goal:
        return None
    wanted = canonical(conjunction(goal.formula for _, goal in true_goal))
    for index, goal in enumerate(budget.watch(goals)):
        if canonical(goal.formula) == wanted:
            return index
    warn("the true goal is not among the candidates")
    return None
