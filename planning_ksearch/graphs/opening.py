"""Telling which kind of graph some data is. Only that kind's module is imported."""

from __future__ import annotations

import itertools
import os
import re
from typing import Any

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files.text import blocks, whole_text
from planning_ksearch.graphs.kind import GraphKind
from planning_ksearch.graphs.weights import given_scale
from planning_ksearch.runtime.checks import flag
from planning_ksearch.runtime.limits import Budget

# Formats that are not read, and would pass for edge lists: a name, the suffixes, the opening, and what to do.
_CONVERT = "convert it to GraphML or an edge list"
_OTHER_FORMATS = (
    ("GML", (".gml",), rb"(?m)^[ \t]*graph\s*\[", f"{_CONVERT}, as with networkx's read_gml and write_graphml"),
    ("TNTP", (".tntp",), rb"(?im)^<(NUMBER OF \w+|END OF METADATA)>", f"{_CONVERT} of source, target and weight"),
    ("Graphviz DOT", (), rb"(?im)^[ \t]*(strict\s+)?(di)?graph\b[ \t]*(\w+|\"[^\"\n]*\")?\s*\{(?!['}])", _CONVERT),
    ("Pajek", (), rb"(?im)^\*vertices[ \t]+\d", f"{_CONVERT}, as with networkx's read_pajek and write_graphml"),
    ("Matrix Market", (), rb"^%%MatrixMarket", "give Graph() the matrix from scipy.io.mmread"),
)


def open_graph(data: Any, options: dict[str, Any], budget: Budget) -> GraphKind:
    packages = {".".join(kind.__module__.split(".")[:2]) for kind in type(data).__mro__}
    units = given_scale(options.get("resolution"))
    if isinstance(data, str) and data in ("pancake", "tiles"):
        from planning_ksearch.graphs import puzzles

        _check_options(options, "a puzzle", "costs")
        return puzzles.Pancake(**options) if data == "pancake" else puzzles.Tiles(**options)
    if isinstance(data, str | os.PathLike):
        return _open_file(os.fspath(data), options, units, budget)
    if "networkx.classes" in packages:
        from planning_ksearch.graphs.adapters import from_networkx

        _check_options(options, "a networkx graph", "weight", "resolution")
        return from_networkx(data, options.get("weight", "weight"), units, budget)
    if "scipy.sparse" in packages or ("numpy" in packages and hasattr(data, "shape")):
        from planning_ksearch.graphs.matrices import from_dense, from_sparse

        _check_options(options, "a matrix", "resolution")
        return (from_sparse if "scipy.sparse" in packages else from_dense)(data, units, budget)
    if callable(data):
        from planning_ksearch.graphs.implicit import ImplicitGraph

        _check_options(options, "a successor function", "resolution")
        return ImplicitGraph(data, units)
    raise OptionError(
        f"cannot make a graph from {type(data).__name__}; give a successor function, a networkx graph, "
        "a numpy or scipy matrix, a file, 'pancake' or 'tiles'"
    )


def suffix(name: str) -> str:
    return os.path.splitext(name.lower().removesuffix(".gz"))[1]


def _open_file(name: str, options: dict[str, Any], units: int | None, budget: Budget) -> GraphKind:
    if suffix(name) == ".scen":
        raise OptionError(f"{name} lists queries; give the map that it names")
    if suffix(name) == ".co":
        raise OptionError(f"{name} holds only coordinates; give the .gr file")
    data = blocks(name, budget)
    first = next(data, b"")
    data = itertools.chain([first], data)
    # A pipe has no suffix.
    head = first[:4096].replace(b"\0", b"").replace(b"\r", b"\n").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if suffix(name) == ".gr" or re.search(rb"(?m)^p[ \t]+sp[ \t]+\d+[ \t]+\d", head):
        from planning_ksearch.graphs.formats.dimacs import DimacsGraph

        _check_options(options, "a DIMACS graph", "coordinates", "costs")
        coordinates = options.get("coordinates")
        return DimacsGraph(
            name, data, None if coordinates is None else os.fspath(coordinates), options.get("costs"), budget
        )
    if suffix(name) == ".map" or re.match(rb"\s*type octile\s", head):
        from planning_ksearch.graphs import grid
        from planning_ksearch.graphs.formats import movingai

        _check_options(options, "a map", "moves", "diagonal_cost", "cut_corners", "passable")
        return grid.Grid(movingai.read_map(name, whole_text(name, data, budget), budget), budget, **options)
    from planning_ksearch.graphs.formats import edge_list, graphml

    is_xml = suffix(name) == ".graphml" or re.match(rb"\s*<(\?xml|!--|!DOCTYPE|graphml)", head)
    if not is_xml:
        _refuse_other_formats(name, head)
    _check_options(options, "GraphML" if is_xml else "an edge list", "weight", "directed", "resolution")
    if not isinstance(weight := options.get("weight"), str | None):
        raise OptionError(f"for a file, the weight is the name of a column or an attribute, not {weight!r}")
    directed = flag("directed", options["directed"]) if "directed" in options else None
    read = graphml.read if is_xml else edge_list.read
    return read(name, data, budget, units, weight, directed)


def _refuse_other_formats(name: str, head: bytes) -> None:
    for title, suffixes, opening, advice in _OTHER_FORMATS:
        if suffix(name) in suffixes or re.search(opening, head):
            raise InputError(f"this is a {title} file, a format that is not read; {advice}", name)


def _check_options(options: dict[str, Any], what: str, *names: str) -> None:
    for option in options:
        if option not in names:
            raise OptionError(f"the option {option} does not apply to {what}, which takes {', '.join(names)}")
