"""GraphML, as networkx, igraph, Gephi and yEd write it: which attribute weighs the edges, and which names the nodes."""

from __future__ import annotations

import copy
import functools
from collections.abc import Iterator
from typing import Any

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files.numerals import looks_numeric, own_mark
from planning_ksearch.graphs.explicit import EdgeColumns
from planning_ksearch.graphs.formats.edge_list import EdgeList, given_name, parse_weight, vertex_name
from planning_ksearch.graphs.formats.graphml_elements import LONGEST_VALUE, Elements, Key
from planning_ksearch.graphs.formats.xml_parsing import xml_text
from planning_ksearch.graphs.weight_attributes import FILE_ADVICE, WEIGHT_NAMES, missing_weights, unused_weights
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget

_LABELS = ("name", "label")


class LabelledGraph(EdgeList):
    """A vertex is given by its id, or else by its label. Paths show labels if the source was given by one."""

    _ids: dict[Any, int]
    _labelled: dict[str, list[int]]  # the vertices that have each label
    _showing_labels: LabelledGraph | None = None

    def set_labels(self, labels: list[tuple[int, str]], budget: Budget) -> list[str]:
        """Returns the warnings. Of several labels of a vertex, the first is shown."""
        assert isinstance(self.states, dict)
        self._ids, self._labelled = self.states, {}
        for state, label in budget.watch(dict.fromkeys(labels)):
            self._labelled.setdefault(label, []).append(state)
        shown = list(self._ids)
        for state, label in budget.watch(reversed(labels)):
            if self._ids.get(label, state) != state:
                return [f"{label!r} is the id of one vertex and the name of another; the id counts"]
            if len(self._labelled[label]) == 1:
                shown[state] = label
        view = copy.copy(self)
        view.names, view.states = shown, {name: state for state, name in enumerate(budget.watch(shown))}
        self._showing_labels = view
        return []

    def named_like(self, source: Any) -> LabelledGraph:
        name = given_name(source)
        return (self._showing_labels or self) if isinstance(name, str) and name not in self._ids else self

    def vertex(self, given: Any) -> Any:
        if isinstance(name := given_name(given), str) and self.names is not None:
            states = [self._ids[name]] if name in self._ids else self._labelled.get(name, [])
            if len(states) > 1:
                ids = list(self._ids)
                some = ", ".join(repr(ids[state]) for state in states[:5])
                raise OptionError(f"{len(states)} vertices are named {name!r}; give the id of one: {some}")
            if states:
                return self.names[states[0]]
        return super().vertex(given)


def read(
    name: str, data: Iterator[bytes], budget: Budget, units: int | None, weight: str | None, directed: bool | None
) -> EdgeList:
    wanted = WEIGHT_NAMES[0] if weight is None else (weight.casefold(),)
    elements = Elements(name, xml_text(name, data, budget), {"node": _LABELS, "edge": wanted}, budget)
    weights, columns = _Weights(name, elements, weight), EdgeColumns(budget)
    for node in budget.watch(elements.nodes):
        columns.states.setdefault(node, len(columns.states))
    for index, edge in enumerate(budget.watch(elements.edges)):
        value = weights.of(index)
        columns.add(edge.tail, edge.head, value)
        if edge.tail != edge.head and (directed is False or not edge.directed):
            columns.add(edge.head, edge.tail, value)
    if not columns.states:
        raise InputError("the file has no vertices", name)
    labels, warnings = _labels(elements, columns.states, budget), weights.warnings()
    graph = (LabelledGraph if labels else EdgeList)(*columns.finish(units))
    warnings += columns.rounding_warnings(graph.scale, units)
    graph.warnings = located = [f"{name}: {warning}" for warning in warnings]
    if isinstance(graph, LabelledGraph):  # the copy that shows the labels shares this list
        located += [f"{name}: {warning}" for warning in graph.set_labels(labels, budget)]
    return graph


def _labels(elements: Elements, states: dict[Any, int], budget: Budget) -> list[tuple[int, str]]:
    keys = elements.keys("node")
    return [
        (states[elements.nodes[index]], vertex_name(" ".join(label.split())))
        for wanted in _LABELS
        for key, data in elements.data["node"].items()
        if keys[key].name.casefold() == wanted
        for index, label in budget.watch(data.values.items())
        if 0 < len(label) < LONGEST_VALUE
    ]


class _Weights:
    """The attribute that weighs the edges. It may have several keys: networkx declares one for each type of value."""

    def __init__(self, name: str, elements: Elements, weight: str | None) -> None:
        self._name, self._edges, self._data = name, elements.edges, elements.data["edge"]
        self._keys, self._named = elements.keys("edge"), weight is not None
        self._chosen = self._choose(weight)
        self._columns = [self._data[key].values for key in self._chosen if key in self._data]
        self._defaults = [key.default for key in self._chosen.values() if key.default]
        self._parse = functools.lru_cache(100_000)(_parse)
        self._missing = self._first_missing = 0

    def of(self, index: int) -> Number:
        texts = [column[index] for column in self._columns if index in column] or self._defaults
        if not texts:
            self._first_missing = self._first_missing if self._missing else index
            self._missing += 1
            return 1
        try:
            value, *others = set(map(self._parse, texts))
        except ValueError as error:
            raise InputError(str(error), self._name, self._edges[index].line) from None
        if others:
            cause = f"this edge has the weights {' and '.join(texts)}; name the id of one key with --weight, or weight="
            raise InputError(cause, self._name, self._edges[index].line)
        return value

    def warnings(self) -> list[str]:
        numeric = dict.fromkeys(
            meaning.name
            for key, meaning in self._keys.items()
            if (key in self._data and self._data[key].numeric) or looks_numeric(meaning.default or "")
        )
        if not self._chosen:
            return unused_weights(numeric)
        warnings, chosen = [], next(iter(self._chosen.values())).name
        rivals = [name for name in numeric if name != chosen and name.casefold() in WEIGHT_NAMES[0]]
        if rivals and not self._named:
            warnings.append(f"{chosen!r} is taken as the weight; for {rivals[0]!r}, {FILE_ADVICE}")
        if self._missing:
            edge = self._edges[self._first_missing]
            example = f"from {edge.tail!r:.60} to {edge.head!r:.60} on line {edge.line}"
            warnings.append(missing_weights(chosen, self._missing, example))
        return warnings

    def _choose(self, weight: str | None) -> dict[str, Key]:
        for wanted in WEIGHT_NAMES[0] if weight is None else (weight,):
            alike = {key: each for key, each in self._keys.items() if each.name.casefold() == wanted.casefold()}
            chosen = {key: each for key, each in alike.items() if each.name == wanted} or alike
            if len(names := sorted({each.name for each in chosen.values()})) > 1:
                raise InputError(f"cannot tell which of {names} is the weight; {FILE_ADVICE}", self._name)
            if chosen:
                return chosen
        if weight in self._keys:
            return {weight: self._keys[weight]}
        if weight is not None and self._edges:
            known = ", ".join(dict.fromkeys(key.name for key in self._keys.values())) or "none"
            raise OptionError(f"no edge of {self._name} has the attribute {weight!r}; the attributes are: {known:.500}")
        return {}


def _parse(text: str) -> Number:
    """XML's decimal mark is the point, but 1,234 may have been written with a decimal comma."""
    return parse_weight(text, None if "," in text and own_mark(text) is None else ".")
