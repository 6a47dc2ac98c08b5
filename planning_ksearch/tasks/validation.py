"""Checking plans, whoever made them."""

from __future__ import annotations

from typing import Literal, overload

from planning_ksearch import pddl
from planning_ksearch.errors import OptionError
from planning_ksearch.pddl import validation
from planning_ksearch.pddl.plans import WrittenPlan
from planning_ksearch.pddl.validation import Verdict
from planning_ksearch.tasks.task import Task
from planning_ksearch.tasks.written_plans import written_plans


@overload
def validate(task: Task, plan: object, *, goal: str | None = None, each: Literal[False] = False) -> Verdict: ...
@overload
def validate(task: Task, plan: object, *, goal: str | None = None, each: Literal[True]) -> list[Verdict]: ...
def validate(task: Task, plan: object, *, goal: str | None = None, each: bool = False) -> Verdict | list[Verdict]:
    """Replay a plan on the task as it is written, and name the first step and condition that fail.

    Args:
        task: A task from `load`.
        plan: A `Plan`, a list of steps such as `"move a b"`, unified-planning's `SequentialPlan`, or the path or the
            text of a plan file.
        goal: A PDDL formula that replaces the task's own goal.
        each: Accept a file with several plans, and judge each of them.

    Returns:
        A `Verdict`, or with `each` a list of them. An invalid plan is no error, but gives a verdict that is false.

    Raises:
        InputError: If the plan file cannot be read or holds no plan, or if it or the goal is malformed.
        OptionError: If an argument is of the wrong kind, or if there are several plans and `each` is not set.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> ks.validate(task, next(ks.top_k(task))).cost
        13
        >>> ks.validate(task, ["pick-up fish harbour"]).message
        'step 1 (pick-up fish harbour): the precondition (van-at harbour) does not hold'
    """
    if not isinstance(task, Task):
        raise OptionError(f"expected a task from load(), not {type(task).__name__}")
    if not isinstance(goal, str | None):
        raise OptionError(f"the goal must be a PDDL formula as text, not {type(goal).__name__}")
    plans = written_plans(plan)
    if len(plans) > 1 and not each:
        raise OptionError(f"there are {len(plans)} plans; pass each=True to get a verdict for each")
    verdicts = [replay(task, written._replace(goal=goal or written.goal)) for written in plans]
    return verdicts if each else verdicts[0]


def replay(task: Task, plan: WrittenPlan, file: str = "") -> Verdict:
    name = f"<goal in {file}>" if file else "<goal>"
    goal = None if plan.goal is None else pddl.parse_goal(plan.goal, task._lifted, name)
    return validation.validate(task._lifted, plan.steps, goal, plan.together)
