"""The engine `ksearch-anytime`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from unified_planning.engines import AnytimeGuarantee, OptimalityGuarantee, PlanGenerationResult

from planning_ksearch.engines.base import Parameters, Planner
from planning_ksearch.engines.call import Call, quality_metrics
from planning_ksearch.errors import UnsupportedError
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import Problem
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.request import BoundedRequest, Request
from planning_ksearch.search.results import Results
from planning_ksearch.search.topk.anytime import AnytimeRequest


class _Request(Request):
    """Only the options of the function `anytime`."""

    max_cost = BoundedRequest.declared["max_cost"]

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Any]:
        return AnytimeRequest(self.given | {"k": 1, "anytime": True}, self.spell)._answer(problem, run)


class KSearchAnytime(Planner[_Request, Parameters]):
    """The engine `ksearch-anytime`, which finds a plan quickly and then ever cheaper ones.

    As a oneshot planner it returns the first plan. As an anytime planner it goes on until a plan is proved to be
    optimal, or until a limit is reached. The metrics `lower_bound` and `suboptimality` say how good each plan is.

    Args:
        **params: The keyword arguments of `anytime`, and those that every engine takes (see `KSearch`).

    Raises:
        OptionError: If a parameter is unknown or wrong.

    Examples:
        >>> from importlib.resources import files
        >>> from unified_planning.io import PDDLReader
        >>> from planning_ksearch.engines import KSearchAnytime
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> problem = PDDLReader().parse_problem(f"{folder}/domain.pddl", f"{folder}/p01.pddl")
        >>> *plans, final = KSearchAnytime().get_solutions(problem, timeout=60)
        >>> final.status.name, final.metrics["cost"], final.metrics["lower_bound"]
        ('SOLVED_OPTIMALLY', '13', '13')
    """

    NAME, REQUEST, PARAMETERS = "ksearch-anytime", _Request, Parameters

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        """Say whether the engine gives a guarantee as a oneshot planner. It raises no errors.

        Args:
            optimality_guarantee: The guarantee that is asked for.

        Returns:
            True only for `SATISFICING`, since the engine returns the first plan that it finds.

        Examples:
            >>> from unified_planning.engines import OptimalityGuarantee
            >>> from planning_ksearch.engines import KSearchAnytime
            >>> KSearchAnytime.satisfies(OptimalityGuarantee.SOLVED_OPTIMALLY)
            False
        """
        return optimality_guarantee is OptimalityGuarantee.SATISFICING

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        """Say whether the engine gives a guarantee as an anytime planner. It raises no errors.

        Args:
            anytime_guarantee: The guarantee that is asked for.

        Returns:
            True only for `INCREASING_QUALITY`.

        Examples:
            >>> from unified_planning.engines import AnytimeGuarantee
            >>> from planning_ksearch.engines import KSearchAnytime
            >>> KSearchAnytime.ensures(AnytimeGuarantee.INCREASING_QUALITY)
            True
        """
        return anytime_guarantee is AnytimeGuarantee.INCREASING_QUALITY

    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        call.is_approximate = True
        task = call.load()
        best: Plan | None = None
        # Set while the search's latest plan takes a fluent beyond a bound of its type.
        broken: UnsupportedError | None = None
        request = self._request.but(heuristic=call.guidance(), known_plan=call.known_plan(), **call.limits())
        with call.tracking_lower_bound(request.answer(task)) as plans:
            for plan in plans:
                try:
                    result = call.intermediate(plan, plans.statistics, **quality_metrics(plan, plans))
                except UnsupportedError as error:
                    broken = error  # a cheaper plan may still keep the bound
                    continue
                best, broken = plan, None
                yield result
                if call.oneshot:
                    break
        ending = "solved" if plans.status == "closed" else plans.status
        if broken is not None and ending == "solved":
            if best is None:
                raise broken
            call.warn(f"a cheaper plan may exist, because {broken}")
            ending = "bounded"
        if best is None:
            call.report_nothing_within(request.max_cost, ending)
        optimal = best is not None and best.cost <= (plans.lower_bound or 0)
        yield call.final(ending, best, plans.statistics, optimal, **quality_metrics(best, plans))
