"""Paths drawn on their map."""

from __future__ import annotations

import itertools
from collections import Counter
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.grid import Grid
from planning_ksearch.graphs.kind import Kind
from planning_ksearch.model.path import Path
from planning_ksearch.output import plots

Cell = tuple[int, int]


class Drawing:
    """The best path to each target as a line, and the other steps coloured by how many paths take them."""

    def __init__(self, kind: Kind, file: str) -> None:
        if not isinstance(kind, Grid):
            raise OptionError("--plot draws on a map, and this graph is not one")
        plots.check("--plot", file)
        self._open, self._width, self._height = kind.open, kind.width, kind.height
        self._uses = Counter[tuple[Cell, Cell]]()
        self._best: dict[Cell, tuple[Cell, ...]] = {}
        self._count = 0

    def add(self, path: Path) -> None:
        self._count += 1
        self._best.setdefault(path.vertices[-1], path.vertices)
        self._uses.update(set(itertools.pairwise(path.vertices)))

    def paint(self) -> Any:
        import numpy as np
        from matplotlib.collections import LineCollection
        from matplotlib.colors import LogNorm

        figure = plots.figure(9, 8, dpi=130)
        axes = figure.subplots()
        terrain = np.frombuffer(self._open, np.uint8).reshape(self._height, self._width)
        axes.imshow(terrain, cmap="gray", vmin=-2, vmax=1, interpolation="nearest")
        axes.set(title=f"{self._count:,} path{'' if self._count == 1 else 's'}", xlabel="x", ylabel="y")
        steps = sorted(self._uses, key=lambda step: (self._uses[step], step))
        if steps and self._count > len(self._best):
            lines = LineCollection(steps, cmap="cool", norm=LogNorm(1, self._count), linewidths=3, capstyle="round")
            lines.set_array([self._uses[step] for step in steps])
            figure.colorbar(axes.add_collection(lines), label="paths that take the step", shrink=0.7)
        for index, vertices in enumerate(self._best.values()):
            xs, ys = zip(*vertices, strict=True)
            hide = "_" if index else ""
            axes.plot(xs, ys, color="black", linewidth=1, label=f"{hide}best path")
            axes.plot(xs[0], ys[0], "o", color="tab:green", markersize=9, label=f"{hide}source")
            axes.plot(xs[-1], ys[-1], "*", color="tab:red", markersize=13, label=f"{hide}target")
        if self._best:
            figure.legend(loc="outside lower center", ncols=3)
            # Short paths would be lost on a large map.
            xs, ys = zip(*self._best, *itertools.chain.from_iterable(steps), strict=True)
            margin = 8 + max(max(xs) - min(xs), max(ys) - min(ys)) // 8
            axes.set_xlim(max(0, min(xs) - margin) - 0.5, min(self._width - 1, max(xs) + margin) + 0.5)
            axes.set_ylim(min(self._height - 1, max(ys) + margin) + 0.5, max(0, min(ys) - margin) - 0.5)
        return figure
