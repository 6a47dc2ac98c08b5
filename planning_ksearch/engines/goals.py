"""The engine `ksearch-goals`."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Container, Iterator
from typing import Any, NamedTuple

from unified_planning.engines import PlanGenerationResult
from unified_planning.model import FNode, OperatorKind

from planning_ksearch.engines.base import Parameters, Planner
from planning_ksearch.engines.call import Call, ConvertedTask
from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.model.plan import Plan
from planning_ksearch.pddl.formulas import operands
from planning_ksearch.pddl.goals import parse_goal
from planning_ksearch.pddl.lifted import Goal, LiftedTask
from planning_ksearch.runtime.checks import Number
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.goals.request import GoalsRequest
from planning_ksearch.up_import.expressions import flatten
from planning_ksearch.up_import.goals import goal_expression


class _Found(NamedTuple):
    plan: Plan
    metrics: dict[str, Any]


class KSearchGoals(Planner[GoalsRequest, Parameters]):
    """The engine `ksearch-goals`, which finds the best plans for each of many goals.

    As a oneshot planner it returns the cheapest plan to any of the goals.

    Args:
        **params: The arguments of `one_to_many`, with `number_of_plans` in place of `k`, and those that every engine
            takes (see `KSearch`). `goals` is a list of Boolean expressions or PDDL formulas, or the `pathlib.Path` of a
            file of goals. By default the goals are the cases of the one disjunction in the problem's goal, or else that
            whole goal.

    Raises:
        OptionError: If a parameter is unknown or wrong, or cannot go with another.

    Examples:
        >>> from importlib.resources import files
        >>> from unified_planning.io import PDDLReader
        >>> from planning_ksearch.engines import KSearchGoals
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> problem = PDDLReader().parse_problem(f"{folder}/domain.pddl", f"{folder}/p01.pddl")
        >>> result = KSearchGoals(goals=["(at fish market)", "(at books market)"]).solve(problem)
        >>> result.metrics["goal"], result.metrics["cost"]
        ('(at books market)', '4')
    """

    NAME, REQUEST, PARAMETERS = "ksearch-goals", GoalsRequest, Parameters

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._goals = params.get("goals")
        if not isinstance(self._goals, list | tuple | os.PathLike | None):
            raise OptionError(f"goals must be a list, or a file's pathlib.Path, not {type(self._goals).__name__}")

    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        task, goals, nodes = self._load(call)
        heuristic: Any = call.heuristic
        if callable(heuristic):
            estimate = _with_goal(heuristic)

            def heuristic(atoms: Container[str], goal: str) -> Any:
                return estimate(task.state(atoms), nodes.get(goal, goal))

        k = 1 if call.oneshot else self._request.k
        call.replace_goal(goals)
        known_plan = call.known_plan()
        request = self._request.but(goals=goals, k=k, heuristic=heuristic, known_plan=known_plan, **call.limits())
        call.is_approximate = request.mode is not Mode.EXACT
        rows: dict[int, dict[str, object]] = {}
        last: _Found | None = None
        best: _Found | None = None
        with call.tracking_lower_bound(request.answer(task)) as answers:
            for answer in answers:
                costs = [str(plan.cost) for plan in answer.plans]
                rows[answer.index] = {"goal": answer.goal, "status": answer.status, "costs": costs}
                rows[answer.index] |= {"reason": answer.reason} if answer.reason else {}
                rows[answer.index] |= {} if answer.lower_bound is None else {"lower_bound": str(answer.lower_bound)}
                rows[answer.index] |= _factor(answer.suboptimality)
                rows[answer.index] |= {"unproved": [str(x.cost) for x in answer.unproved]} if answer.unproved else {}
                for rank, plan in enumerate(answer.plans, 1):
                    last = _Found(plan, {"goal": answer.goal, "goal_index": answer.index, "rank": rank})
                    best = last if best is None or plan.cost < best.plan.cost else best
                    yield call.intermediate(plan, answers.statistics, **last.metrics)
        shown, table = best if call.oneshot else last, [rows[index] for index in sorted(rows)]
        metrics, bound = {"goals": table} | _factor(answers.suboptimality), answers.lower_bound
        metrics |= {} if bound is None else {"lower_bound": bound}
        if shown is None or best is None:
            call.report_nothing_within(request.max_cost, answers.status)
            yield call.final(answers.status, None, answers.statistics, False, **metrics)
        else:
            optimal = shown.plan.cost == best.plan.cost and (bound is None or best.plan.cost <= bound)
            yield call.final(answers.status, shown.plan, answers.statistics, optimal, **metrics, **shown.metrics)

    def _load(self, call: Call) -> tuple[ConvertedTask, Any, dict[str, FNode]]:
        """The task, the goals as `one_to_many` takes them, and the user's expressions by their text."""
        if isinstance(self._goals, os.PathLike):
            call.changes_the_problem = True
            return call.load(), self._goals, {}
        given = own = _disjuncts(call.problem)
        if self._goals is not None:
            given = [goal if isinstance(goal, str) else goal_expression(goal) for goal in self._goals]
        nodes = [goal for goal in given if isinstance(goal, FNode)]
        task = call.load(nodes)
        converted = dict(zip(nodes, call.conversion.goals, strict=True))
        goals = [converted.get(goal, goal) for goal in given]
        # If every plan of the problem reaches one of the goals, it has no cheaper plan than they have.
        lifted = call.conversion.lifted
        covered = set(own) <= set(given) or any(_is_part_of_goal(goal, lifted) for goal in call.budget.watch(goals))
        call.changes_the_problem |= not covered
        return task, goals, {goal.text: n for n, goal in converted.items()}


def _factor(suboptimality: Number | None) -> dict[str, object]:
    return {} if suboptimality is None else {"suboptimality": str(float(suboptimality))}


def _disjuncts(problem: Any) -> list[Any]:
    """The cases of the goal's one disjunction, each with the rest of the goal; or else the whole goal."""
    expressions = problem.environment.expression_manager
    parts = [part for goal in getattr(problem, "goals", ()) for part in flatten(goal, OperatorKind.AND)]
    choices = [part for part in parts if part.is_or()]
    if len(choices) != 1:
        return [expressions.And(parts)]
    rest = [part for part in parts if not part.is_or()]
    return [expressions.And([*rest, case]) for case in flatten(choices[0], OperatorKind.OR)]


def _is_part_of_goal(goal: Goal | str, lifted: LiftedTask) -> bool:
    try:
        formula = (parse_goal(goal, lifted) if isinstance(goal, str) else goal).formula
    except InputError:
        return False  # the search reports it, with the goal's number
    return set(operands(formula)) <= set(operands(lifted.goal))


def _with_goal(heuristic: Callable[..., Any]) -> Callable[[Any, Any], Any]:
    """unified-planning's heuristics take a state alone, and such a one serves every goal."""
    try:
        inspect.signature(heuristic).bind(None)
    except TypeError:
        return heuristic
    return lambda state, goal: heuristic(state)
