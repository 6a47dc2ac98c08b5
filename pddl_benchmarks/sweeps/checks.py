"""Checking one run's plans, and reducing them to the costs that other runs are compared on."""

from __future__ import annotations

import math
import zlib
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise, starmap
from pathlib import Path
from typing import Any

from pddl_benchmarks.planners.outcome import ANSWERED, Outcome, Plan
from planning_ksearch import pddl
from planning_ksearch.errors import InputError
from planning_ksearch.pddl import validation
from planning_ksearch.search.topk.diverse.choice import as_bag, jaccard

# Plans are not stored. This many of the cheapest leave a checksum, by which two runs' plans of one cost are told apart.
CHECKSUMS = 20
# The commands whose plans have the task's own costs.
PLAN_COMMANDS = ("topk", "diverse", "sample", "goals")

# Jobs come task by task, so a worker reads a task once for all its configurations.
_read = lru_cache(maxsize=1)(pddl.read)


def _histogram(plans: list[Plan]) -> list[list[float]]:
    return [list(pair) for pair in sorted(Counter(plan.cost for plan in plans).items())]


def _asks_for_best_plans(options: Namespace) -> bool:
    """Whether it asks for the best plans, cheapest first."""
    if options.command == "estimate":
        return (options.k, options.quality, options.max_cost) != (None,) * 3
    return options.command in ("topk", "goals", "paths")


def spread(plans: list[Plan]) -> float:
    """The smallest Jaccard distance between the multisets of actions of two plans."""
    bags = [as_bag(plan.steps.splitlines()) for plan in plans]
    return min(starmap(jaccard, combinations(bags, 2)), default=0)


def _faults_of_set(part: dict[str, Any], options: Namespace) -> Iterator[str]:
    if not _asks_for_best_plans(options) and options.command != "diverse":
        return  # a sample may repeat a plan, in any order
    plans, count, solved = _all_plans(part), len(_answer_plans(part)), part["status"] == "solved"
    if any(before.cost > after.cost for before, after in pairwise(plans)):
        yield "plans are not in order of cost"
    multisets = (options.unordered and not options.order_of) or options.minimal or options.minimal_sets
    keys = ((cost, "\n".join(sorted(steps.split("\n")))) for cost, steps in plans) if multisets else plans
    # Parallel edges give different paths the same vertices.
    if options.command != "paths" and (duplicates := len(plans) - len(set(keys))):
        yield f"{duplicates} of {len(plans)} plans are duplicates"
    complete = solved and options.quality is None and options.max_cost is None and options.command != "diverse"
    if options.k is not None and (count > options.k or (complete and count < options.k)):
        yield f"{count} plans for k = {options.k}"
    if solved and plans and options.suboptimality and options.command != "estimate":
        factor, bound = options.suboptimality, part.get("lower_bound")
        if bound is not None and plans[-1].cost > float(Fraction(factor)) * bound * (1 + 1e-12):
            yield f"a plan costs {plans[-1].cost}, which is more than {factor} times the lower bound {bound}"


def _answer_plans(part: dict[str, Any]) -> list[Plan]:
    plans: list[Plan] = part.get("plans", part.get("paths", []))
    return plans


def _all_plans(part: dict[str, Any]) -> list[Plan]:
    """The answer's plans, and then the unproved ones that an exact run adds at a limit."""
    return [*_answer_plans(part), *(part.get("unproved") or ())]


def _found(part: dict[str, Any], options: Namespace) -> dict[str, Any]:
    """What a report needs to know of one goal's plans, to score them and to test other runs' lower bounds."""
    plans = _all_plans(part)
    plans = sorted(set(plans)) if options.command == "sample" else plans
    in_order = not (options.unordered or options.minimal or options.minimal_sets)
    checksums = [zlib.crc32(" ".join(steps.lower().split()).encode()) for _, steps in plans[:CHECKSUMS] if in_order]
    found = {"costs": _histogram(plans), "checksums": checksums}
    return found | {"status": part["status"], "lower_bound": part.get("lower_bound")}


def _evenly_spaced(count: int, wanted: int | None) -> list[int]:
    """Evenly spaced positions, the first and the last among them."""
    if wanted is None or wanted >= count:
        return list(range(count))
    return [index * (count - 1) // max(1, wanted - 1) for index in range(wanted)]


def _replay(
    groups: list[list[Plan]], options: Namespace, files: tuple[Path, ...], wanted: int | None
) -> tuple[int, list[str]]:
    """How many plans were replayed on the lifted task, and the first fault."""
    task = _read(*map(pddl.Source.from_file, files))
    goals = pddl.read_goals(pddl.Source.from_file(options.goals), task) if options.goals else [None]
    if len(goals) != len(groups):
        return 0, [f"{len(groups)} answers for {len(goals)} goals"]
    replayed = 0
    for goal, plans in zip(goals, groups, strict=True):
        for index in _evenly_spaced(len(plans), wanted):
            replayed += 1
            cost, steps = plans[index]
            verdict = validation.validate(task, steps.split("\n") if steps else [], goal)
            which = f"plan {index + 1}" + (f" for {goal.text}" if goal else "")
            if not verdict.valid:
                return replayed, [f"{which} is invalid: {verdict.message}"]
            # An estimated plan is priced by its estimators, not by the task.
            if options.command != "estimate" and not any(math.isclose(cost, c, rel_tol=1e-14) for c in verdict.costs):
                return replayed, [f"{which} costs {float(verdict.costs[0]):.15g}, not {cost}"]
    return replayed, []


def _answer(options: Namespace, fields: dict[str, Any], groups: list[list[Plan]]) -> list[Any] | None:
    """The part of the answer on which all correct runs agree, however they break ties."""
    command = options.command
    if command == "count":
        counts = fields.get("counts", [])
        return [counts] if isinstance(counts, str) else [[entry["cost"], entry["count"]] for entry in counts]
    if command == "estimate" and not _asks_for_best_plans(options):
        return [fields.get("lower_bound")]
    if command in ("topk", "estimate"):
        return _histogram(groups[0])
    return [_histogram(plans) for plans in groups] if command in ("goals", "paths") else None


def check(outcome: Outcome, options: Namespace, files: tuple[Path, ...], replays: int | None) -> dict[str, Any]:
    """Check the order and distinctness of all plans. Replaying is slower, so `replays` limits it."""
    fields = outcome.fields
    proved = options.exact and (outcome.status in ANSWERED or not options.anytime)
    if options.command == "recognize":
        costs = [[goal["cost_with"], goal["cost_without"]] for goal in fields.get("goals", ())]
        answer = costs if proved else None
        return {"plans": 0, "cost": None, "proved": proved, "answer": answer, "replayed": 0, "faults": []}
    parts = fields.get("goals", [{"status": outcome.status, **fields}])
    groups, with_unproved = list(map(_answer_plans, parts)), list(map(_all_plans, parts))
    faults = [fault for part in parts for fault in _faults_of_set(part, options)]
    replayed = 0
    if any(with_unproved) and replays != 0 and options.command != "paths":
        try:
            replayed, wrong = _replay(with_unproved, options, files, replays)
        except InputError as error:
            wrong = [f"the plans cannot be validated: {error.cause}"]
        faults += wrong
    return {
        "plans": sum(map(len, groups)),
        "cost": min((plan.cost for plan in groups[0]), default=None) if len(groups) == 1 else None,
        "proved": proved,
        "answer": _answer(options, fields, groups) if proved else None,
        "found": [_found(part, options) for part in parts if options.command in PLAN_COMMANDS],
        "spread": spread(groups[0]) if options.command == "diverse" and len(groups[0]) > 1 else None,
        "replayed": replayed,
        "faults": faults[:5],
    }
