"""Road graphs in the format of the 9th DIMACS challenge: arcs in `.gr`, coordinates in `.co`."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from planning_ksearch import _core
from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files import text
from planning_ksearch.graphs.explicit import ExplicitGraph, ExplicitInstance
from planning_ksearch.graphs.kind import GraphInstance, Query
from planning_ksearch.graphs.weights import Scale
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run

_Records = TypeVar("_Records", _core.graphs.Records, _core.graphs.Positions)
_WHOLE, _DECIMAL = r"-?[0-9]{1,20}", r"[-+]?([0-9]{1,20}([.,][0-9]{0,99})?|[.,][0-9]{1,99})([eE][-+]?[0-9]{1,2})?"


@dataclass(frozen=True)
class _Format(Generic[_Records]):
    problem: str
    pattern: str  # its first group is the number of vertices, and its last the number of records
    tag: str
    fields: Callable[[int], dict[str, tuple[int, int]]]
    records: Callable[[list[tuple[int, int]]], _Records]  # takes the ranges of the fields
    decimal_fields: tuple[str, ...] = ()


_ARCS = _Format(
    "p sp VERTICES ARCS",
    r"p\s+sp\s+(\d{1,18})\s+(\d{1,18})",
    "a",
    lambda n: {"tail": (1, n), "head": (1, n), "weight": (0, _core.graphs.MAX_EDGE_COST)},
    lambda ranges: _core.graphs.Records("a", ranges),
)
_COORDINATES = _Format(
    "p aux sp co VERTICES",
    r"p\s+aux\s+sp\s+co\s+(\d{1,18})",
    "v",
    lambda n: {"vertex": (1, n), "longitude": (-360_000_000, 360_000_000), "latitude": (-90_000_000, 90_000_000)},
    _core.graphs.Positions,
    ("longitude", "latitude"),
)


class DimacsGraph(ExplicitGraph):
    def __init__(
        self, name: str, data: Iterator[bytes], coordinates: str | None, costs: str | None, budget: Budget
    ) -> None:
        if costs not in (None, "unit"):
            raise OptionError(f"the costs of a DIMACS graph are its weights, or 'unit', not {costs!r}")
        size, records = _read(name, data, _ARCS, budget)
        # Index 0 stays unused, so that a vertex is its own index.
        arcs = _core.graphs.Digraph.from_records(size + 1, records, costs == "unit", budget)
        super().__init__(arcs, Scale(), range(1, size + 1))
        stem = re.sub(r"(?i)(\.gr)?(\.gz)?$", "", name, count=1)
        self.coordinates = coordinates or next(filter(os.path.isfile, (f"{stem}.co", f"{stem}.co.gz")), None)
        self._globe: _core.graphs.Globe | None = None
        if coordinates is not None:
            self.globe(budget)

    def instance(self, run: Run, query: Query) -> GraphInstance:
        return _Instance(self, run, query)

    def globe(self, budget: Budget) -> _core.graphs.Globe:
        if (name := self.coordinates) is None:
            raise OptionError("the great-circle heuristic needs coordinates: put the .co file beside the .gr file")
        if self._globe is None:
            size, records = _read(name, text.blocks(name, budget), _COORDINATES, budget)
            if size != len(self.states):
                raise InputError(f"the file places {size} vertices, but the graph has {len(self.states)}", name)
            globe = _core.graphs.Globe(self.arcs, records, budget)
            if globe.unplaced is not None:
                raise InputError(f"vertex {globe.unplaced} has no coordinates", name)
            self._globe = globe
        return self._globe


class _Instance(ExplicitInstance):
    heuristic_names = ("great-circle",)
    _graph: DimacsGraph

    def named_heuristic(self, name: str, target: int) -> _core.Heuristic:
        if name == "auto" and self._graph.coordinates is None:
            return super().named_heuristic(name, target)
        return _core.graphs.GreatCircle(self._graph.globe(self.run.budget), target)


def _read(name: str, data: Iterator[bytes], form: _Format[_Records], budget: Budget) -> tuple[int, _Records]:
    """The number of vertices, and the records."""
    # Until the problem line is read, no record is in range.
    records, counts, lines = form.records([(1, 0)] * 3), list[int](), 0
    for block in text.line_blocks(name, data, budget):
        while (stop := records.feed(block, budget)) < len(block):
            budget.check()
            lines += block.count(b"\n", 0, stop) + 1
            raw, _, block = block[stop:].partition(b"\n")
            line = raw.decode(errors="replace").strip()
            if not line.strip("\x1a"):
                continue
            if counts:
                raise InputError(_fault(line, form, counts[0]), name, lines, excerpt=line)
            if not (match := re.fullmatch(form.pattern, line, re.ASCII)):
                raise InputError(f"expected the problem line, `{form.problem}`", name, lines, excerpt=line)
            counts = [int(group) for group in match.groups()]
            if max(counts) >= 2**31:
                raise InputError("a graph can have at most 2^31 vertices and arcs", name, lines, excerpt=line)
            records = form.records(list(form.fields(counts[0]).values()))
        lines += block.count(b"\n")
    if not counts:
        raise InputError(f"the file has no problem line, `{form.problem}`", name)
    if len(records) != counts[-1]:
        raise InputError(f"the problem line announces {counts[-1]} `{form.tag}` lines, but {len(records)} follow", name)
    return counts[0], records


def _fault(line: str, form: _Format[_Records], size: int) -> str:
    (tag, *words), fields = line.split(), form.fields(size)
    if tag == form.tag and len(words) == len(fields):
        for word, (field, (least, most)) in zip(words, fields.items(), strict=True):
            if field in form.decimal_fields:
                if not (re.fullmatch(_DECIMAL, word) and least <= float(word.replace(",", ".")) <= most):
                    return f"the {field} must be a number from {least} to {most}, not {word!r:.60}"
            elif not (re.fullmatch(_WHOLE, word) and least <= int(word) <= most):
                return f"the {field} must be a whole number from {least} to {most}, not {word!r:.60}"
    return f"expected `{form.tag} {' '.join(fields).upper()}` or a comment"
