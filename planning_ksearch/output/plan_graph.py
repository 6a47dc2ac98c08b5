"""Many plans merged into one graph, in Graphviz's language.

The plans form a prefix tree, in which nodes with the same continuations are merged. The cost of a plan is the cost of
the best plan plus the detours of its edges. A choice that raises the cost of the cheapest way on is often only another
order of the best plan's steps, so its detour is moved ahead to the first step that the best plan does not have.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from planning_ksearch.model.wording import counted, format_cost
from planning_ksearch.output import graphviz
from planning_ksearch.output.summary import HasActions, plans_of
from planning_ksearch.runtime.bulk import release_later
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget

if TYPE_CHECKING:
    from planning_ksearch.output.summary import Answers
    from planning_ksearch.search.explanation.answers import Explanation

Item = TypeVar("Item")

_BEST = 'color="#0072b2", fontcolor="#005a8c", penwidth=2.4, weight=20'
_STYLE = (
    'graph [fontname="Helvetica", fontsize=12, labelloc=t, nodesep=0.35, ranksep=0.22, pad=0.15];',
    'node [shape=circle, label="", width=0.12, color="#57606a", fontname="Helvetica", fontsize=11];',
    'edge [color="#8c959f", fontcolor="#424a53", fontname="Helvetica", fontsize=11, arrowsize=0.6];',
)


class Dot(str):
    """Text that a notebook draws."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return graphviz.notebook_picture(self)


class _Edge(NamedTuple):
    source: int
    action: str
    detour: Number
    target: int


def to_dot(plans: Answers | Explanation) -> str:
    """Merge plans into one Graphviz graph, in which they share their common beginnings and endings.

    The paths from the start to a double circle are exactly the plans, and the best plan is blue. Where plans part, each
    edge says how many plans take it. What a plan costs more than the best is marked where its detour begins.

    Args:
        plans: Plans or paths, or the results of `one_to_many` or `estimate`. The iterable must come to an end.
            For an `Explanation`, the graph shows the order of its steps, or else the plans that it holds.

    Returns:
        The graph as text in the DOT language. A notebook shows it as a picture if Graphviz is installed.

    Raises:
        OptionError: If an item is neither a plan nor an answer that holds plans.

    Examples:
        >>> import planning_ksearch as ks
        >>> dot = ks.to_dot([ks.Plan(2, ("walk", "pay")), ks.Plan(3, ("ride", "pay"))])
        >>> dot.startswith("digraph"), dot.count("pay")
        (True, 1)
    """
    if not isinstance(plans, Iterable):
        from planning_ksearch.output.order_graph import order_graph
        from planning_ksearch.search.explanation.answers import Explanation

        if isinstance(plans, Explanation):
            return Dot(order_graph(plans.steps) if plans.steps else PlanGraph(plans._plans_to_draw).text())
    return Dot(PlanGraph(plans_of(plans)).text())


class PlanGraph:
    def __init__(self, plans: Iterable[HasActions], budget: Budget | None = None) -> None:
        self._budget = budget
        self._best: HasActions | None = None
        self._count = 0
        self._lowest_cost: Number = math.inf
        self._highest_cost: Number = 0
        # How many plans take each edge, and the detour of stopping at each node where some do.
        self.edges = Counter[_Edge]()
        self._ends: dict[int, Number] = {}
        children: list[dict[str, int]] = [{}]
        plans_through, ends, classes = [0], dict[int, Number](), dict[object, int]()
        try:
            for plan in self._checked(plans):
                node = 0
                for action in plan.actions:
                    if action not in children[node]:
                        children[node][action] = len(children)
                        children.append({})
                        plans_through.append(0)
                    node = children[node][action]
                    plans_through[node] += 1
                ends[node] = min(ends.get(node, math.inf), self._count_plan(plan))

            # Children have higher numbers than their parents.
            merged, marked = [0] * len(children), self._marked_costs(children, ends)
            for node in self._checked(reversed(range(len(children)))):
                steps, cost = children[node].items(), marked[node]
                outgoing = [(action, _detour(marked[child], cost), merged[child]) for action, child in steps]
                stop = _detour(ends[node], cost) if node in ends else None
                merged[node] = classes.setdefault((stop, frozenset(outgoing)), len(classes))
                for step, (_, child) in zip(outgoing, steps, strict=True):
                    self.edges[_Edge(merged[node], *step)] += plans_through[child]
                if stop is not None:
                    self._ends[merged[node]] = stop
            self._start, self._best_plan_edges, node = merged[0], set[tuple[int, str]](), 0
            for action in self._best.actions if self._best else ():
                self._best_plan_edges.add((merged[node], action))
                node = children[node][action]
        finally:
            release_later(children, classes)

    def _marked_costs(self, children: list[dict[str, int]], ends: dict[int, Number]) -> list[Number]:
        """For each node of the prefix tree, the best plan's cost plus the detours on the way there."""
        usual = set(self._best.actions if self._best else ())
        least = list[Number]([0] * len(children))
        # Whether every way on from the node has a step that the best plan does not have.
        deviates = [False] * len(children)
        for node in self._checked(reversed(range(len(children)))):
            steps = children[node].items()
            least[node] = min((ends.get(node, math.inf), *(least[child] for _, child in steps)))
            deviates[node] = node not in ends and all(step not in usual or deviates[child] for step, child in steps)
        marked = least[:]
        for node in self._checked(range(len(children))):
            for step, child in children[node].items():
                if step in usual and deviates[child]:
                    marked[child] = marked[node]
        return marked

    def text(self, total: int | None = None) -> str:
        """The caption says so if these plans are only the first of a `total`."""
        choices = Counter(edge.source for edge in self._checked(self.edges))
        choices.update(self._ends.keys())
        lines = [*_STYLE, f'label="{self._caption(total or self._count)}";', f'n{self._start} [xlabel="start"];']
        for node, detour in sorted(self._ends.items()):
            stopping = f', xlabel="+{format_cost(detour)}"' if detour else ""
            lines.append(f"n{node} [shape=doublecircle{stopping}];")
        for edge, plans in self._checked(reversed(self.edges.items())):
            label = "\\l  ".join(map(graphviz.escaped, edge.action.split("\n")))
            notes = [f"in {counted(plans, 'plan')}"] * (choices[edge.source] > 1)
            notes += [f"cost +{format_cost(edge.detour)}"] * bool(edge.detour)
            label += f"\\l  {', '.join(notes)}" * bool(notes)
            style = f", {_BEST}" if edge[:2] in self._best_plan_edges else ""
            # The spaces separate the text from the line. There are two, because an SVG drops the first.
            lines.append(f'n{edge.source} -> n{edge.target} [label="  {label}\\l"{style}];')
        return "digraph plans {\n  " + "\n  ".join(lines) + "\n}\n"

    def _count_plan(self, plan: HasActions) -> Number:
        cost: Number = getattr(plan, "cost", 0)
        if cost < self._lowest_cost:
            self._best, self._lowest_cost = plan, cost
        self._count, self._highest_cost = self._count + 1, max(self._highest_cost, cost)
        return cost

    def _caption(self, total: int) -> str:
        plans = counted(total, "plan") if total == self._count else f"The first {self._count:,} of {total:,} plans"
        if not total:
            return plans
        best = f"The best is blue, and costs {format_cost(_detour(self._lowest_cost, 0))}."
        if self._highest_cost == self._lowest_cost:
            return f"{plans}. {best}" + " So do the others." * (self._count > 1) + "\\n "
        highest = format_cost(_detour(self._highest_cost, 0))
        return f"{plans}. {best}\\nEach + on the way adds to that, up to {highest}.\\n "

    def _checked(self, items: Iterable[Item]) -> Iterator[Item]:
        return iter(items) if self._budget is None else self._budget.watch(items)


def _detour(cost: Number, least: Number) -> Number:
    """Floats are rounded, so that sums in another order still merge."""
    return round(cost - least, 6) if isinstance(cost, float) else cost - least
