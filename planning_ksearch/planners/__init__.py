"""In place of `kstar_planner.planners` and `forbiditerative.planners`: their functions, arguments and result keys.

Every admissible heuristic gives plans of the same costs, so `search_heuristic` is accepted and `auto` is used. Nothing
is ever printed, so `suppress_planner_output` changes nothing either. As in those packages, a bound or a timeout of 0
means no limit.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from planning_ksearch.errors import KSearchError, LimitReached, warnings_to
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.tasks.task import load

__all__ = ["plan_submultisets_topq", "plan_subsets_topq", "plan_topk", "plan_topq", "plan_unordered_topq"]

_File = str | os.PathLike[str]
_THEIR_NAMES = {"k": "number_of_plans_bound", "quality": "quality_bound", "time_limit": "timeout"}


def plan_topk(
    domain_file: _File,
    problem_file: _File,
    number_of_plans_bound: int,
    quality_bound: Number | None = None,
    timeout: float | None = None,
    search_heuristic: str | None = None,
    *,
    suppress_planner_output: bool | None = True,
) -> dict[str, Any]:
    """The cheapest plans."""
    return _plan(locals())


def plan_topq(
    domain_file: _File,
    problem_file: _File,
    quality_bound: Number,
    number_of_plans_bound: int | None = None,
    timeout: float | None = None,
    search_heuristic: str | None = None,
) -> dict[str, Any]:
    """The plans that cost at most `quality_bound` times the optimum."""
    return _plan(locals())


def plan_unordered_topq(
    domain_file: _File,
    problem_file: _File,
    quality_bound: Number,
    number_of_plans_bound: int | None = None,
    timeout: float | None = None,
    search_heuristic: str | None = None,
    *,
    suppress_planner_output: bool | None = True,
) -> dict[str, Any]:
    """Of the plans within the bound, one for each multiset of actions."""
    return _plan(locals(), unordered=True)


def plan_submultisets_topq(
    domain_file: _File,
    problem_file: _File,
    quality_bound: Number,
    number_of_plans_bound: int | None = None,
    timeout: float | None = None,
    suppress_planner_output: bool | None = True,
) -> dict[str, Any]:
    """Of the plans within the bound, one for each multiset of actions that contains no other plan's."""
    return _plan(locals(), minimal=True)


def plan_subsets_topq(
    domain_file: _File,
    problem_file: _File,
    quality_bound: Number,
    number_of_plans_bound: int | None = None,
    timeout: float | None = None,
    suppress_planner_output: bool | None = True,
) -> dict[str, Any]:
    """Of the plans within the bound, one for each set of actions that contains no set of a plan as cheap."""
    return _plan(locals(), minimal_sets=True)


def _plan(given: Mapping[str, Any], **plan_set: bool) -> dict[str, Any]:
    """A wrong argument raises OptionError. As with those packages, any other failure is reported in the result."""
    options = {ours: given[theirs] for ours, theirs in _THEIR_NAMES.items()}
    unlimited = {name: None for name, value in options.items() if value == 0 and value is not False}
    request = TopKRequest(options | unlimited | plan_set, lambda name: _THEIR_NAMES.get(name, name))
    if unlimited.keys().isdisjoint(("k", "quality")):
        request = request.ending()
    budget, plans, output, error = Budget(request.time_limit), [], list[str](), ""
    try:
        with warnings_to(lambda warning: output.append(f"warning: {warning}")):
            task = load(given["domain_file"], given["problem_file"], **budget.left())
            results = request.but(**budget.left()).answer(task)
            for plan in results:
                cost = plan.cost if isinstance(plan.cost, int) else float(plan.cost)
                plans.append({"cost": cost, "actions": list(plan.actions)})
        status = results.status
        output += filter(None, [results.reason])
    except LimitReached as limit:
        status = limit.status
    except KSearchError as failure:
        status, error = "error", str(failure)
    return {
        "planner_output": "\n".join([*output, f"{status}: {len(plans)} plans"]),
        "planner_error": "out of memory" if status == "memout" else error,
        "timeout_triggered": status == "timeout",
        "plans": plans,
        "unsolvable": status == "unsolvable",
    }
