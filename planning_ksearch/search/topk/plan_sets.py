"""Which plans a request wants, and when two of them count as one."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from planning_ksearch import _core
from planning_ksearch.model.guide import Tolerance
from planning_ksearch.model.problem import Instance
from planning_ksearch.runtime.checks import flag
from planning_ksearch.runtime.options import Option
from planning_ksearch.search.request import BoundedRequest


class PlanSetRequest(BoundedRequest):
    """A request that takes the cost bounds and the plan sets. `PlanSet` gives them their meaning."""

    loopless = Option(False, flag, "only plans that visit no state twice")
    unordered = Option(False, flag, "one plan for each multiset of actions")

    @property
    def narrowing(self) -> list[str]:
        """The options by which this request wants fewer than all plans within the bound."""
        return [name for name in PlanSetRequest.declared if name not in BoundedRequest.declared and getattr(self, name)]


class PlanSet:
    def __init__(self, instance: Instance[Any], request: PlanSetRequest) -> None:
        self._instance, self._request = instance, request
        # Only K*'s scheme has enumerators for anything but all plans.
        self.needs_kstar = bool(request.narrowing)
        # Whether a cost bound leaves finitely many plans even where a cycle costs nothing.
        self.finite = request.loopless
        # Whether states or actions repeat cannot be seen once symmetric ones are merged.
        self.tolerance = Tolerance.ALL & ~Tolerance.SYMMETRY if self.needs_kstar else Tolerance.ALL

    def search(self, astar: _core.topk.AStar, sink: int) -> _core.topk.PathSearch:
        """The plans of the set, cheapest first. A new search on a new A* gives the same ones, ties in another order."""
        if self._request.unordered:
            return _core.topk.unordered(astar, sink, self._instance.action_ids, self._request.loopless)
        return _core.topk.loopless(astar, sink) if self._request.loopless else _core.topk.kstar(astar, sink)

    def identity(self, plan: Any) -> Hashable:
        """Equal for two plans of a task that cost the same and count as one, whichever search found them."""
        return tuple(sorted(plan.actions)) if self._request.unordered else plan
