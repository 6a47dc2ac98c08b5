"""The engines `ksearch` and `ksearch-opt`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from unified_planning.engines import AnytimeGuarantee, PlanGenerationResult

from planning_ksearch.engines.base import Parameters, Planner, spell
from planning_ksearch.engines.call import Call
from planning_ksearch.errors import OptionError
from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.checks import Number, at_least, flag, integer, optional
from planning_ksearch.runtime.options import Option
from planning_ksearch.search.results import Results
from planning_ksearch.search.topk.counting import CountRequest
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.sampling import SampleRequest
from planning_ksearch.tasks.task import Task


class _Parameters(Parameters):
    plan_cost_bound = Option(None, at_least(0))
    count = Option(False, flag)
    sample = Option(False, flag)
    seed = Option(None, optional(integer))


class KSearch(Planner[TopKRequest, _Parameters]):
    """One optimal plan as a oneshot planner, and the k best as an anytime planner."""

    NAME, REQUEST, PARAMETERS = "ksearch", TopKRequest, _Parameters

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        request, own = self._request, self._own
        if "k" not in request.given:
            request = request.but(k=1) if own.count or own.sample else request.ending()
        # SymK's bound is exclusive. No plan's cost lies this close below it, since costs share a unit above 2^-64.
        if strict := own.plan_cost_bound:
            below = strict - Fraction(1, strict.denominator << 64)
            request = request.but(max_cost=below if request.max_cost is None else min(below, request.max_cost))
        for name in TopKRequest.declared.keys() - CountRequest.declared.keys() - {"k"}:
            if (own.count or own.sample) and getattr(request, name) != getattr(TopKRequest, name):
                raise OptionError(f"count and sample cannot go with {name}")
        if own.sample and request.k is None:
            raise OptionError("sample needs a number_of_plans")
        if own.seed is not None and not own.sample:
            raise OptionError("seed is only used with sample=True")
        self._request = request

    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        request = self._request
        if request.loopless and callable(call.heuristic) and not request.keep_all_actions:
            raise OptionError(
                "loopless with your own heuristic needs keep_all_actions=True: the heuristic sees whole states, "
                "and otherwise a loop is judged by the fluents that matter to the goal"
            )
        task = call.load()
        if self._own.plan_cost_bound == 0:
            yield call.final("solved", None, None, False, **({"counts": {}} if self._own.count else {}))
            return
        optimum: Number | None = None
        last: Plan | None = None

        def accept(plan: Plan) -> object:
            nonlocal optimum
            optimum = plan.cost if optimum is None else optimum
            return request.filter is None or request.filter(call.conversion.plan(plan.actions))

        with self._plans(call, task, accept if request.filter else None) as plans:
            for last in plans:
                # Only a sample within a wider bound may pass over all optimal plans.
                if optimum is None and not (self._own.sample and request.bound and request.bound.quality != 1):
                    optimum = last.cost
                yield call.intermediate(last, plans.statistics)
        ending, metrics = plans.status, {}
        if self._own.count and ending in ("solved", "exhausted", "unsolvable"):
            counts = CountRequest(self._asked(call).given, spell).answer(task)
            metrics["counts"] = {str(row.cost): "infinite" if row.count == math.inf else row.count for row in counts}
            ending = ending if counts.status in ("solved", "unsolvable") else counts.status
        yield call.final(ending, last, plans.statistics, last is not None and last.cost == optimum, **metrics)

    def _plans(self, call: Call, task: Task, accept: Callable[[Plan], object] | None) -> Results[Plan]:
        request = self._asked(call).but(k=1 if call.oneshot else self._request.k, filter=accept)
        if self._own.sample:
            return SampleRequest(request.given | {"n": request.k, "seed": self._own.seed or 0}, spell).answer(task)
        return request.answer(task)

    def _asked(self, call: Call) -> TopKRequest:
        return self._request.but(heuristic=call.guidance(), **call.limits())


class KSearchOpt(KSearch):
    """Optimal plans only."""

    NAME = "ksearch-opt"

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return anytime_guarantee is AnytimeGuarantee.OPTIMAL_PLANS

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        if self._request.quality not in (None, 1):
            raise OptionError("ksearch-opt lists optimal plans only; use ksearch for a quality above 1")
        self._request = self._request.but(quality=1)
