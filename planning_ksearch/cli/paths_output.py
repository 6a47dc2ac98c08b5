"""Paths as `ksearch paths` prints and draws them."""

from __future__ import annotations

import argparse
import functools
import json
from typing import TYPE_CHECKING, Any

from planning_ksearch.cli.plans import Delivery
from planning_ksearch.model.wording import format_cost
from planning_ksearch.output.json import Encoded

if TYPE_CHECKING:
    from planning_ksearch import Graph, Path
    from planning_ksearch.cli.session import Session


class Printer:
    def __init__(self, graph: Graph, session: Session, plot: str | None) -> None:
        self._drawing = None
        if plot is not None:
            from planning_ksearch.output.map_plot import Drawing

            self._drawing = Drawing(graph._kind, plot)
            session.paint = self._drawing.paint
        text = graph._kind.text
        # The best paths share most of their vertices.
        self._json = functools.lru_cache(2**16)(lambda vertex: json.dumps(text(vertex)))
        self._text = functools.lru_cache(2**16)(lambda vertex: _printable(text(vertex)))

    def json(self, path: Path) -> Encoded:
        fields = f'"cost": {format_cost(path.cost)}, "vertices": [{", ".join(map(self._json, self.record(path)))}]'
        if any(keys := path._keys()):
            fields += f', "keys": {json.dumps(keys)}'
        return Encoded(f"{{{fields}}}")

    def text(self, path: Path) -> str:
        cost = f"{path.cost:.6f}" if isinstance(path.cost, float) else format_cost(path.cost)
        names = list(map(self._text, self.record(path)))
        if any(keys := path._keys()):
            names[1:] = (f"[{key}] {name}" if key else name for key, name in zip(keys, names[1:], strict=True))
        return f"{cost}\t{' -> '.join(names)}"

    def record(self, path: Path) -> tuple[Any, ...]:
        if self._drawing is not None:
            self._drawing.add(path)
        return path.vertices


class PathDelivery(Delivery):
    noun = "path"

    def __init__(self, args: argparse.Namespace, session: Session, graph: Graph) -> None:
        super().__init__(args, session)
        self._printer = Printer(graph, session, args.plot)

    def json(self, plan: Path) -> Encoded:
        return self._printer.json(plan)

    def heading(self, plan: Path, number: int) -> str:
        return ""

    def text(self, plan: Path) -> str:
        return self._printer.text(plan)

    def skip(self, plan: Path) -> None:
        self._printer.record(plan)


def _printable(name: object) -> str:
    return str(name) if str(name).isprintable() else repr(name)
