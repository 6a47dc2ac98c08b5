"""The engine `ksearch-beauty`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import Any

from unified_planning.engines import OptimalityGuarantee, PlanGenerationResult

from planning_ksearch.engines.base import Planner, check_flags, file_name
from planning_ksearch.engines.call import Call, ConvertedTask
from planning_ksearch.errors import OptionError
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import Number
from planning_ksearch.output import bounds_plot
from planning_ksearch.search.estimation import Estimator, Iteration, estimate
from planning_ksearch.search.estimation.layers import resolve
from planning_ksearch.search.topk.search import top_k


class KSearchBeauty(Planner):
    """The best plan under layers of cost estimators. As an anytime planner, one result for each iteration."""

    NAME = "ksearch-beauty"

    def __init__(
        self,
        *,
        estimators: Sequence[Any] | str | os.PathLike[str] | None = None,
        seed: int | None = None,
        algorithm: str = "auto",
        max_iterations: int | None = None,
        threshold: Number | None = None,
        l_est: Number | None = None,
        l_prune: Number | None = None,
        state_dependent: bool = False,
        cache: str | os.PathLike[str] | None = None,
        max_calls: int | Sequence[int | None] | None = None,
        resolution: Number = 1e-6,
        plot: str | os.PathLike[str] | None = None,
        **common: Any,
    ) -> None:
        super().__init__(**common)
        check_flags(state_dependent=state_dependent)
        if estimators is None:
            raise OptionError("ksearch-beauty needs the parameter estimators: functions, a config's path or 'paper'")
        self._estimators, self._plot = estimators, file_name("plot", plot)
        if self._plot is not None:
            bounds_plot.check("plot", self._plot)
        self._options: dict[str, Any] = {
            "seed": seed,
            "algorithm": algorithm,
            "max_iterations": max_iterations,
            "threshold": threshold,
            "l_est": l_est,
            "l_prune": l_prune,
            "state_dependent": state_dependent,
            "cache": cache,
            "max_calls": max_calls,
            "resolution": resolution,
            "keep_all_actions": self._keep_all_actions,
        }

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        """It minimises the estimates, which are not the problem's metric."""
        return optimality_guarantee is OptimalityGuarantee.SATISFICING

    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        task, last = call.load(), None
        layers, history = self._layers(call, task), []
        with estimate(task, layers, heuristic=call.guidance(), **self._options, **call.limits()) as iterations:
            for last in iterations:
                history.append(last)
                yield call.intermediate(last.plan, iterations.statistics, **_bounds(last))
        if last is not None:
            if self._plot is not None:
                bounds_plot.draw(self._plot, history, iterations.statistics.details)
            yield call.final(iterations.status, last.plan, iterations.statistics, **_bounds(last))
            return
        ending = iterations.status
        if ending == "unsolvable":
            # An infinite estimate rules out an action that the problem itself allows.
            with top_k(task, 1, **call.limits()) as plans:
                ending = plans.status if next(plans, None) is None else "ruled out"
        yield call.final(ending, None, iterations.statistics)

    def _layers(self, call: Call, task: ConvertedTask) -> Any:
        if isinstance(self._estimators, str | os.PathLike):
            return self._estimators
        layers = resolve(self._estimators, None, state_dependent=False, identify=self._options["cache"] is not None)
        return [_adapted(layer, call, task) for layer in layers]


def _adapted(layer: Any, call: Call, task: ConvertedTask) -> Estimator:
    """The user's function takes an ActionInstance, and perhaps a State."""
    translations = (lambda action: call.conversion.step(str(action)), task.state)

    def function(*arguments: Any) -> Any:
        pairs = zip(translations, arguments, strict=False)
        return layer.function(*(list(map(to_up, given)) if layer.batch else to_up(given) for to_up, given in pairs))

    function.__name__ = layer.name or "<lambda>"
    return Estimator(
        function, state_dependent=layer.reads_state, batch=layer.batch, price=layer.price, identity=layer.identity
    )


def _bounds(iteration: Iteration[Plan]) -> dict[str, Any]:
    return {
        "lower_bound": iteration.lower_bound,
        "upper_bound": iteration.upper_bound,
        "cost_at_most": iteration.cost_interval[1],
        "suboptimality": float(iteration.suboptimality),
    }
