"""Copies of networkx graphs. networkx is not imported here."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.files.numerals import looks_numeric
from planning_ksearch.graphs.explicit import EdgeColumns, ExplicitGraph
from planning_ksearch.graphs.weight_attributes import missing_weights, unused_weights
from planning_ksearch.graphs.weights import bad_weight
from planning_ksearch.runtime.checks import Number, number
from planning_ksearch.runtime.limits import Budget

# A tail, a head, a key and a weight.
_Edge = tuple[Any, Any, Hashable, Number]
_Weigh = Callable[[Any, Any, Any], Any]
# What a function raises when its argument has another shape than it expects.
_WRONG_ARGUMENT_ERRORS = (LookupError, TypeError, AttributeError, ValueError, StopIteration, RuntimeError)


def from_networkx(graph: Any, weight: Any, units: int | None, budget: Budget) -> ExplicitGraph:
    """As in networkx, `weight` names an attribute, which is 1 where it is missing, or is a function of an edge."""
    warnings = [] if weight is None or callable(weight) else _check_attribute(graph, weight, budget)
    columns, multi = EdgeColumns(budget), graph.is_multigraph()
    states = columns.states
    states.update((vertex, index) for index, vertex in enumerate(graph))
    keys: dict[tuple[int, int], list[Hashable]] = {}
    edges = _by_either_convention(graph, weight, budget) if multi and callable(weight) else _one_by_one(graph, weight)
    for tail, head, key, value in edges:
        if value != math.inf:
            columns.add(tail, head, value)
            if multi:
                keys.setdefault((states[tail], states[head]), []).append(key)
    explicit = ExplicitGraph(*columns.finish(units))
    explicit.keys = keys or None
    explicit.warnings = warnings + columns.rounding_warnings(explicit.scale, units)
    return explicit


def _check_attribute(graph: Any, weight: Hashable, budget: Budget) -> list[str]:
    """The warnings about edges that lack the attribute."""
    weighted, missing, example = False, 0, ""
    numeric: dict[Hashable, None] = {}
    for count, (tail, head, attributes) in enumerate(graph.edges(data=True)):
        if count % 4096 == 0:
            budget.check()
        if weight in attributes:
            weighted = True
            continue
        missing, example = missing + 1, example or f"from {tail!r:.60} to {head!r:.60}"
        if attributes and not weighted:
            numeric |= {name: None for name, value in attributes.items() if name not in numeric and _is_amount(value)}
    if not missing:
        return []
    if weighted:
        return [missing_weights(weight, missing, example)]
    if isinstance(weight, str) and weight != "weight":
        raise OptionError(f"no edge has the attribute {weight!r}; give weight=None if every edge weighs 1")
    return unused_weights(numeric, "name it with weight=, or else give weight=None")


def _is_amount(value: object) -> bool:
    return looks_numeric(value) if isinstance(value, str) else not isinstance(value, bool) and number(value) is not None


def _one_by_one(graph: Any, weight: Any) -> Iterator[_Edge]:
    multi, function = graph.is_multigraph(), callable(weight)
    for tail, neighbours in graph.adjacency():
        for head, between in neighbours.items():
            for key, attributes in between.items() if multi else ((0, between),):
                if function:
                    yield tail, head, key, _weigh(weight, tail, head, attributes)
                elif (value := number(given := attributes.get(weight, 1))) is None:
                    raise bad_weight(tail, head, given)
                else:
                    yield tail, head, key, value


def _weigh(weight: _Weigh, tail: Any, head: Any, attributes: Any) -> Number:
    if (given := weight(tail, head, attributes)) is None:
        return math.inf
    if (value := number(given)) is None:
        raise bad_weight(tail, head, given)
    return value


def _by_either_convention(graph: Any, weight: _Weigh, budget: Budget) -> Iterable[_Edge]:
    """Our functions take one edge's attributes, and networkx's take those of all parallel edges, by their keys.

    One of the second kind either fails on our argument, or finds nothing in it and gives every edge its default.
    """
    try:
        edges = list(budget.watch(_one_by_one(graph, weight)))
    except _WRONG_ARGUMENT_ERRORS:
        if bundled := _by_parallel_edges(graph, weight, budget):
            return bundled
        raise
    return edges if len({value for *_, value in edges}) > 1 else _by_parallel_edges(graph, weight, budget) or edges


def _by_parallel_edges(graph: Any, weight: _Weigh, budget: Budget) -> list[_Edge] | None:
    """None if the function fails, or never looks at an edge."""
    edges, opened = list[_Edge](), False
    for tail, neighbours in budget.watch(graph.adjacency()):
        for head, between in neighbours.items():
            try:
                whole = _weigh(weight, tail, head, bundle := _ParallelEdges(between))
            except _WRONG_ARGUMENT_ERRORS:
                if opened:
                    raise  # it has worked in this way, so the fault lies with this edge
                return None
            opened |= bundle.opened
            # Parallel edges stay apart if the function picks the lightest. Otherwise they are one edge, as in networkx.
            each = {next(iter(between)): whole}
            with suppress(*_WRONG_ARGUMENT_ERRORS):
                apart = {key: _weigh(weight, tail, head, {key: attributes}) for key, attributes in between.items()}
                each = apart if min(apart.values()) == whole else each
            edges += [(tail, head, key, value) for key, value in each.items()]
    return edges if opened else None


class _ParallelEdges(Mapping[Hashable, Any]):
    """The attributes of parallel edges by key, which notes whether any were taken."""

    def __init__(self, edges: Mapping[Hashable, Any]) -> None:
        self._edges, self.opened = edges, False

    def __getitem__(self, key: Hashable) -> Any:
        attributes = self._edges[key]
        self.opened = True
        return attributes

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._edges)

    def __len__(self) -> int:
        return len(self._edges)
