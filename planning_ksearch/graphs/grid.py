"""Grid maps. A vertex is `(x, y)`, counted from the top left corner."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.kind import GraphInstance, GraphKind, Query, RoutesWithoutKeys, digest
from planning_ksearch.graphs.weights import Scale, choose_scale
from planning_ksearch.model.path import Routes
from planning_ksearch.runtime.checks import Number, exact, number, shown
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run

# A convergent of the square root of 2, as close as a float. Paths with fewer than 38 million diagonal steps compare
# just as they do with the real root.
_STRAIGHT, _DIAGONAL = 38_613_965, 54_608_393
_PIVOTS = 8


class Grid(GraphKind):
    def __init__(
        self,
        rows: Sequence[str],
        budget: Budget,
        moves: int = 8,
        diagonal_cost: Number | str | None = None,
        cut_corners: bool = False,
        passable: str = ".GS",
    ) -> None:
        if moves not in (4, 8):
            raise OptionError(f"a map has 4 or 8 moves, not {moves!r}")
        if moves == 4 and (diagonal_cost is not None or cut_corners):
            raise OptionError("with 4 moves there are no diagonals to price or corners to cut")
        if not isinstance(passable, str):
            raise OptionError(f"the passable terrain is a string such as '.GS', not {passable!r}")
        self.rows, self.width, self.height = rows, len(rows[0]), len(rows)
        self.diagonal: int | None
        self.scale, self.diagonal = (Scale(), None) if moves == 4 else _scale_and_diagonal_cost(diagonal_cost)
        if max(self.scale.units, self.diagonal or 0) * (self.width + self.height) >= _core.INFINITY // 4:
            raise OptionError(
                f"the diagonal cost {shown(diagonal_cost, str)} has too many digits for a map of this size"
            )
        table = bytes(chr(code) in passable for code in range(256))
        budget.check(2 * self.width * self.height)
        self.open = "".join(rows).encode("ascii").translate(table)
        self.cells = _core.graphs.Grid(self.width, self.open, self.scale.units, self.diagonal, cut_corners, budget)
        self._pivots: _core.graphs.Pivots | None = None

    def vertex(self, given: Any) -> tuple[int, int]:
        try:
            parts = map(int, re.split(r"\s*,\s*|\s+", given.strip("()[] "))) if isinstance(given, str) else given
            x, y = map(operator.index, parts)
        except (TypeError, ValueError):
            raise OptionError(f"a cell of a map is written x,y, not {shown(given)}") from None
        if not (0 <= x < self.width and 0 <= y < self.height):
            last = f"{self.width - 1},{self.height - 1}"
            raise OptionError(f"the cell {shown(x)},{shown(y)} lies outside the map, which ends at {last}")
        if not self.open[self.state((x, y))]:
            raise OptionError(f"the cell {x},{y} is {self.rows[y][x]!r}, which is not passable")
        return x, y

    def text(self, vertex: tuple[int, int]) -> str:
        return f"{vertex[0]},{vertex[1]}"

    def instance(self, run: Run, query: Query) -> GraphInstance:
        return _Instance(self, run, query)

    def state(self, vertex: tuple[int, int]) -> int:
        return vertex[1] * self.width + vertex[0]

    def cell(self, state: int) -> tuple[int, int]:
        return state % self.width, state // self.width

    def pivots(self, source: int, budget: Budget) -> _core.graphs.Pivots:
        # The pivots depend on the source's region alone, so the order of tied paths does not depend on past searches.
        pivots = self._pivots
        return pivots if pivots is not None and pivots.covers(source) else self.place_pivots(source, _PIVOTS, budget)

    def place_pivots(self, source: int, count: int, budget: Budget) -> _core.graphs.Pivots:
        pivots = self._pivots = _core.graphs.Pivots(self.cells, source, count, budget)
        return pivots


def _scale_and_diagonal_cost(diagonal_cost: Number | str | None) -> tuple[Scale, int]:
    if diagonal_cost is None:
        return Scale(_STRAIGHT, exact=False, floats=True), _DIAGONAL
    cost = exact("the diagonal cost", diagonal_cost, 0)
    if cost is None or cost > 10**6:
        raise OptionError(f"the diagonal cost must be at most a million, not {shown(diagonal_cost)}")
    scale = choose_scale([Fraction(1), cost], None if cost.denominator <= 10**12 else 10**12)
    return Scale(scale.units, scale.exact, isinstance(number(diagonal_cost), float)), scale.weight(cost)


class _Instance(GraphInstance):
    heuristic_names = ("manhattan", "octile", "differential")

    def __init__(self, grid: Grid, run: Run, query: Query) -> None:
        self._grid, self._vertices = grid, _core.graphs.Vertices(grid.width)
        super().__init__(run, query, _core.graphs.GridSpace(grid.cells), grid.scale, grid.state, grid.cell)

    def routes(self, batch: _core.PathBatch) -> Routes:
        paths = _core.graphs.GridPaths(batch)
        return RoutesWithoutKeys(partial(self._vertices.cells, paths, self.source, self._grid.cells))

    def arc(self, label: int) -> tuple[int, int]:
        diagonal = self._grid.diagonal
        return 0, self.scale.units if label < 4 or diagonal is None else diagonal

    def fingerprint(self) -> str:
        return digest(self._grid.width, self._grid.open, self.scale.units, self._grid.diagonal)

    def on_reverse_graph(self, query: Query) -> GraphInstance:
        return _Instance(self._grid, self.run, query)

    def named_heuristic(self, name: str, target: int) -> _core.Heuristic:
        grid = self._grid
        if name == "manhattan" and grid.diagonal is not None and grid.diagonal < 2 * grid.scale.units:
            raise OptionError("the Manhattan distance overestimates when there are diagonals; use octile, or 4 moves")
        pivots = grid.pivots(self.source, self.run.budget) if name == "differential" else None
        return _core.graphs.GridDistance(grid.cells, target, pivots)
