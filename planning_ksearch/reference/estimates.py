"""The estimators of each edge, and the cache of their answers, which BEAUTY's runs share."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, Generic

from planning_ksearch._core import INFINITY
from planning_ksearch.estimators.calling.call_limit import CallLimit
from planning_ksearch.estimators.calling.caller import Caller
from planning_ksearch.estimators.calling.supervisor import Supervisor
from planning_ksearch.estimators.layers import check_listed_actions, resolve
from planning_ksearch.estimators.oracle import Oracle
from planning_ksearch.model.problem import Result
from planning_ksearch.reference.space import Edge, Edges, Searchable, Space, or_infinite
from planning_ksearch.runtime.checks import Number, exact
from planning_ksearch.search.estimation.progress import Iteration
from planning_ksearch.search.results import Batches, Results

_UNITS = 10**6  # the default resolution of `estimate`
_UNKNOWN = -1, INFINITY


class Estimates(Generic[Result]):
    """The bounds of all edges. A bound is a whole number of units, or `math.inf`."""

    def __init__(self, problem: Searchable[Result], estimators: object, seed: int | None) -> None:
        layers = resolve(estimators, seed)
        # Every atom is relevant to an estimator that sees the state, so no action is useless.
        self.space = space = Space(problem, keep_all_actions=any(layer.reads_state for layer in layers))
        space.check_one_goal()
        check_listed_actions(layers, space.instance)
        self._supervisor = Supervisor(space.run.budget, space.run.tuning.estimation)
        caller = Caller(layers, CallLimit(None, len(layers)), self._supervisor)
        scale = math.lcm(_UNITS, space.instance.cost_scale)
        self._oracle = Oracle(space.instance, layers, scale, caller, cache=None, monitored=False)
        self._tightest: dict[Edge, tuple[int, int]] = {}
        self._layers_applied: dict[Edge, int] = defaultdict(int)
        self._applications = space.run.details["applications"] = [0] * len(layers)

    def lower_bounds(self, edge: Edge) -> Iterator[Number]:
        """The paper's Get-θ and Apply. Yield the cached bound if there is one, and then each unused estimator's."""
        if edge in self._tightest:
            yield or_infinite(self._tightest[edge][0])
        for layer in range(self._layers_applied[edge], len(self._applications)):
            request = *self.space.in_core(edge), *self._tightest.get(edge, _UNKNOWN)
            [bounds] = self._oracle.ask(layer, [request])
            self._layers_applied[edge] += 1
            if bounds is not None:  # a layer need not have an estimator for every edge
                self._applications[layer] += 1
                self._tightest[edge] = bounds
                yield or_infinite(bounds[0])

    def units(self, name: str, threshold: Number | None) -> Number:
        return or_infinite(self._oracle.units(exact(name, threshold, 0)))

    def iteration(self, path: Edges, lower: Any, evaluated: int, pruned: int) -> Iteration[Result]:
        """Describe the best path so far. All estimators must have been applied to its edges."""
        least, most = (self._oracle.number(sum(self._tightest[edge][end] for edge in path)) for end in (0, 1))
        plan = replace(self.space.result(path), cost=least)
        return Iteration(plan, self._oracle.number(lower), least, (least, most), evaluated, pruned)

    def results(self, iterations: Batches[Iteration[Result]]) -> Results[Iteration[Result]]:
        def batches() -> Batches[Iteration[Result]]:
            with closing(self._supervisor):
                return (yield from iterations)

        return Results(self.space.run, batches())
