"""Testing lower bounds against other runs' plans. A bound says that no plan missing from the answer costs less."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, repeat, starmap
from typing import Any

from pddl_benchmarks.report.results import Results, found_plans, is_proved, plans_asked_for, task_name
from pddl_benchmarks.sweeps.store import Row

Found = dict[str, Any]
# The options that decide which valid plans count, and which of them count as the same.
_KINDS = ("loopless", "unordered", "order_of", "minimal", "minimal_sets", "keep_all_actions")


def _costs(found: Found) -> Iterator[float]:
    """The cost of each plan, cheapest first."""
    return chain.from_iterable(starmap(repeat, found["costs"]))


def _has_unproved_plans(row: Row) -> bool:
    """An exact run has some too, if it met a limit and added them to its answer."""
    return not is_proved(row) or sum(count for found in found_plans(row) for _, count in found["costs"]) > row["plans"]


def _claimed_bound(row: Row, found: Found, other: Row) -> float:
    """The lower bound that a run states, or that its status implies."""
    if "status" not in found:
        return 0  # an earlier release made the run, and kept too little of its plans
    if found["lower_bound"] is not None:
        return float(found["lower_bound"])
    if is_proved(row) and not _has_unproved_plans(other):
        return 0  # two proved answers are compared cost by cost
    if found["status"] == "unsolvable":
        return math.inf
    if row["question"]["command"] not in ("topk", "goals"):
        return 0
    if found["status"] == "exhausted":
        return math.inf
    return float(found["costs"][-1][0]) if is_proved(row) and found["costs"] else 0


def _lists_the_same_kind(row: Row, other: Row) -> bool:
    """Whether each plan of `other` would belong in the answer of `row`, if it were cheap enough."""
    lists_all = row["question"]["command"] in ("topk", "goals") or not is_proved(row)
    return lists_all and all(row["question"].get(name) == other["question"].get(name) for name in _KINDS)


def _cheapest_missing(found: Found, others: Found, same_kind: bool) -> float:
    """A cost such that `others` has a plan that `found` lacks, and that costs no more. It is infinite if none is known.

    Between answers of different kinds, only a plan that is cheaper than all of `found` is sure to be missing.
    """
    own = chain(_costs(found), repeat(math.inf))
    pairs = zip(islice(_costs(others), None if same_kind else 1), own, strict=False)
    missing = next((cost for cost, own_cost in pairs if cost < own_cost), math.inf)
    if same_kind:
        checksums = found["checksums"]
        first_without_checksum = next(islice(_costs(found), len(checksums), None), math.inf)
        for cost, checksum in zip(_costs(others), others.get("checksums", ()), strict=False):
            if cost < first_without_checksum and checksum not in checksums:
                return min(missing, cost)
    return missing


def _is_within_cost_bounds(cost: float, row: Row, found: Found) -> bool:
    question, cheapest = row["question"], next(_costs(found), math.inf)
    by_quality = question["quality"] * cheapest if "quality" in question else math.inf
    return bool(cost <= min(by_quality, question.get("max_cost", math.inf)))


def _contradiction(row: Row, other: Row) -> str | None:
    if row["question"].get("loopless") and "using" in row["question"] and not other["question"].get("loopless"):
        return None  # the other plan may need its loop to meet the constraint
    goals = list(zip(found_plans(row), found_plans(other), strict=False))
    for goal, (found, others) in enumerate(goals, 1):
        if not (bound := _claimed_bound(row, found, other)):
            continue
        cost = _cheapest_missing(found, others, _lists_the_same_kind(row, other))
        if cost < bound and _is_within_cost_bounds(cost, row, found):
            claim = "it has every plan" if bound == math.inf else f"no missing plan costs less than {bound:.15g}"
            which = f"goal {goal}: " * (len(goals) > 1)
            return f"{which}claims that {claim}, but lacks a plan of cost {cost:.15g} that {other['config']} has"
    return None


def contradicted_bounds(results: Results) -> Iterator[list[str]]:
    """One finding for each run whose bound is contradicted by a valid plan of another run."""
    groups = defaultdict(list)
    for row in filter(found_plans, results.made):
        groups[plans_asked_for(row)].append(row)
    for rows in groups.values():
        unproved = list(filter(_has_unproved_plans, rows))
        for row in rows:
            states_bound = any(found.get("lower_bound") for found in found_plans(row))
            others = rows if states_bound or not is_proved(row) else unproved
            contradictions = (_contradiction(row, other) for other in others if other is not row)
            if first := next(filter(None, contradictions), None):
                yield [task_name(row), row["config"], first]
