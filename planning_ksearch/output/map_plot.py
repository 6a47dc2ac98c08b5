"""Paths drawn on their map."""

from __future__ import annotations

import itertools
from collections import Counter
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.grid import Grid
from planning_ksearch.graphs.kind import GraphKind
from planning_ksearch.model.path import Path
from planning_ksearch.model.wording import counted
from planning_ksearch.output import plots

Cell = tuple[int, int]

_WALL, _FLOOR, _INK, _BEST = "#c9ced4", "#fbfaf7", "#424a53", "#d55e00"
_SELDOM_TO_OFTEN = "#c6e2f2", "#6cb2dc", "#1f74ad"
_WIDEST, _TALLEST = 8.3, 6.8  # inches


class Drawing:
    """The best path to each target as a line, and the other steps coloured by how many paths take them."""

    def __init__(self, kind: GraphKind, file: str) -> None:
        if not isinstance(kind, Grid):
            raise OptionError("--plot draws on a map, and this graph is not one")
        plots.check("--plot", file)
        self._open, self._width, self._height = kind.open, kind.width, kind.height
        self._uses = Counter[tuple[Cell, Cell]]()
        self._best: dict[Cell, tuple[Cell, ...]] = {}
        self._count = 0
        self._costs = set[float]()

    def add(self, path: Path) -> None:
        self._count += 1
        self._costs.add(float(path.cost))
        self._best.setdefault(path.vertices[-1], path.vertices)
        self._uses.update(set(itertools.pairwise(path.vertices)))

    def paint(self) -> Any:
        import numpy as np
        from matplotlib.collections import LineCollection
        from matplotlib.colors import LinearSegmentedColormap, ListedColormap, LogNorm

        steps = sorted(self._uses, key=lambda step: (self._uses[step], step))
        (left, right), (top, bottom) = self._view([*self._best, *itertools.chain.from_iterable(steps)])
        # The figure takes the shape of the view, so that no blank space is left beside it.
        inches = min(_WIDEST / (right - left), _TALLEST / (bottom - top))
        width, height = inches * (right - left), inches * (bottom - top)
        figure = plots.figure(max(width + 0.7, 4.6), height + (1.9 if self._has_others else 1.2), dpi=130)
        axes = figure.subplots()
        terrain = np.frombuffer(self._open, np.uint8).reshape(self._height, self._width)
        axes.imshow(terrain, cmap=ListedColormap([_WALL, _FLOOR]), vmin=0, vmax=1, interpolation="nearest")
        axes.set(xlim=(left, right), ylim=(bottom, top))
        axes.set_title(self._title(), loc="left")
        axes.locator_params(integer=True, min_n_ticks=1, nbins="auto")
        axes.tick_params(colors=_INK, labelsize=8, length=2)
        axes.spines[:].set_color(_WALL)
        if self._has_others:
            shades = LinearSegmentedColormap.from_list("uses", _SELDOM_TO_OFTEN)
            points = min(max(36 * inches, 2.5), 9)  # half a cell
            lines = LineCollection(
                steps, cmap=shades, norm=LogNorm(1, self._count), linewidths=points, capstyle="round"
            )
            lines.set_array([self._uses[step] for step in steps])
            scale = figure.colorbar(axes.add_collection(lines), location="bottom", pad=0.02, aspect=50, fraction=0.5)
            scale.set_ticks(ticks := _ticks(self._count), labels=[f"{tick:,}" for tick in ticks], size=8)
            scale.set_label("paths that take the step", size=9)
            scale.minorticks_off()
            scale.outline.set_visible(False)
        for index, vertices in enumerate(self._best.values()):
            xs, ys = zip(*vertices, strict=True)
            hide, marker = "_" if index else "", {"markeredgecolor": "white", "zorder": 3, "clip_on": False}
            axes.plot(xs, ys, color=_BEST, linewidth=1.4, label=f"{hide}best path")
            axes.plot(xs[0], ys[0], "o", color=_INK, markersize=9, label=f"{hide}source", **marker)
            axes.plot(xs[-1], ys[-1], "*", color=_BEST, markersize=16, label=f"{hide}target", **marker)
        if self._best:
            figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
        return figure

    @property
    def _has_others(self) -> bool:
        return self._count > len(self._best) and bool(self._uses)

    def _title(self) -> str:
        ends = dict.fromkeys(f"{end(self._costs):.6g}" for end in (min, max) if self._costs)
        return counted(self._count, "path") + f" of cost {' to '.join(ends)}" * bool(ends)

    def _view(self, cells: list[Cell]) -> list[tuple[float, float]]:
        """The range of x and of y. Short paths would be lost on a large map."""
        columns = list(zip(*cells or [(0, 0), (self._width, self._height)], strict=True))
        margin = 3 + max(max(column) - min(column) for column in columns) // 20
        return [
            (max(0, min(column) - margin) - 0.5, min(size - 1, max(column) + margin) + 0.5)
            for column, size in zip(columns, (self._width, self._height), strict=True)
        ]


def _ticks(most: int) -> list[int]:
    return [*(10**power for power in range(len(str(most))) if 2 * 10**power <= most), most]
