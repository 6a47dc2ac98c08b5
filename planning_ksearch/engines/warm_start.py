"""Checking the plan that a caller gives as `warm_start_plan`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from unified_planning.plans import PartialOrderPlan, PlanKind, SequentialPlan

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.pddl.lifted import Goal
from planning_ksearch.pddl.validation import validate
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.tasks.written_plans import written_plans
from planning_ksearch.up_import import Conversion


def checked_steps(plan: Any, conversion: Conversion, goals: Sequence[Goal | None], budget: Budget) -> list[str]:
    """Raises InputError unless the plan reaches one of the goals. None stands for the problem's own."""
    if isinstance(plan, PartialOrderPlan):
        plan = plan.convert_to(PlanKind.SEQUENTIAL_PLAN, conversion.problem)
    if not isinstance(plan, SequentialPlan):
        raise InputError(f"expected a SequentialPlan or a PartialOrderPlan, not {type(plan).__name__}")
    steps, fault = written_plans(plan)[0].steps, "there is no goal"
    for goal in goals:
        budget.check()
        if verdict := validate(conversion.lifted, steps, goal):
            break
        fault = verdict.message if len(goals) == 1 or verdict.step else "it reaches none of the goals"
    else:
        raise InputError(fault)
    texts = [" ".join(step) for step in steps]
    try:
        conversion.check_bounds(texts, budget)
    except UnsupportedError:
        raise InputError("it takes a number beyond the bound of its type") from None
    return texts
