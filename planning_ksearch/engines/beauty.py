"""The engine `ksearch-beauty`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from unified_planning.engines import OptimalityGuarantee, PlanGenerationResult

from planning_ksearch.engines.base import Parameters, Planner
from planning_ksearch.engines.call import Call, ConvertedTask
from planning_ksearch.errors import OptionError
from planning_ksearch.estimators.layers import resolve
from planning_ksearch.files.claims import claim
from planning_ksearch.model.plan import Plan
from planning_ksearch.output import bounds_plot, plots
from planning_ksearch.output.recorder import Recorder
from planning_ksearch.runtime.checks import file_name, optional
from planning_ksearch.runtime.options import Option
from planning_ksearch.search.estimation.progress import Iteration
from planning_ksearch.search.estimation.request import EstimateRequest
from planning_ksearch.search.topk.request import top_k


class _Parameters(Parameters):
    plot = Option(None, optional(file_name))


class KSearchBeauty(Planner[EstimateRequest, _Parameters]):
    """The engine `ksearch-beauty`, which finds the best plan under layers of cost estimators.

    As an anytime planner it gives one result for each iteration. With `number_of_plans`, `quality` or `max_cost`, it
    gives one for each of the best plans.

    Args:
        **params: The arguments of `estimate`, with `number_of_plans` in place of `k`, and those that every engine takes
            (see `KSearch`). `estimators` is required, and a function in that list receives an `ActionInstance`. `plot`
            names a `.png`, `.svg` or `.pdf` file in which to draw the bounds.

    Raises:
        OptionError: If `estimators` is missing, or if a parameter is unknown or wrong, or cannot go with another.

    Examples:
        >>> from importlib.resources import files
        >>> from unified_planning.io import PDDLReader
        >>> from planning_ksearch.engines import KSearchBeauty
        >>> folder = files("pddl_benchmarks") / "domains/courier"
        >>> problem = PDDLReader().parse_problem(f"{folder}/domain.pddl", f"{folder}/p01.pddl")
        >>> result = KSearchBeauty(estimators=[lambda step: 1, lambda step: 2]).solve(problem)
        >>> result.metrics["status"], int(result.metrics["lower_bound"]) == 2 * len(result.plan.actions)
        ('solved', True)
    """

    NAME, REQUEST, PARAMETERS = "ksearch-beauty", EstimateRequest, _Parameters
    USES_WARM_START = False  # a plan's cost under the estimators is not known

    def __init__(self, **params: Any) -> None:
        if params.pop("anytime", False):
            raise OptionError("ksearch-beauty cannot take anytime: as an anytime planner, it is always anytime")
        super().__init__(**params)
        if params.get("estimators") is None:
            raise OptionError("ksearch-beauty needs the parameter estimators: functions, a config's path or 'paper'")
        if self._own.partial_order:
            raise OptionError("ksearch-beauty cannot take partial_order: an estimate may depend on the order of steps")
        if self._own.plot is not None:
            plots.check("plot", self._own.plot)

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        """Say whether the engine gives a guarantee as a oneshot planner. It raises no errors.

        Args:
            optimality_guarantee: The guarantee that is asked for.

        Returns:
            True only for `SATISFICING`, since the engine minimises the estimates and not the problem's metric.

        Examples:
            >>> from unified_planning.engines import OptimalityGuarantee
            >>> from planning_ksearch.engines import KSearchBeauty
            >>> KSearchBeauty.satisfies(OptimalityGuarantee.SOLVED_OPTIMALLY)
            False
        """
        return optimality_guarantee is OptimalityGuarantee.SATISFICING

    def _recorder(self) -> Recorder:
        if self._request.cache is not None:
            claim(self._request.cache, "cache")
        if self._own.plot is not None:
            plots.check("plot", self._own.plot)
        return super()._recorder()

    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        task, last = call.load(), None
        layers, history = self._layers(call, task), []
        limits = call.limits(plotting=self._own.plot is not None)
        request = self._request.but(estimators=layers, heuristic=call.guidance(), **limits)
        if call.oneshot and request.ranks:
            request = request.but(k=1)
        with call.tracking_lower_bound(request.answer(task)) as iterations:
            for last in iterations:
                history.append(last)
                yield call.intermediate(last.plan, iterations.statistics, **_bounds(last))
        if last is not None:
            if self._own.plot is not None:
                paint = bounds_plot.painter(history, iterations.statistics.details)
                plots.save_within(call.budget.left(), paint, self._own.plot)
            yield call.final(iterations.status, last.plan, iterations.statistics, **_bounds(last))
            return
        ending = iterations.status
        if ending == "unsolvable":
            # An infinite estimate rules out an action that the problem itself allows.
            constraints: dict[str, Any] = {"using": request.using, "avoiding": request.avoiding}
            with top_k(task, 1, quick=request.quick, **constraints, **call.limits()) as plans:
                ending = plans.status if next(plans, None) is None else "ruled out"
        yield call.final(ending, None, iterations.statistics)

    def _layers(self, call: Call, task: ConvertedTask) -> Any:
        """The user's functions take an ActionInstance, and perhaps a State."""
        if isinstance(self._request.estimators, str | os.PathLike):
            return self._request.estimators
        translations = (lambda action: call.conversion.step(str(action)), task.state)
        layers = resolve(self._request.estimators)
        return [layer if layer.config else replace(layer, translations=translations) for layer in layers]


def _bounds(iteration: Iteration[Plan]) -> dict[str, Any]:
    return {
        "lower_bound": iteration.lower_bound,
        "upper_bound": iteration.upper_bound,
        "cost_at_most": iteration.cost_interval[1],
        "suboptimality": float(iteration.suboptimality),
    }
