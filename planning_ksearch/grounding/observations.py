"""A sequence of observations as a monitor: the task whose plans explain them, and the one whose plans do not.

Each splits an observed operator into a copy that moves the monitor on and one that does not. A conditional effect would
do the same, but pattern databases and h² see far less through one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from planning_ksearch.grounding.monitors import also, extended, matching, with_monitors
from planning_ksearch.grounding.task import GroundAction, GroundTask, Operator
from planning_ksearch.model.patterns import ActionPattern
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
        for operator in budget.watch([operator for operator in task.operators if operator.action in places])
        for place in places[operator.action]
    ]
    task = replace(task, operators=task.operators + copies, goals=[also(goal, [seen[-1]]) for goal in task.goals])
    return task if discard_cost is None else _with_discards(task, seen, discard_cost)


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
        budget.check()
        operators.append(extended(operator, [other[place] for place in own]))
        operators += [extended(operator, [waiting[i]], [other[i], waiting[i + 1]]) for i in own if i + 1 < len(due)]
    return replace(task, operators=operators, mutex_groups=[*task.mutex_groups, tuple(waiting)])


def _places(task: GroundTask, observations: Sequence[ActionPattern], budget: Budget) -> dict[int, list[int]]:
    """By action, the observations that it matches."""
    indices = {action: index for index, action in enumerate(task.actions)}
    places = defaultdict(list)
    for place, observation in enumerate(budget.watch(observations)):
        index = indices.get(GroundAction(*observation))
        for action in [index] if index is not None and observation.arguments else matching(task, observation):
            places[action].append(place)
    return dict(places)


def _with_discards(task: GroundTask, seen: range, price: Fraction) -> GroundTask:
    """Sohrabi, Riabov and Udrea (2016)."""
    scale = math.lcm(task.cost_scale, price.denominator)
    operators = task.operators
    if (factor := scale // task.cost_scale) > 1:
        operators = [operator._replace(cost=operator.cost * factor) for operator in operators]
    discards = [Operator((fact,), (fact + 1,), (), int(price * scale), len(task.actions)) for fact in seen[:-1]]
    return replace(task, operators=operators + discards, actions=[*task.actions, DISCARD], cost_scale=scale)
