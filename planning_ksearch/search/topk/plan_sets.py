"""Which plans a request wants, and when two of them count as one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

from planning_ksearch import _core
from planning_ksearch._core.topk import Actions, Loops, Minimal
from planning_ksearch.errors import OptionError
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.problem import Instance, Problem
from planning_ksearch.model.scheduler import Supports
from planning_ksearch.model.step_patterns import IGNORED, patterns
from planning_ksearch.runtime.checks import flag
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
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


class ComparingRequest(BoundedRequest):
    """A request in which the user may say which steps tell plans apart."""

    compare = Option(
        (), patterns, 'compare only the steps that match P, and not an argument _, as in "drive _ * *"', metavar="P"
    )

    @property
    def compares_in_search(self) -> bool:
        return bool(self.compare)

    def prepare(self, problem: Problem[Any], run: Run, goals: Sequence[Any] | None = None) -> Instance[Any]:
        instance = super().prepare(problem, run, goals)
        return instance.comparing(self.compare) if self.compares_in_search else instance


class ComparingPlanSetRequest(PlanSetRequest, ComparingRequest):
    def check(self) -> None:
        if self.compare and (self.minimal or self.minimal_sets):
            raise OptionError(
                f"{self.spell('compare')} cannot go with {self.spell(self.merging_options[-1])}: whether a plan is "
                f"minimal depends on all its steps; use {self.spell('unordered')}"
            )
        super().check()

    @property
    def compares_in_search(self) -> bool:
        return bool(self.compare) and self.unordered


def edges_or_actions(instance: Instance[Any]) -> Actions:
    """A task's actions, or a graph's edges. Unlike in the plan sets, a map's edges of one direction stay distinct."""
    if instance.comparison is not None:
        return Actions(instance.compared_ids, True)
    return Actions(instance.action_ids or instance.space)


def action_name(instance: Instance[Any], source: int, label: int, target: int) -> str:
    """The name that a result's `actions` give to an edge. On a task, it depends on the label alone."""
    assert isinstance(instance, Estimable)
    return str(instance.edge(source, label, target))


class PlanSet:
    def __init__(self, instance: Instance[Any], request: PlanSetRequest, actions: Actions | None = None) -> None:
        self._instance, self._request = instance, request
        self._minimal = Minimal.SETS if request.minimal_sets else Minimal.MULTISETS if request.minimal else Minimal.NO
        self._comparison = instance.comparison if request.merging_options else None
        whole_actions = Actions(instance.action_ids if request.merging_options else ())
        self._actions = actions or (whole_actions if self._comparison is None else edges_or_actions(instance))
        self._ordered = sorted({label for pattern in request.order_of for label in instance.labels(pattern)})
        if self._comparison is not None and request.order_of:
            self._check_ordered_steps()
        # Only K*'s scheme has enumerators for anything but all plans.
        self.needs_kstar = bool(request.plan_set_options)
        # Whether a cost bound leaves finitely many plans even where a cycle costs nothing.
        self.finite = request.loopless or self._minimal is not Minimal.NO or self._all_compared_steps_cost()
        # Cutting out a loop gives a smaller plan, unless the loop meets a constraint.
        self._must_avoid_loops = request.loopless and (self._minimal is Minimal.NO or bool(request.using))
        ties = self._ties_can_dominate()
        self._by_size = self._minimal is not Minimal.NO and (self._must_avoid_loops or (ties and request.takes_all))
        needs_real_states = request.loopless or bool(request.order_of) or whole_actions.have_variants
        needs_real_states |= ties and not self._by_size
        self.supports = Supports.USUAL & ~Supports.SYMMETRY_REDUCTION if needs_real_states else Supports.USUAL
        if request.merging_options and not request.loopless and not request.order_of:
            self.supports |= Supports.PARTIAL_ORDER_REDUCTION

    @property
    def order_changes_cost(self) -> bool:
        """Whether two plans that count as one may differ in cost. The set then has a cheapest one."""
        return self._comparison is not None or _core.topk.has_varying_costs(self._instance.space, self._actions)

    def search(self, astar: _core.topk.AStar, sink: int, free_cycles: bool = True) -> _core.topk.PathSearch:
        """The plans of the set, cheapest first. A new search on a new A* gives the same ones, ties in another order.

        Without `free_cycles`, unordered search gives only some plans of each cost that infinitely many have.
        """
        if not self._request.merging_options:
            return _core.topk.loopless(astar, sink) if self._request.loopless else _core.topk.kstar(astar, sink)
        free_cycles |= self._comparison is not None  # a cycle of ignored steps never makes another multiset
        loops = Loops.FORBIDDEN if self._must_avoid_loops else Loops.ALLOWED if free_cycles else Loops.IF_COSTLY
        return _core.topk.unordered(astar, sink, self._actions, self._ordered, self._minimal, loops, self._by_size)

    def first_of_infinitely_many(self, space: _core.StateSpace, batch: _core.PathBatch) -> int | None:
        """The first path with a zero-cost cycle that makes another plan of the set each time round."""
        return _core.topk.first_with_zero_cost_cycle(space, batch, self._actions)

    def steps(self, actions: Sequence[str]) -> Sequence[str]:
        """Those that tell plans apart."""
        return actions if self._comparison is None else self._comparison.steps(actions)

    def identity(self, plan: Any) -> Hashable:
        """A key that is equal for two plans of a task that count as one, whichever search found them."""
        if not self._request.merging_options:
            return plan  # type: ignore[no-any-return]
        if self._minimal is Minimal.SETS:
            return frozenset(plan.actions)
        steps = self.steps(plan.actions)
        return frozenset(Counter(steps).items()), tuple(filter(self._ordered_names.__contains__, steps))

    @cached_property
    def _ordered_names(self) -> set[str]:
        return set(self.steps([action_name(self._instance, 0, label, 0) for label in self._ordered]))

    def _check_ordered_steps(self) -> None:
        """The order can count only among steps that are compared, and as they are compared."""
        ids, spell, labels = self._instance.compared_ids, self._request.spell, set(self._ordered)
        ordered = {ids[label] for label in labels} - {IGNORED}
        if labels and not ordered:
            raise OptionError(f"{spell('order_of')} matches only steps that {spell('compare')} ignores")
        if any(step in ordered and label not in labels for label, step in enumerate(ids)):
            raise OptionError(f"{spell('order_of')} names an argument that {spell('compare')} ignores; write _ there")

    def _all_compared_steps_cost(self) -> bool:
        return self._comparison is not None and not _core.topk.has_zero_cost_labels(self._instance.space, self._actions)

    def _ties_can_dominate(self) -> bool:
        if self._minimal is Minimal.MULTISETS:
            return self._actions.have_variants or _core.topk.has_zero_cost_labels(self._instance.space, self._actions)
        return self._minimal is Minimal.SETS
