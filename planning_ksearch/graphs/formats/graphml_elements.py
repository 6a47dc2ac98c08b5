"""The keys, nodes and edges of a GraphML file, as they are written. Nested graphs are flattened."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from planning_ksearch.errors import InputError
from planning_ksearch.files.numerals import looks_numeric
from planning_ksearch.graphs.formats.directions import is_directed
from planning_ksearch.graphs.formats.edge_list import vertex_name
from planning_ksearch.graphs.formats.xml_parsing import feed
from planning_ksearch.runtime.limits import Budget

# No weight or name is longer, so no more of a text is kept.
LONGEST_VALUE = 1000
# yEd keeps labels among its graphics. They count as data with this key, which no file can declare.
_DRAWN_LABEL = "\0label"
_LABEL_TAGS = ("NodeLabel", "EdgeLabel", "Label.Text")
_EDGE_FIELDS = ("id", "source", "target", "directed", "sourceport", "targetport")


class Edge(NamedTuple):
    tail: str
    head: str
    directed: bool
    line: int


@dataclass
class Key:
    name: str
    default: str | None = None


@dataclass
class Data:
    """What the nodes, or the edges, hold under one key."""

    values: dict[int, str] = field(default_factory=dict)  # by the element's index, if the attribute is wanted
    numeric: bool = False  # whether some value is a number


@dataclass(slots=True)
class _Element:
    tag: str
    directed: bool  # the default of the edges within
    owner: tuple[str, int] | None  # the node or edge that it lies in, and its index
    in_data: bool
    key: str | None = None  # under which its text is kept
    text: str = ""


def _shortened(text: str) -> str:
    """What is cut short ends in a mark, so that it cannot pass for a number."""
    text = text.strip()
    return text if len(text) < LONGEST_VALUE else text[:LONGEST_VALUE] + "…"


class Elements:
    """`wanted` has, for `node` and `edge`, the attributes whose values are kept, in lower case."""

    def __init__(self, name: str, text: str, wanted: dict[str, Collection[str]], budget: Budget) -> None:
        self.nodes: list[str] = []
        self.edges: list[Edge] = []
        self.data: dict[str, dict[str, Data]] = {"node": {}, "edge": {}}
        self._keys: dict[str, dict[str, Key]] = {}  # by id, and then by what they are declared for
        self._last_key = Key("")
        self._name, self._wanted, self._budget = name, wanted, budget
        self._open: list[_Element] = []
        self._seen_graph = False
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        try:
            feed(parser, name, text, budget)
        finally:
            del self._parser  # its handlers hold this object, and a cycle would keep both in memory

    def key(self, owner: str, key: str) -> Key:
        """What a key means on a node or an edge. Files use keys that they declare for the other, or not at all."""
        declared = self._keys.get(key, {})
        if found := declared.get(owner) or declared.get("all"):
            return found
        return Key(next((other.name for other in declared.values()), key.removeprefix("\0")))

    def keys(self, owner: str) -> dict[str, Key]:
        """By id, those that some node, or some edge, has or that have a default."""
        keys = {key: self.key(owner, key) for key in self._budget.watch([*self._keys, *self.data[owner]])}
        return {key: meaning for key, meaning in keys.items() if key in self.data[owner] or meaning.default}

    def _start(self, tag: str, fields: dict[str, str]) -> None:
        self._budget.check()
        tag = tag.rpartition(":")[2]
        if not self._open:
            if tag != "graphml":
                self._fail(f"this is XML, but not GraphML: it begins with <{tag[:60]}>")
            self._open.append(_Element(tag, True, None, False))
            return
        parent = self._open[-1]
        element = _Element(tag, parent.directed, parent.owner, parent.in_data)
        self._open.append(element)
        if parent.in_data:
            if element.owner and (tag in _LABEL_TAGS or (tag == "Label" and "Text" in fields)):
                element.key, element.text = _DRAWN_LABEL, _shortened(fields.get("Text", ""))
        elif tag == "data":
            element.in_data = True
            if parent.tag in self.data:
                element.key = self._field(tag, fields, "key")
        elif tag == "edge":
            self._start_edge(element, parent, fields)
        elif tag == "node":
            element.owner = tag, len(self.nodes)
            self.nodes.append(vertex_name(self._field(tag, fields, "id")))
        elif tag == "key":
            self._declare(fields)
        elif (parent.tag, tag) == ("key", "default"):
            element.in_data, element.key = True, ""
        elif tag == "graph":
            if parent.tag == "graphml" and self._seen_graph:
                self._fail("the file holds several graphs; keep only one")
            self._seen_graph, element.owner = True, None
            element.directed = self._is_directed(fields, "edgedefault", parent.directed)
        elif tag == "hyperedge":
            self._fail("an edge must have two ends, and this is a hyperedge")

    def _start_edge(self, element: _Element, parent: _Element, fields: dict[str, str]) -> None:
        tail, head = (vertex_name(self._field("edge", fields, end)) for end in ("source", "target"))
        directed = self._is_directed(fields, "directed", parent.directed)
        element.owner = "edge", len(self.edges)
        self.edges.append(Edge(tail, head, directed, self._parser.CurrentLineNumber))
        for name, value in fields.items():  # as in <edge weight="3">
            if name not in _EDGE_FIELDS:
                self._keep(element.owner, name, _shortened(value))

    def _declare(self, fields: dict[str, str]) -> None:
        key = self._field("key", fields, "id")
        owner = fields.get("for", "all")[:100].strip().lower().removesuffix("s")
        name = fields.get("attr.name", key)[:LONGEST_VALUE].strip()
        self._last_key = self._keys.setdefault(key, {}).setdefault(owner, Key(name))
        if self._last_key.name != name and owner in ("edge", "all"):
            self._fail(f"the key {key!r} is declared twice, as {self._last_key.name!r} and as {name!r}")

    def _characters(self, text: str) -> None:
        element = self._open[-1]
        if element.key is not None and len(element.text) <= LONGEST_VALUE:
            text = element.text + text if element.text else text.lstrip()
            # The last blank stays, since more text may follow it.
            element.text = text if len(text) < LONGEST_VALUE else _shortened(text) + " "

    def _end(self, _: str) -> None:
        element = self._open.pop()
        if element.key is None:
            return
        text = element.text.strip()
        if element.tag == "default":
            self._last_key.default = text
        elif element.owner and (text or element.key != _DRAWN_LABEL):
            self._keep(element.owner, element.key, text)

    def _keep(self, element: tuple[str, int], key: str, value: str) -> None:
        owner, index = element
        data = self.data[owner].get(key) or self.data[owner].setdefault(key, Data())
        data.numeric = data.numeric or looks_numeric(value)
        name, wanted = self.key(owner, key).name, self._wanted[owner]
        # A key that is not declared yet may still turn out to be wanted.
        if key not in self._keys or name.casefold() in wanted or key.casefold() in wanted:
            earlier = data.values.setdefault(index, value)
            if earlier != value and owner == "edge" and name.casefold() in wanted:
                self._fail(f"this edge has two values of {name!r}: {earlier!r:.60} and {value!r:.60}")

    def _is_directed(self, fields: dict[str, str], name: str, default: bool) -> bool:
        try:
            return is_directed(fields[name]) if fields.get(name) else default
        except ValueError as error:
            self._fail(f"{name}: {error}")

    def _field(self, tag: str, fields: dict[str, str], name: str) -> str:
        return fields.get(name) or self._fail(f"this <{tag}> has no {name}")

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(cause, self._name, self._parser.CurrentLineNumber)
