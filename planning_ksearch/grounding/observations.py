"""A sequence of observations as a monitor: the task whose plans explain them, and the one whose plans do not.

Each splits an observed operator into a copy that moves the monitor on and one that does not. A conditional effect would
do the same, but pattern databases and h² see far less through one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from planning_ksearch.errors import InputError
from planning_ksearch.grounding.costs import MAX_COST
from planning_ksearch.grounding.monitors import also, extended, with_monitors
from planning_ksearch.grounding.task import GroundAction, GroundTask, Operator
from planning_ksearch.model.step_patterns import ActionPattern, PatternIndex
from planning_ksearch.runtime.limits import Budget

# The step that gives up an observation. No name of the user's holds a semicolon.
DISCARD = GroundAction(";discard", ())


def explaining(
    task: GroundTask, observations: Sequence[ActionPattern], discard_cost: Fraction | None, budget: Budget
) -> GroundTask:
    """A variable counts the observations that are explained or discarded. Several paths may be one plan."""
    task, [seen] = with_monitors(task, [len(observations) + 1], budget)
    places = _places(task, observations, budget)
    copies = [
        extended(operator, [seen[place]], [seen[place + 1]])
        for operator in task.operators
        if operator.action in places
        for place in budget.watch(places[operator.action])
    ]
    goals = [also(goal, [seen[-1]]) for goal in budget.watch(task.goals)]
    task = replace(task, operators=task.operators + copies, goals=goals)
    return task if discard_cost is None else _with_discards(task, seen, discard_cost, budget)


def not_explaining(task: GroundTask, observations: Sequence[ActionPattern], budget: Budget) -> GroundTask:
    """The observation that is due must be taken up by a step that matches it, and the last one never may be.

    A variable for each observation says whether it is due, so that one copy of an operator can say that none of its is.
    """
    task, due = with_monitors(task, [2] * len(observations), budget)
    # Monitors start at their first value, so that means "due" for the first observation alone.
    waiting, other = ([facts[(place > 0) == is_due] for place, facts in enumerate(due)] for is_due in (True, False))
    places, operators = _places(task, observations, budget), []
    for operator in task.operators:
        if not (own := places.get(operator.action)):
            operators.append(operator)
            continue
        operators.append(extended(operator, [other[place] for place in own]))
        for place in budget.watch(own):
            if place + 1 < len(due):
                operators.append(extended(operator, [waiting[place]], [other[place], waiting[place + 1]]))
    return replace(task, operators=operators, mutex_groups=[*task.mutex_groups, tuple(waiting)])


def _places(task: GroundTask, observations: Sequence[ActionPattern], budget: Budget) -> dict[int, list[int]]:
    """By action, the observations that it matches."""
    index = PatternIndex(budget.watch(observations))
    places = (index.positions(*action) for action in budget.watch(task.actions))
    return {action: own for action, own in enumerate(places) if own}


def _with_discards(task: GroundTask, seen: range, price: Fraction, budget: Budget) -> GroundTask:
    """Sohrabi, Riabov and Udrea (2016)."""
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
