"""The engines `ksearch` and `ksearch-opt`."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, cast

from unified_planning.engines import AnytimeGuarantee, PlanGenerationResult

from planning_ksearch.engines.base import Parameters, Planner, spell
from planning_ksearch.engines.call import Call, quality_metrics
from planning_ksearch.errors import OptionError
from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.checks import Number, at_least, flag, function, integer, optional
from planning_ksearch.runtime.options import Option
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.request import Request
from planning_ksearch.search.results import Results
from planning_ksearch.search.topk.counting import CountRequest, Counts
from planning_ksearch.search.topk.diverse.request import DiversePlans, DiverseRequest
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.sampling import SampleRequest
from planning_ksearch.tasks.step_patterns import read_comparison
from planning_ksearch.tasks.task import Task

_QUESTIONS: dict[str, type[Request]] = {"count": CountRequest, "sample": SampleRequest, "diverse": DiverseRequest}
_OPTIONS_OF_QUESTIONS = {"seed": "sample", "by_action": "count", "distance": "diverse", "allow_padding": "diverse"}
_NEED_EXACT_SEARCH = {"count": "a count is either exact or of no use", "sample": "a uniform draw needs all plans"}


def _mark(plan: Plan | None) -> dict[str, object]:
    return {} if plan is None or plan.padded is None else {"padded": plan.padded}


class _Parameters(Parameters):
    plan_cost_bound = Option(None, at_least(0))
    count = Option(False, flag)
    by_action = Option(False, flag)
    sample = Option(False, flag)
    seed = Option(None, optional(integer))
    diverse = Option(False, flag)
    distance = Option(None, optional(function))
    allow_padding = Option(False, flag)


class KSearch(Planner[TopKRequest, _Parameters]):
    """The engine `ksearch`. It finds one optimal plan as a oneshot planner, and the k best as an anytime planner.

    Every engine also takes the parameters `admissible`, which promises that your heuristic never overestimates,
    `plan_file` and `dot`, which name files for the plans and for their graph, and `summary`, which adds to the final
    metrics how many plans use each action. With `partial_order`, each plan is a `PartialOrderPlan`.

    Args:
        **params: The keyword arguments of `top_k`, with `number_of_plans` in place of `k`. That number defaults to 1,
            or to all plans if `quality` or `max_cost` is given. `plan_cost_bound` is an exclusive bound on the cost, as
            in SymK. The flags `count`, `sample` and `diverse` ask what the functions of those names do, and they take
            `by_action`, `seed`, and `distance` and `allow_padding`. Each diverse plan has the metric `padded`. With
            `quick`, `suboptimality` or `anytime`, the plans need not be the best, and the metrics `lower_bound` and
            `suboptimality` say how good they are.

    Raises:
        OptionError: If a parameter is unknown or wrong, or cannot go with another.

    Examples:
        >>> from importlib.resources import files
        >>> from unified_planning.io import PDDLReader
        >>> from planning_ksearch.engines import KSearch
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> problem = PDDLReader().parse_problem(f"{folder}/domain.pddl", f"{folder}/p01.pddl")
        >>> KSearch(count=True, max_cost=15).solve(problem).metrics["counts"]
        '{"13": 1, "14": 2, "15": 8}'
    """

    NAME, REQUEST, PARAMETERS = "ksearch", TopKRequest, _Parameters

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        request, own = self._request, self._own
        if (own.sample or own.diverse) and request.k is None and (own.diverse or "k" in request.given):
            raise OptionError(f"{'diverse' if own.diverse else 'sample'} needs a number_of_plans")
        if "k" not in request.given:
            request = request.but(k=1) if own.count or own.sample else request.ending()
        # SymK's bound is exclusive. No plan's cost lies this close below it, since costs share a unit above 2^-64.
        if strict := own.plan_cost_bound:
            below = strict - Fraction(1, strict.denominator << 64)
            request = request.but(max_cost=below if request.max_cost is None else min(below, request.max_cost))
        self._request = request
        self._check()

    def _check(self) -> None:
        request, own = self._request, self._own
        if own.sample and own.diverse:
            raise OptionError("sample cannot go with diverse: each is a way to choose the plans")
        if request.mode is not Mode.EXACT:
            for question, reason in _NEED_EXACT_SEARCH.items():
                if getattr(own, question):
                    raise OptionError(f"{question} cannot go with {request.mode.value}: {reason}")
            if request.k is None and request.ending().k is not None:
                raise OptionError(
                    f"{request.mode.value} needs a number_of_plans, since only a proof can find all plans"
                )
        for question, kind in _QUESTIONS.items():
            for name in sorted(TopKRequest.declared.keys() - kind.declared.keys() - {"k"}):
                if getattr(own, question) and getattr(request, name) != getattr(TopKRequest, name):
                    reason = (
                        "it has a search of its own" if name == "algorithm" else "it takes all plans within the bound"
                    )
                    raise OptionError(f"{question} cannot go with {name}: {reason}")
        for name, question in _OPTIONS_OF_QUESTIONS.items():
            if getattr(own, name) is not getattr(_Parameters, name) and not getattr(own, question):
                raise OptionError(f"{name} is only used with {question}=True")
        if own.diverse:
            DiverseRequest(request.given | {"distance": own.distance}, spell)
        elif not (own.count or own.sample):
            request.refuse_unused_comparison(own.summary)

    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        request = self._request
        call.is_approximate = request.mode is not Mode.EXACT
        if request.loopless and callable(call.heuristic) and not request.keep_all_actions:
            raise OptionError(
                "loopless with your own heuristic needs keep_all_actions=True: the heuristic sees whole states, "
                "and otherwise a loop is judged by the fluents that matter to the goal"
            )
        task = call.load(counting=self._own.count)
        if request.compare:
            call.recorder.comparison = read_comparison(request.compare, task._lifted)
        if self._own.plan_cost_bound == 0:
            yield call.final("solved", None, None, False, **({"counts": {}} if self._own.count else {}))
            return
        # The lowest cost of any plan that the search has shown, whether the filter has kept it or not.
        lowest: Number = math.inf
        most_expensive: Plan | None = None
        last: Plan | None = None

        def accept(plan: Plan) -> object:
            nonlocal lowest
            lowest = min(lowest, plan.cost)
            return request.filter is None or request.filter(call.conversion.plan(plan.actions))

        with call.tracking_lower_bound(self._plans(call, task, accept if request.filter else None)) as plans:
            for last in plans:
                lowest = min(lowest, last.cost)
                most_expensive = last if most_expensive is None or last.cost > most_expensive.cost else most_expensive
                yield call.intermediate(last, plans.statistics, **quality_metrics(last, plans), **_mark(last))
        ending, metrics = plans.status, quality_metrics(most_expensive, plans) | _mark(last)
        if lowest == math.inf:
            call.report_nothing_within(request.max_cost, ending)
        if isinstance(plans, DiversePlans) and plans.spread is not None:
            metrics["spread"] = plans.spread
        if self._own.count and ending in ("solved", "exhausted", "unsolvable"):
            counts = cast(
                Counts,
                CountRequest(self._request_for(call).given | {"by_action": self._own.by_action}, spell).answer(task),
            )
            metrics["counts"] = {str(row.cost): "infinite" if row.count == math.inf else row.count for row in counts}
            metrics |= {} if counts.by_action is None else {"by_action": counts.by_action}
            ending = ending if counts.status in ("solved", "unsolvable") else counts.status
        optimal = last is not None and last.cost == lowest and self._has_shown_optimum(lowest, plans)
        yield call.final(ending, last, plans.statistics, optimal, **metrics)

    def _has_shown_optimum(self, lowest_cost: Number, plans: Results[Plan]) -> bool:
        if self._request.mode is not Mode.EXACT:
            return lowest_cost <= (plans.lower_bound or 0)
        # Only a sample within a wider bound may pass over all optimal plans.
        return not (self._own.sample and self._request.bound and self._request.bound.quality != 1)

    def _plans(self, call: Call, task: Task, accept: Callable[[Plan], object] | None) -> Results[Plan]:
        k = 1 if call.oneshot else self._request.k
        request = self._request_for(call, known_plan=call.known_plan()).but(k=k, filter=accept)
        if self._own.sample:
            return SampleRequest(request.given | {"n": request.k, "seed": self._own.seed or 0}, spell).answer(task)
        if self._own.diverse:
            own = {"distance": self._distance(call), "allow_padding": self._own.allow_padding}
            return DiverseRequest(request.given | own, spell).answer(task)
        return request.answer(task)

    def _distance(self, call: Call) -> Callable[[Plan, Plan], object] | None:
        """The user's, which takes unified-planning's plans."""
        if (distance := self._own.distance) is None:
            return None
        converted = functools.cache(call.conversion.plan)
        return lambda a, b: distance(converted(a.actions), converted(b.actions))

    def _request_for(self, call: Call, known_plan: list[str] | None = None) -> TopKRequest:
        return self._request.but(heuristic=call.guidance(), known_plan=known_plan, **call.limits())


class KSearchOpt(KSearch):
    """The engine `ksearch-opt`, which returns optimal plans only.

    Args:
        **params: The parameters of `KSearch`, except `quick`, `suboptimality` and `anytime`. `quality` can only be 1.

    Raises:
        OptionError: If a parameter is unknown or wrong, or cannot go with another.

    Examples:
        >>> from importlib.resources import files
        >>> from unified_planning.io import PDDLReader
        >>> from planning_ksearch.engines import KSearchOpt
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> problem = PDDLReader().parse_problem(f"{folder}/domain.pddl", f"{folder}/p01.pddl")
        >>> *plans, final = KSearchOpt(number_of_plans=5).get_solutions(problem)
        >>> len(plans), final.status.name
        (1, 'SOLVED_OPTIMALLY')
    """

    NAME = "ksearch-opt"

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        """Say whether the engine gives a guarantee as an anytime planner. It raises no errors.

        Args:
            anytime_guarantee: The guarantee that is asked for.

        Returns:
            True only for `OPTIMAL_PLANS`.

        Examples:
            >>> from unified_planning.engines import AnytimeGuarantee
            >>> from planning_ksearch.engines import KSearchOpt
            >>> KSearchOpt.ensures(AnytimeGuarantee.OPTIMAL_PLANS)
            True
        """
        return anytime_guarantee is AnytimeGuarantee.OPTIMAL_PLANS

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        if self._request.quality not in (None, 1):
            raise OptionError("ksearch-opt lists optimal plans only; use ksearch for a quality above 1")
        if (mode := self._request.mode) is not Mode.EXACT:
            raise OptionError(
                f"ksearch-opt lists only plans that are proved to be optimal; use ksearch for {mode.value}"
            )
        self._request = self._request.but(quality=1)
