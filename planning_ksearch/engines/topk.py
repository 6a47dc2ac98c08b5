"""The engines `ksearch` and `ksearch-opt`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from types import EllipsisType
from typing import Any

from unified_planning.engines import AnytimeGuarantee, PlanGenerationResult
from unified_planning.plans import SequentialPlan

from planning_ksearch.engines.base import Planner, check_flags
from planning_ksearch.engines.call import Call
from planning_ksearch.errors import OptionError
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import Number
from planning_ksearch.runtime.checks import exact, positive_integer
from planning_ksearch.search.request import CostBound
from planning_ksearch.search.results import Results
from planning_ksearch.search.topk import counting
from planning_ksearch.search.topk.search import Query, top_k
from planning_ksearch.tasks.task import Task


class KSearch(Planner):
    """One optimal plan as a oneshot planner, and the k best as an anytime planner."""

    NAME = "ksearch"

    def __init__(
        self,
        *,
        number_of_plans: int | EllipsisType | None = ...,
        plan_cost_bound: Number | None = None,
        max_cost: Number | None = None,
        quality: Number | None = None,
        loopless: bool = False,
        unordered: bool = False,
        filter: Callable[[SequentialPlan], object] | None = None,
        algorithm: str = "auto",
        count: bool = False,
        sample: bool = False,
        seed: int | None = None,
        **common: Any,
    ) -> None:
        super().__init__(**common)
        check_flags(loopless=loopless, unordered=unordered, count=count, sample=sample)
        bound = CostBound.of(quality, max_cost)
        if number_of_plans is ...:
            number_of_plans = None if bound and not (count or sample) else 1
        k = None if number_of_plans is None else positive_integer("number_of_plans", number_of_plans)
        # SymK's bound is exclusive. No plan's cost lies this close below it, since costs share a unit above 2^-64.
        strict = exact("plan_cost_bound", plan_cost_bound, 0)
        self._nothing_allowed = strict == 0
        if strict:
            below = strict - Fraction(1, strict.denominator << 64)
            bound = CostBound(bound.quality, below if bound.max_cost is None else min(below, bound.max_cost))
        self._query = Query(k, self._narrow(bound), loopless, unordered, filter, algorithm)
        if (count or sample) and (loopless or unordered or filter is not None or algorithm != "auto"):
            raise OptionError("count and sample cannot go with loopless, unordered, filter or algorithm")
        if sample and k is None:
            raise OptionError("sample needs a number_of_plans")
        if seed is not None and not sample:
            raise OptionError("seed is only used with sample=True")
        self._count, self._sample, self._seed = count, sample, seed or 0

    def _narrow(self, bound: CostBound) -> CostBound:
        return bound

    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        query = self._query
        if query.loopless and callable(call.heuristic) and not self._keep_all_actions:
            raise OptionError(
                "loopless with your own heuristic needs keep_all_actions=True: the heuristic sees whole states, "
                "and otherwise a loop is judged by the fluents that matter to the goal"
            )
        task = call.load()
        if self._nothing_allowed:
            yield call.final("solved", None, None, False, **({"counts": {}} if self._count else {}))
            return
        optimum: Number | None = None
        last: Plan | None = None

        def accept(plan: Plan) -> object:
            nonlocal optimum
            optimum = plan.cost if optimum is None else optimum
            return query.filter is None or query.filter(call.conversion.plan(plan.actions))

        with self._plans(call, task, accept if query.filter else None) as plans:
            for last in _in_our_words(plans):
                # Only a sample within a wider bound may pass over all optimal plans.
                if optimum is None and not (self._sample and query.bound and query.bound.quality != 1):
                    optimum = last.cost
                yield call.intermediate(last, plans.statistics)
        ending, metrics = plans.status, {}
        if self._count and ending in ("solved", "exhausted", "unsolvable"):
            counts = counting.count(task, **self._shared(call))
            metrics["counts"] = {str(row.cost): "infinite" if row.count == math.inf else row.count for row in counts}
            ending = ending if counts.status in ("solved", "unsolvable") else counts.status
        yield call.final(ending, last, plans.statistics, last is not None and last.cost == optimum, **metrics)

    def _plans(self, call: Call, task: Task, accept: Callable[[Plan], object] | None) -> Results[Plan]:
        query = self._query
        k = 1 if call.oneshot else query.k
        if self._sample and k is not None:
            return counting.sample(task, k, seed=self._seed, **self._shared(call))
        options: dict[str, Any] = {"loopless": query.loopless, "unordered": query.unordered}
        return top_k(task, k, filter=accept, algorithm=query.algorithm, **options, **self._shared(call))

    def _shared(self, call: Call) -> dict[str, Any]:
        bound = {"quality": self._query.bound.quality, "max_cost": self._query.bound.max_cost}
        return bound | {"heuristic": call.guidance(), "keep_all_actions": self._keep_all_actions} | call.limits()


class KSearchOpt(KSearch):
    """Optimal plans only."""

    NAME = "ksearch-opt"

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return anytime_guarantee is AnytimeGuarantee.OPTIMAL_PLANS

    def _narrow(self, bound: CostBound) -> CostBound:
        if bound.quality not in (None, 1):
            raise OptionError("ksearch-opt lists optimal plans only; use ksearch for a quality above 1")
        return CostBound(Fraction(1), bound.max_cost)


def _in_our_words(plans: Iterator[Plan]) -> Iterator[Plan]:
    """The searches' advice names command-line options."""
    try:
        yield from plans
    except OptionError as error:
        raise OptionError(str(error).replace("-k N", "number_of_plans").replace("--loopless", "loopless")) from None
