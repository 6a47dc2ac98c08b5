"""GraphML, as networkx, igraph, Gephi and yEd write it. Nested graphs are flattened."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn
from xml.parsers import expat

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.graphs.edge_list import EdgeList, parse_weight, vertex_name
from planning_ksearch.graphs.edge_table import WEIGHTS, plain
from planning_ksearch.graphs.explicit import EdgeColumns
from planning_ksearch.graphs.weights import rounded
from planning_ksearch.runtime.limits import Budget


def read(
    name: str, text: str, budget: Budget, units: int | None, weight: str | None = None, directed: bool | None = None
) -> EdgeList:
    reader = _Reader(name, budget, weight, directed)
    try:
        reader.parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", name, error.lineno) from None
    if not reader.columns.states:
        raise InputError("the file has no vertices", name)
    graph = EdgeList(*reader.columns.finish(units))
    warnings = [rounded(graph.scale)] if units is None and not graph.scale.exact else []
    unused = [attribute for attribute in reader.attributes.values() if plain(attribute) in WEIGHTS[1]]
    if unused and not reader.weight_keys:
        warnings.append(f"every edge weighs 1; for the attribute {unused[0]!r}, name it with --weight, or weight=")
    graph.warnings = [f"{name}: {warning}" for warning in warnings]
    return graph


@dataclass
class _Edge:
    tail: str
    head: str
    directed: bool
    line: int
    weight: str


class _Reader:
    def __init__(self, name: str, budget: Budget, weight: str | None, directed: bool | None) -> None:
        self.columns = EdgeColumns(budget)
        self.attributes: dict[str, str] = {}  # the names of the edges' attributes, by key
        self.weight_keys: set[str] = set()
        self._name, self._budget, self._weight, self._directed = name, budget, weight, directed
        self._open: list[tuple[str, dict[str, str]]] = []  # the elements that the parser is inside
        self._text: list[str] = []
        self._defaults: dict[str, str] = {}
        self._default_weight, self._seen_graph = "1", False
        self._edges: list[_Edge] = []
        self.parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = lambda *_: self._fail("entities are not read, since they can swell without bound")

    def _start(self, tag: str, fields: dict[str, str]) -> None:
        self._budget.check()
        self._text.clear()
        tag, parent = tag.rpartition(":")[2], self._open[-1][0] if self._open else None
        if parent is None and tag != "graphml":
            self._fail(f"this is XML, but not GraphML: it begins with <{tag}>")
        elif (parent, tag) == ("graphml", "key") and fields.get("for", "all") in ("edge", "all"):
            key = self._field(tag, fields, "id")
            self.attributes[key] = fields.get("attr.name", key)
        elif (parent, tag) == ("graphml", "graph"):
            self._choose_weight()
        elif (parent, tag) == ("graph", "node"):
            self.columns.states.setdefault(vertex_name(self._field(tag, fields, "id")), len(self.columns.states))
        elif (parent, tag) == ("graph", "edge"):
            tail, head = (vertex_name(self._field(tag, fields, end)) for end in ("source", "target"))
            usual = self._open[-1][1].get("edgedefault") != "undirected"
            directed = fields["directed"] in ("true", "1") if "directed" in fields else usual
            self._edges.append(_Edge(tail, head, directed, self.parser.CurrentLineNumber, self._default_weight))
        elif (parent, tag) == ("graph", "hyperedge"):
            self._fail("an edge must have two ends, and this is a hyperedge")
        self._open.append((tag, fields))

    def _end(self, _: str) -> None:
        tag, fields = self._open.pop()
        parent, outer = self._open[-1] if self._open else (None, {})
        if (parent, tag) == ("key", "default"):
            self._defaults[outer.get("id", "")] = "".join(self._text).strip()
        elif (parent, tag) == ("edge", "data") and self._edges and fields.get("key") in self.weight_keys:
            self._edges[-1].weight = "".join(self._text).strip()
        elif (parent, tag) == ("graph", "edge"):
            self._add(self._edges.pop())

    def _choose_weight(self) -> None:
        if self._seen_graph:
            self._fail("the file holds several graphs; keep only one")
        self._seen_graph = True
        # One attribute may have several keys: networkx declares one for each type of value.
        for wanted in WEIGHTS[0] if self._weight is None else (self._weight.casefold(),):
            if keys := [key for key, name in self.attributes.items() if name.casefold() == wanted]:
                self.weight_keys = set(keys)
                self._default_weight = next(filter(None, map(self._defaults.get, keys)), "1")
                return
        if self._weight is not None:
            known = ", ".join(dict.fromkeys(self.attributes.values())) or "none"
            raise OptionError(
                f"no edge of {self._name} has the attribute {self._weight!r}; the attributes are: {known}"
            )

    def _add(self, edge: _Edge) -> None:
        if edge.weight.lower() in ("inf", "infinity"):
            return
        try:
            weight = parse_weight(edge.weight, ".")
        except ValueError as error:
            raise InputError(str(error), self._name, edge.line) from None
        self.columns.add(edge.tail, edge.head, weight)
        if edge.tail != edge.head and (self._directed is False or not edge.directed):
            self.columns.add(edge.head, edge.tail, weight)

    def _field(self, tag: str, fields: dict[str, str], name: str) -> str:
        return fields.get(name) or self._fail(f"this <{tag}> has no {name}")

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(cause, self._name, self.parser.CurrentLineNumber)
