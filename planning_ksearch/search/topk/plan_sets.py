"""Which plans a request wants, and when two of them count as one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from typing import Any

from planning_ksearch import _core
from planning_ksearch._core.topk import Actions, Loops, Minimal
from planning_ksearch.errors import OptionError
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.problem import Instance
from planning_ksearch.model.scheduler import Supports
from planning_ksearch.model.step_patterns import patterns
from planning_ksearch.runtime.checks import flag
from planning_ksearch.runtime.options import Option
from planning_ksearch.search.request import BoundedRequest


class PlanSetRequest(BoundedRequest):
    """A request that takes the cost bounds and the plan sets. `PlanSet` gives them their meaning."""

    loopless = Option(False, flag, "only plans that visit no state twice")
    unordered = Option(False, flag, "one plan for each multiset of actions")
    order_of = Option((), patterns, "with --unordered, the order of the steps that match P still counts", metavar="P")
    minimal = Option(False, flag, "one plan for each multiset of actions that contains no other plan's")
    minimal_sets = Option(False, flag, "as --minimal, but for sets of actions, each at its lowest cost")

    def check(self) -> None:
        if len(self.merging_options) > 1:
            first, second = map(self.spell, self.merging_options[:2])
            raise OptionError(f"{first} cannot go with {second}: each says when two plans are the same, so choose one")
        if self.order_of and not self.unordered:
            reason = (
                "a minimal plan stands for all its orders" if self.merging_options else "otherwise every order counts"
            )
            raise OptionError(f"{self.spell('order_of')} needs {self.spell('unordered')}: {reason}")

    @property
    def plan_set_options(self) -> list[str]:
        """The options by which this request wants fewer than all plans within the bound."""
        return [name for name in PlanSetRequest.declared if name not in BoundedRequest.declared and getattr(self, name)]

    @property
    def merging_options(self) -> list[str]:
        """The options that make one plan stand for several."""
        return [name for name in self.plan_set_options if name not in ("loopless", "order_of")]

    @property
    def takes_all(self) -> bool:
        """Whether the whole set is wanted, so that it does not matter how soon the first plans come."""
        return False


def edges_or_actions(instance: Instance[Any]) -> Actions:
    """A task's actions, or a graph's edges. Unlike in the plan sets, a map's edges of one direction stay distinct."""
    return Actions(instance.action_ids or instance.space)


def action_name(instance: Instance[Any], source: int, label: int, target: int) -> str:
    """The name that a result's `actions` give to an edge. On a task, it depends on the label alone."""
    assert isinstance(instance, Estimable)
    return str(instance.edge(source, label, target))


class PlanSet:
    def __init__(self, instance: Instance[Any], request: PlanSetRequest, actions: Actions | None = None) -> None:
        self._instance, self._request = instance, request
        self._minimal = Minimal.SETS if request.minimal_sets else Minimal.MULTISETS if request.minimal else Minimal.NO
        self._actions = actions or Actions(instance.action_ids if request.merging_options else ())
        self._ordered = sorted({label for pattern in request.order_of for label in instance.labels(pattern)})
        # Only K*'s scheme has enumerators for anything but all plans.
        self.needs_kstar = bool(request.plan_set_options)
        # Whether a cost bound leaves finitely many plans even where a cycle costs nothing.
        self.finite = request.loopless or self._minimal is not Minimal.NO
        # Cutting out a loop gives a smaller plan, unless the loop meets a constraint.
        self._must_avoid_loops = request.loopless and (self._minimal is Minimal.NO or bool(request.using))
        ties = self._ties_can_dominate()
        self._by_size = self._minimal is not Minimal.NO and (self._must_avoid_loops or (ties and request.takes_all))
        needs_real_states = request.loopless or bool(request.order_of) or self._actions.have_variants
        needs_real_states |= ties and not self._by_size
        self.supports = Supports.USUAL & ~Supports.SYMMETRY_REDUCTION if needs_real_states else Supports.USUAL
        if request.merging_options and not request.loopless and not request.order_of:
            self.supports |= Supports.PARTIAL_ORDER_REDUCTION

    @property
    def order_changes_cost(self) -> bool:
        """Whether two plans that count as one may differ in cost. The set then has a cheapest one."""
        return _core.topk.has_varying_costs(self._instance.space, self._actions)

    def search(self, astar: _core.topk.AStar, sink: int, free_cycles: bool = True) -> _core.topk.PathSearch:
        """The plans of the set, cheapest first. A new search on a new A* gives the same ones, ties in another order.

        Without `free_cycles`, unordered search gives only some plans of each cost that infinitely many have.
        """
        if not self._request.merging_options:
            return _core.topk.loopless(astar, sink) if self._request.loopless else _core.topk.kstar(astar, sink)
        loops = Loops.FORBIDDEN if self._must_avoid_loops else Loops.ALLOWED if free_cycles else Loops.IF_COSTLY
        return _core.topk.unordered(astar, sink, self._actions, self._ordered, self._minimal, loops, self._by_size)

    def identity(self, plan: Any) -> Hashable:
        """A key that is equal for two plans of a task that count as one, whichever search found them."""
        if not self._request.merging_options:
            return plan  # type: ignore[no-any-return]
        if self._minimal is Minimal.SETS:
            return frozenset(plan.actions)
        return frozenset(Counter(plan.actions).items()), tuple(filter(self._ordered_names.__contains__, plan.actions))

    @cached_property
    def _ordered_names(self) -> set[str]:
        return {action_name(self._instance, 0, label, 0) for label in self._ordered}

    def _ties_can_dominate(self) -> bool:
        if self._minimal is Minimal.MULTISETS:
            return self._actions.have_variants or _core.topk.has_zero_cost_labels(self._instance.space)
        return self._minimal is Minimal.SETS
