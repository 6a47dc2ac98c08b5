"""Constraints and observations as transformations of a ground task.

A monitor is a variable that follows the steps of a plan and remembers what a constraint needs to know. Goals read it
like any other variable, so heuristics, symmetries and all searches respect the constraint without knowing of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from planning_ksearch.grounding.task import Axiom, Condition, ConditionalEffect, Fact, GroundTask, Operator
from planning_ksearch.model.step_patterns import ActionPattern
from planning_ksearch.runtime.limits import Budget


def constrain(
    task: GroundTask, using: Sequence[ActionPattern], avoiding: Sequence[ActionPattern], budget: Budget
) -> GroundTask:
    """The task whose plans are those with a step for each of `using` and none for `avoiding`."""
    if avoiding:
        avoided = set().union(*(matching(task, pattern) for pattern in budget.watch(avoiding)))
        task = replace(task, operators=[operator for operator in task.operators if operator.action not in avoided])
    if not using:
        return task
    task, monitors = with_monitors(task, [2] * len(using), budget)
    operators, goals = list(task.operators), task.goals
    for pattern, (_, used) in zip(budget.watch(using), monitors, strict=True):
        actions = matching(task, pattern)
        labels = [label for label, operator in enumerate(operators) if operator.action in actions]
        for label in budget.watch(labels):
            operators[label] = extend_operator(operators[label], effects=[used])
        goals = [extend_goal(goal, [used]) if labels else None for goal in goals]
    return replace(task, operators=operators, goals=goals)


def matching(task: GroundTask, pattern: ActionPattern) -> set[int]:
    """The indices of the task's actions that match the pattern."""
    name, matches = pattern.name, pattern.matches
    return {index for index, action in enumerate(task.actions) if action.name == name and matches(*action)}


def with_monitors(task: GroundTask, sizes: Sequence[int], budget: Budget) -> tuple[GroundTask, list[range]]:
    """Add variables of these sizes that start at their first value. Return the new task and each variable's facts."""
    count = len(task.initial)
    first, added = sum(task.domains[:count]), sum(sizes)
    monitors = [
        range(start, start + size) for start, size in zip(accumulate(sizes, initial=first), sizes, strict=False)
    ]
    if count < len(task.domains):
        task = _shifted(task, first, added, budget)
    task = replace(
        task,
        domains=[*task.domains[:count], *sizes, *task.domains[count:]],
        atoms=[*task.atoms[:first], *[None] * added, *task.atoms[first:]],
        initial=[*task.initial, *(facts[0] for facts in monitors)],
        monitors=task.monitors + len(sizes),
    )
    return task, monitors


def extend_operator(operator: Operator, precondition: Iterable[Fact] = (), effects: Iterable[Fact] = ()) -> Operator:
    return operator._replace(
        precondition=tuple(sorted((*operator.precondition, *precondition))),
        effects=tuple(sorted((*operator.effects, *effects))),
    )


def extend_goal(goal: Condition | None, facts: Iterable[Fact]) -> Condition | None:
    return None if goal is None else tuple(sorted((*goal, *facts)))


def _shifted(task: GroundTask, first: Fact, distance: int, budget: Budget) -> GroundTask:
    """Raise the numbers of the derived facts, from `first` on, by `distance`. No effect holds such a fact."""

    def moved(facts: Condition) -> Condition:
        return tuple(fact + distance if fact >= first else fact for fact in facts)

    operators = [
        operator._replace(
            precondition=moved(operator.precondition),
            conditional=tuple(ConditionalEffect(moved(condition), fact) for condition, fact in operator.conditional),
        )
        for operator in budget.watch(task.operators)
    ]
    axioms = [Axiom(moved(body), head + distance, layer) for body, head, layer in budget.watch(task.axioms)]
    goals = [None if goal is None else moved(goal) for goal in task.goals]
    return replace(task, operators=operators, axioms=axioms, goals=goals)
