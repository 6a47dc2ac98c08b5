"""The functions of `kstar_planner.planners` and `forbiditerative.planners`, with their arguments and result keys."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from planning_ksearch.errors import KSearchError, LimitReached, warnings_to
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.request import Request
from planning_ksearch.search.topk.diverse.request import DiverseRequest
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.tasks.task import load

__all__ = [
    "plan_diverse_agl",
    "plan_submultisets_topq",
    "plan_subsets_topq",
    "plan_topk",
    "plan_topq",
    "plan_unordered_topq",
]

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
    """Find the cheapest plans.

    Args:
        domain_file: The path of the PDDL domain.
        problem_file: The path of the PDDL problem.
        number_of_plans_bound: The largest number of plans to return. With 0 there is no limit.
        quality_bound: Return only the plans that cost at most this many times the optimum. With 0 there is no bound.
        timeout: The wall-clock time in seconds. With 0 there is no limit.
        search_heuristic: It is accepted and ignored, since every admissible heuristic gives plans of the same costs.
        suppress_planner_output: It is accepted and ignored, since nothing is printed.

    Returns:
        A dictionary. Its `plans` are dictionaries with a `cost` and a list of `actions`, cheapest first. `unsolvable`
        and `timeout_triggered` say why plans are missing. `planner_output` holds the warnings and the status, and
        `planner_error` holds the text of an error, such as that of a malformed file.

    Raises:
        OptionError: If a bound or the timeout is not a valid number. Other failures are reported in `planner_error`.

    Examples:
        >>> from importlib.resources import files
        >>> from planning_ksearch import planners
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> result = planners.plan_topk(folder / "domain.pddl", folder / "p01.pddl", 3)
        >>> [plan["cost"] for plan in result["plans"]]
        [13, 14, 14]
    """
    return _plan(locals())


def plan_topq(
    domain_file: _File,
    problem_file: _File,
    quality_bound: Number,
    number_of_plans_bound: int | None = None,
    timeout: float | None = None,
    search_heuristic: str | None = None,
) -> dict[str, Any]:
    """Find all plans within a cost bound.

    Args:
        domain_file: The path of the PDDL domain.
        problem_file: The path of the PDDL problem.
        quality_bound: Return only the plans that cost at most this many times the optimum. With 0 there is no bound.
        number_of_plans_bound: The largest number of plans to return. With 0 there is no limit.
        timeout: The wall-clock time in seconds. With 0 there is no limit.
        search_heuristic: It is accepted and ignored, since every admissible heuristic gives plans of the same costs.

    Returns:
        A dictionary with the same keys as that of `plan_topk`.

    Raises:
        OptionError: If a bound or the timeout is not a valid number. Other failures are reported in `planner_error`.

    Examples:
        >>> from importlib.resources import files
        >>> from planning_ksearch import planners
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> result = planners.plan_topq(folder / "domain.pddl", folder / "p01.pddl", 1.2)
        >>> [plan["cost"] for plan in result["plans"]]
        [13, 14, 14, 15, 15, 15, 15, 15, 15, 15, 15]
    """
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
    """Find one plan for each multiset of actions within a cost bound.

    Args:
        domain_file: The path of the PDDL domain.
        problem_file: The path of the PDDL problem.
        quality_bound: Return only the plans that cost at most this many times the optimum. With 0 there is no bound.
        number_of_plans_bound: The largest number of plans to return. With 0 there is no limit.
        timeout: The wall-clock time in seconds. With 0 there is no limit.
        search_heuristic: It is accepted and ignored, since every admissible heuristic gives plans of the same costs.
        suppress_planner_output: It is accepted and ignored, since nothing is printed.

    Returns:
        A dictionary with the same keys as that of `plan_topk`.

    Raises:
        OptionError: If a bound or the timeout is not a valid number. Other failures are reported in `planner_error`.

    Examples:
        >>> from importlib.resources import files
        >>> from planning_ksearch import planners
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> result = planners.plan_unordered_topq(folder / "domain.pddl", folder / "p01.pddl", 1.2)
        >>> [plan["cost"] for plan in result["plans"]]
        [13, 14, 14, 15, 15, 15, 15, 15, 15, 15]
    """
    return _plan(locals(), unordered=True)


def plan_submultisets_topq(
    domain_file: _File,
    problem_file: _File,
    quality_bound: Number,
    number_of_plans_bound: int | None = None,
    timeout: float | None = None,
    suppress_planner_output: bool | None = True,
) -> dict[str, Any]:
    """Find one plan within a cost bound for each multiset of actions that contains no other plan's multiset.

    Args:
        domain_file: The path of the PDDL domain.
        problem_file: The path of the PDDL problem.
        quality_bound: Return only the plans that cost at most this many times the optimum. With 0 there is no bound.
        number_of_plans_bound: The largest number of plans to return. With 0 there is no limit.
        timeout: The wall-clock time in seconds. With 0 there is no limit.
        suppress_planner_output: It is accepted and ignored, since nothing is printed.

    Returns:
        A dictionary with the same keys as that of `plan_topk`.

    Raises:
        OptionError: If a bound or the timeout is not a valid number. Other failures are reported in `planner_error`.

    Examples:
        >>> from importlib.resources import files
        >>> from planning_ksearch import planners
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> result = planners.plan_submultisets_topq(folder / "domain.pddl", folder / "p01.pddl", 1.2)
        >>> [plan["cost"] for plan in result["plans"]]
        [13, 14, 14, 15, 15]
    """
    return _plan(locals(), minimal=True)


def plan_subsets_topq(
    domain_file: _File,
    problem_file: _File,
    quality_bound: Number,
    number_of_plans_bound: int | None = None,
    timeout: float | None = None,
    suppress_planner_output: bool | None = True,
) -> dict[str, Any]:
    """Find one plan within a cost bound for each set of actions that contains no set of a plan that is as cheap.

    Args:
        domain_file: The path of the PDDL domain.
        problem_file: The path of the PDDL problem.
        quality_bound: Return only the plans that cost at most this many times the optimum. With 0 there is no bound.
        number_of_plans_bound: The largest number of plans to return. With 0 there is no limit.
        timeout: The wall-clock time in seconds. With 0 there is no limit.
        suppress_planner_output: It is accepted and ignored, since nothing is printed.

    Returns:
        A dictionary with the same keys as that of `plan_topk`.

    Raises:
        OptionError: If a bound or the timeout is not a valid number. Other failures are reported in `planner_error`.

    Examples:
        >>> from importlib.resources import files
        >>> from planning_ksearch import planners
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> result = planners.plan_subsets_topq(folder / "domain.pddl", folder / "p01.pddl", 1.2)
        >>> [plan["cost"] for plan in result["plans"]]
        [13, 14, 14, 15, 15]
    """
    return _plan(locals(), minimal_sets=True)


def plan_diverse_agl(
    domain_file: _File,
    problem_file: _File,
    number_of_plans_bound: int,
    timeout: float | None = None,
    suppress_planner_output: bool | None = True,
) -> dict[str, Any]:
    """Find plans that differ from each other quickly, whatever they cost. No two have the same multiset of actions.

    Plans with needless steps are added only if too few others are found. Each plan has the key `padded` to say so.

    Args:
        domain_file: The path of the PDDL domain.
        problem_file: The path of the PDDL problem.
        number_of_plans_bound: How many plans to return, if there are so many. It must be at least 1.
        timeout: The wall-clock time in seconds. With 0 there is no limit.
        suppress_planner_output: It is accepted and ignored, since nothing is printed.

    Returns:
        A dictionary with the same keys as that of `plan_topk`. After a timeout, it has the plans chosen until then.

    Raises:
        OptionError: If a bound or the timeout is not a valid number. Other failures are reported in `planner_error`.

    Examples:
        >>> from importlib.resources import files
        >>> from planning_ksearch import planners
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> result = planners.plan_diverse_agl(folder / "domain.pddl", folder / "p01.pddl", 3)
        >>> len({tuple(sorted(plan["actions"])) for plan in result["plans"]})
        3
    """
    options = {"k": number_of_plans_bound, "time_limit": None if _means_no_limit(timeout) else timeout, "quick": True}
    return _answer(DiverseRequest(options, _their_name), domain_file, problem_file)


def _their_name(option: str) -> str:
    return _THEIR_NAMES.get(option, option)


def _means_no_limit(value: object) -> bool:
    return value == 0 and value is not False


def _plan(given: Mapping[str, Any], **plan_set: bool) -> dict[str, Any]:
    options = {ours: given[theirs] for ours, theirs in _THEIR_NAMES.items()}
    unlimited = {name: None for name, value in options.items() if _means_no_limit(value)}
    request = TopKRequest(options | unlimited | plan_set, _their_name)
    if unlimited.keys().isdisjoint(("k", "quality")):
        request = request.ending()
    return _answer(request, given["domain_file"], given["problem_file"])


def _answer(request: Request, domain_file: _File, problem_file: _File) -> dict[str, Any]:
    """As with those packages, a failure is reported in the result."""
    budget, plans, output, error = Budget(request.time_limit), [], list[str](), ""
    try:
        with warnings_to(lambda warning: output.append(f"warning: {warning}")):
            task = load(domain_file, problem_file, **budget.left())
            results = request.but(**budget.left()).answer(task)
            for plan in results:
                cost = plan.cost if isinstance(plan.cost, int) else float(plan.cost)
                mark = {} if plan.padded is None else {"padded": plan.padded}
                plans.append({"cost": cost, "actions": list(plan.actions), **mark})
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
