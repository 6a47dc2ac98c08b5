"""The many forms in which users give a plan."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from planning_ksearch import pddl
from planning_ksearch.errors import OptionError
from planning_ksearch.model.plan import Plan
from planning_ksearch.pddl.plans import Step, WrittenPlan, read_plans, words


def written_plans(plan: Any) -> list[WrittenPlan]:
    if isinstance(plan, str) and ("\n" in plan or "(" in plan or not plan) and not os.path.exists(plan):
        return read_plans(pddl.Source("<plan>", plan))
    if isinstance(plan, str | os.PathLike):
        return read_plans(pddl.Source.from_file(plan))
    steps = getattr(plan, "actions", plan)
    if not isinstance(steps, Iterable) or isinstance(steps, bytes | set | dict):
        raise OptionError(f"expected a plan, a list of steps, or a plan file's path or text, not {type(plan).__name__}")
    return [WrittenPlan(list(map(_step, steps)))]


def _step(step: Any) -> Step:
    if isinstance(step, str):
        return words(step)
    if isinstance(step, list | tuple) and all(isinstance(word, str) for word in step):
        return tuple(step)
    if hasattr(step, "actual_parameters"):
        from planning_ksearch.up_import.names import spelt, word

        return (word(step.action.name), *map(spelt, step.actual_parameters))
    hint = "; give one plan at a time" if isinstance(step, Plan) else ""
    raise OptionError(f"expected a step such as 'move a b', not {type(step).__name__}{hint}")
