"""A plan as unified-planning's `PartialOrderPlan`."""

from __future__ import annotations

from collections.abc import Sequence

from unified_planning.plans import ActionInstance, PartialOrderPlan

from planning_ksearch.errors import LimitReached
from planning_ksearch.pddl.lifted import Goal
from planning_ksearch.pddl.partial_order import partial_order
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.up_import import Conversion


def partial_order_plan(
    conversion: Conversion, actions: Sequence[str], goal: Goal | None, budget: Budget
) -> PartialOrderPlan:
    """If the budget ends, each step stays after the one before it, which is always safe."""
    try:
        earlier = [step.after for step in partial_order(conversion.lifted, actions, budget, goal).steps]
    except LimitReached:
        earlier = [(number,) if number else () for number in range(len(actions))]
    steps = list(map(conversion.step, actions))
    later: dict[ActionInstance, list[ActionInstance]] = {step: [] for step in steps}
    for step, numbers in zip(steps, earlier, strict=True):
        for number in numbers:
            later[steps[number - 1]].append(step)
    return PartialOrderPlan(later, conversion.problem.environment)
