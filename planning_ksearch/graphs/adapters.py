"""Copies of networkx graphs and scipy sparse matrices. Neither package is imported here."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.graphs.explicit import EdgeColumns, Explicit
from planning_ksearch.graphs.weights import Scale, bad_weight, float_scale, too_heavy
from planning_ksearch.runtime.checks import number
from planning_ksearch.runtime.limits import Budget


def from_networkx(graph: Any, weight: Any, units: int | None, budget: Budget) -> Explicit:
    """As in networkx, `weight` names an attribute, which is 1 where it is missing, or is a function of an edge."""
    named = isinstance(weight, str) and weight != "weight" and graph.number_of_edges()
    if named and not any(weight in attributes for *_, attributes in graph.edges(data=True)):
        raise OptionError(f"no edge has the attribute {weight!r}; give weight=None if every edge weighs 1")
    columns, multi = EdgeColumns(budget), graph.is_multigraph()
    states = columns.states
    states.update((vertex, index) for index, vertex in enumerate(graph))
    keys: dict[tuple[int, int], list[Hashable]] = {}
    for tail, neighbours in graph.adjacency():
        for head, between in neighbours.items():
            for key, attributes in between.items() if multi else ((0, between),):
                given = weight(tail, head, attributes) if callable(weight) else attributes.get(weight, 1)
                if (given is None and callable(weight)) or (value := number(given)) == math.inf:
                    continue
                if value is None:
                    raise bad_weight(tail, head, given)
                columns.add(tail, head, value)
                if multi:
                    keys.setdefault((states[tail], states[head]), []).append(key)
    explicit = Explicit(*columns.finish(units))
    explicit.keys = keys or None
    return explicit


def from_scipy(matrix: Any, units: int | None, budget: Budget) -> Explicit:
    """As in scipy.sparse.csgraph, every stored entry is an edge from its row to its column, even if it is 0."""
    import numpy as np

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, and this one has the shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"weights must be real numbers, not {matrix.dtype}")
    rows, size = matrix.tocsr(), matrix.shape[0]
    if matrix.format == "bsr":
        rows.eliminate_zeros()  # they only fill the blocks
    if max(size, rows.nnz) >= 2**31:
        raise MemoryError
    first, heads, weights = rows.indptr, rows.indices[: rows.nnz], rows.data[: rows.nnz]
    if not weights.min(initial=0) >= 0:
        arc = int(np.argmin(weights >= 0))
        raise bad_weight(int(np.searchsorted(first, arc, "right")) - 1, int(heads[arc]), weights[arc].item())
    if (heaviest := weights.max(initial=0).item()) == math.inf:
        finite = np.isfinite(weights)
        first, heads, weights = np.concatenate(([0], np.cumsum(finite)))[first], heads[finite], weights[finite]
        heaviest = weights.max(initial=0).item()

    floats = weights.dtype.kind == "f"

    def has_places(places: int) -> bool:
        # A glance at a few settles it for most graphs.
        return all(np.array_equal(np.round(part, places), part) for part in (weights[:256], weights))

    if not floats and heaviest > 2**53:
        raise too_heavy(heaviest, 1)
    weights = np.ascontiguousarray(weights, np.float64)
    if units is not None:
        scale = Scale(units, exact=False, floats=floats)
    else:
        scale = float_scale(heaviest, float(weights.sum()), has_places) if floats else Scale()
    scale.weight(heaviest)
    first, heads = (np.ascontiguousarray(column, np.int32).view(np.uint32) for column in (first, heads))
    return Explicit(_core.graphs.Digraph.from_rows(first, heads, weights, scale.units, budget), scale, range(size))
