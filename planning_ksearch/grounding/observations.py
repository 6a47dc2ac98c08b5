"""Observations as a monitor. One task has the plans that explain them, and another has the plans that do not.

Both tasks split an observed operator into a copy that advances the monitor and a copy that does not. A conditional
effect would do the same, but pattern databases and h² give much weaker estimates with conditional effects.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from planning_ksearch.errors import InputError
from planning_ksearch.grounding.costs import MAX_COST
from planning_ksearch.grounding.monitors import extend_goal, extend_operator, with_monitors
from planning_ksearch.grounding.task import GroundAction, GroundTask, Operator
from planning_ksearch.model.step_patterns import ActionPattern, PatternIndex
from planning_ksearch.runtime.limits import Budget

# The step that discards an observation. Its name cannot clash, because no PDDL name contains a semicolon.
DISCARD = GroundAction(";discard", ())


def explaining(
    task: GroundTask, observations: Sequence[ActionPattern], discard_cost: Fraction | None, budget: Budget
) -> GroundTask:
    """Add a variable that counts the observations explained or discarded so far. One plan may then be several paths."""
    task, [seen] = with_monitors(task, [len(observations) + 1], budget)
    places = _observations_by_action(task, observations, budget)
    copies = [
        extend_operator(operator, [seen[place]], [seen[place + 1]])
        for operator in task.operators
        if operator.action in places
        for place in budget.watch(places[operator.action])
    ]
    goals = [extend_goal(goal, [seen[-1]]) for goal in budget.watch(task.goals)]
    task = replace(task, operators=task.operators + copies, goals=goals)
    return task if discard_cost is None else _with_discards(task, seen, discard_cost, budget)


def not_explaining(task: GroundTask, observations: Sequence[ActionPattern], budget: Budget) -> GroundTask:
    """Make every step that matches the next observation advance the monitor, and forbid matching the last one.

    Each observation has a Boolean variable that says whether it is due. So a single copy of an operator can require
    that none of the observations it matches is due.
    """
    task, due = with_monitors(task, [2] * len(observations), budget)
    # Monitors start at their first value, so that means "due" for the first observation alone.
    waiting, other = ([facts[(place > 0) == is_due] for place, facts in enumerate(due)] for is_due in (True, False))
    places, operators = _observations_by_action(task, observations, budget), []
    for operator in task.operators:
        if not (own := places.get(operator.action)):
            operators.append(operator)
            continue
        operators.append(extend_operator(operator, [other[place] for place in own]))
        for place in budget.watch(own):
            if place + 1 < len(due):
                operators.append(extend_operator(operator, [waiting[place]], [other[place], waiting[place + 1]]))
    return replace(task, operators=operators, mutex_groups=[*task.mutex_groups, tuple(waiting)])


def _observations_by_action(
    task: GroundTask, observations: Sequence[ActionPattern], budget: Budget
) -> dict[int, list[int]]:
    """For each action, the positions of the observations that it matches."""
    index = PatternIndex(budget.watch(observations))
    places = (index.positions(*action) for action in budget.watch(task.actions))
    return {action: own for action, own in enumerate(places) if own}


def _with_discards(task: GroundTask, seen: range, price: Fraction, budget: Budget) -> GroundTask:
    """Add operators that skip an observation at a price, as Sohrabi, Riabov and Udrea (2016) do."""
    scale = math.lcm(task.cost_scale, price.denominator)
    operators = task.operators
    factor, units = scale // task.cost_scale, int(price * scale)
    if max(units, factor * max((operator.cost for operator in operators), default=0)) >= MAX_COST:
        raise InputError(
            "the costs overflow: as multiples of the unit that they share with the discard cost, they reach 2^56; "
            "make them smaller or less finely divided"
        )
    if factor > 1:
        operators = [operator._replace(cost=operator.cost * factor) for operator in budget.watch(operators)]
    discards = [Operator((fact,), (fact + 1,), (), units, len(task.actions)) for fact in budget.watch(seen[:-1])]
    return replace(task, operators=operators + discards, actions=[*task.actions, DISCARD], cost_scale=scale)
