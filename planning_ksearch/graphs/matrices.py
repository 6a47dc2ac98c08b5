"""Copies of adjacency matrices: numpy's, and scipy's sparse ones."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from planning_ksearch import _core
from planning_ksearch.errors import InputError
from planning_ksearch.graphs.explicit import EdgeColumns, ExplicitGraph
from planning_ksearch.graphs.weights import Scale, bad_weight, float_scale, rounding_warning, too_heavy
from planning_ksearch.runtime.checks import number
from planning_ksearch.runtime.limits import Budget


def from_sparse(matrix: Any, units: int | None, budget: Budget) -> ExplicitGraph:
    """As in scipy.sparse.csgraph, every stored entry is an edge from its row to its column, even if it is 0."""
    _check(matrix, "biuf")
    rows = matrix.tocsr()
    if matrix.format == "bsr":
        rows.eliminate_zeros()  # they only fill the blocks
    return _from_rows(rows.indptr, rows.indices[: rows.nnz], rows.data[: rows.nnz], units, budget)


def from_dense(matrix: Any, units: int | None, budget: Budget) -> ExplicitGraph:
    """As in scipy.sparse.csgraph, 0 is no edge. In a masked array it is one, and the masked entries are none."""
    _check(matrix, "biufO")
    entries, masked = np.asarray(matrix), np.ma.isMaskedArray(matrix)
    present = ~np.ma.getmaskarray(matrix) if masked else entries != 0
    budget.check(32 * int(np.count_nonzero(present)))
    (tails, heads), weights = np.nonzero(present), entries[present]
    if entries.dtype.kind == "O":
        graph = _from_objects(len(entries), tails.tolist(), heads.tolist(), weights, units, budget)
    else:
        graph = _from_rows(np.searchsorted(tails, np.arange(len(entries) + 1)), heads, weights, units, budget)
    zeros = entries.size - len(weights) - np.count_nonzero(entries.diagonal() == 0)
    if not masked and zeros and (weights == math.inf).any():
        advice = "for edges that cost nothing, give numpy.ma.masked_invalid(matrix)"
        graph.warnings = [*graph.warnings, f"both 0 and infinity are taken as no edge; {advice}"]
    return graph


def _check(matrix: Any, kinds: str) -> None:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, and this one has the shape {matrix.shape}")
    if matrix.dtype.kind not in kinds:
        raise InputError(f"weights must be real numbers, not {matrix.dtype}")


def _from_objects(
    size: int, tails: list[int], heads: list[int], weights: Any, units: int | None, budget: Budget
) -> ExplicitGraph:
    columns = EdgeColumns(budget)
    columns.states.update(zip(range(size), range(size), strict=True))
    for tail, head, given in zip(tails, heads, weights, strict=True):
        if (value := number(given)) is None:
            raise bad_weight(tail, head, given)
        columns.add(tail, head, value)
    arcs, scale, _ = columns.finish(units)
    graph = ExplicitGraph(arcs, scale, range(size))
    graph.warnings = columns.rounding_warnings(scale, units)
    return graph


def _from_rows(first: Any, heads: Any, weights: Any, units: int | None, budget: Budget) -> ExplicitGraph:
    size = len(first) - 1
    if max(size, len(weights)) >= 2**31:
        raise MemoryError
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
    graph = ExplicitGraph(
        _core.graphs.Digraph.from_rows(first, heads, weights, scale.units, budget), scale, range(size)
    )
    # Only weights of under a million units can change by a millionth.
    if units is None and not scale.exact and scale.distorts(weights[weights < 1e6 / scale.units]).any():
        graph.warnings = [rounding_warning(scale)]
    return graph
