from collections.abc import Callable, Sequence
from typing import Any

from planning_ksearch._core import Heuristic, PathBatch, StateSpace
from planning_ksearch.runtime.limits import Budget

MAX_EDGE_COST: int

def look_up(batch: PathBatch, path: int, source: int, table: list[Any], /) -> tuple[Any, ...]:
    """`table[state]` for the source and each step."""

class GraphSpace(StateSpace):
    def set_source_and_goals(
        self, source: int, targets: Sequence[int | None], test: Callable[[int, int], bool] | None
    ) -> None:
        """`test(state, goal)` decides the goals whose target is None."""
    def edges_between(self, tail: int, head: int, /) -> list[int]:
        """The labels of the edges from `tail` to `head`, in the order of their rank."""

class ConstrainedSpace(StateSpace):
    def __init__(
        self, graph: GraphSpace, goals: int, passages: Sequence[tuple[int, int | None, int | None, int]], /
    ) -> None:
        """A passage has a head, perhaps a tail and a rank, and its constraint's bit, or 0 if it is avoided."""
    def vertex(self, state: int, /) -> int: ...
    def in_graph(self, batch: PathBatch, /) -> PathBatch: ...

class ConstrainedHeuristic(Heuristic):
    def __init__(
        self, space: ConstrainedSpace, direct: Heuristic, vias: Sequence[tuple[int, Heuristic, int]], /
    ) -> None:
        """A via has a constraint's bit, a heuristic for its vertex, and a bound on the cost from there on."""

class CallbackSpace(GraphSpace):
    def __init__(self, expand: Callable[[int], tuple[list[int], list[int]]], states: int, /) -> None:
        """`expand` gives a state's successors and their costs. Labels count the edges in the order it gives them."""

class UnreachableGoal(Heuristic): ...

class Digraph:
    """Columns are contiguous buffers: uint32 for vertices and row starts, int64 for costs, float64 for weights."""

    @staticmethod
    def from_arcs(vertices: int, tails: object, heads: object, costs: object, budget: Budget, /) -> Digraph: ...
    @staticmethod
    def from_records(vertices: int, records: Records, unit_costs: bool, budget: Budget, /) -> Digraph: ...
    @staticmethod
    def from_rows(first: object, heads: object, weights: object, scale: float, budget: Budget, /) -> Digraph: ...
    def reversed(self, budget: Budget, /) -> Digraph: ...
    def checksum(self) -> int: ...
    def arcs_into(self, head: int, /) -> list[int]: ...
    def arc(self, label: int, /) -> tuple[int, int, int, int]:
        """Its tail, its head, its rank among the arcs with the same ends, and its cost."""

class DigraphSpace(GraphSpace):
    def __init__(self, graph: Digraph, /) -> None: ...

class TargetDistance(Heuristic):
    def __init__(self, reversed: Digraph, source: int, target: int, budget: Budget, /) -> None: ...

class Records:
    def __init__(self, tag: str, ranges: Sequence[tuple[int, int]], /) -> None: ...
    def __len__(self) -> int: ...
    def feed(self, lines: bytes, budget: Budget, /) -> int:
        """The offset of the first line that is no record, comment or blank, or else the length."""

class Positions:
    def __init__(self, ranges: Sequence[tuple[int, int]], /) -> None: ...
    def __len__(self) -> int: ...
    def feed(self, lines: bytes, budget: Budget, /) -> int:
        """Works as `Records.feed` does."""

class Globe:
    unplaced: int | None
    def __init__(self, graph: Digraph, positions: Positions, budget: Budget, /) -> None: ...

class GreatCircle(Heuristic):
    def __init__(self, globe: Globe, target: int, /) -> None: ...

class Grid:
    def __init__(
        self, width: int, open: bytes, straight: int, diagonal: int | None, cut_corners: bool, budget: Budget
    ) -> None: ...

class GridPaths:
    def __init__(self, batch: PathBatch, /) -> None: ...

class Vertices:
    def __init__(self, width: int, /) -> None:
        """`width` is that of the map, or 0 for numbers."""
    def numbers(self, batch: PathBatch, path: int, source: int, /) -> tuple[int, ...]: ...
    def cells(self, paths: GridPaths, source: int, grid: Grid, path: int, /) -> tuple[tuple[int, int], ...]: ...

class GridSpace(GraphSpace):
    def __init__(self, grid: Grid, /) -> None: ...

class Pivots:
    def __init__(self, grid: Grid, seed: int, count: int, budget: Budget, /) -> None: ...
    def covers(self, cell: int, /) -> bool: ...

class GridDistance(Heuristic):
    def __init__(self, grid: Grid, target: int, pivots: Pivots | None) -> None: ...

class PuzzleSpace(GraphSpace):
    def intern(self, pieces: Sequence[int], /) -> int: ...
    def pieces(self, state: int, /) -> list[int]: ...

class Pancakes(PuzzleSpace):
    def __init__(self, size: int, heavy: bool, /) -> None: ...

class Tiles(PuzzleSpace):
    def __init__(self, side: int, heavy: bool, /) -> None: ...

class Gap(Heuristic):
    def __init__(self, space: PuzzleSpace, target: int, /) -> None: ...

class TileDistance(Heuristic):
    def __init__(self, space: PuzzleSpace, target: int, /) -> None: ...
