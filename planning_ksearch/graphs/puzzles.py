"""The pancake and sliding-tile puzzles. A vertex is a permutation: the stack from its top, or the board by rows."""

from __future__ import annotations

import itertools
import math
import operator
import weakref
from abc import abstractmethod
from typing import Any, ClassVar

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.kind import GraphInstance, GraphKind, Query, RoutesWithoutKeys, digest
from planning_ksearch.graphs.weights import Scale
from planning_ksearch.model.path import Routes
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.runtime.checks import check_choice, shown
from planning_ksearch.runtime.run import Run

Permutation = tuple[int, ...]


class Puzzle(GraphKind):
    lowest: ClassVar[int]

    def __init__(self, costs: str = "unit") -> None:
        check_choice("costs", costs, ("unit", "heavy"))
        self.heavy = costs == "heavy"

    def vertex(self, given: Any) -> Permutation:
        try:
            parts = map(int, given.strip("()[] ").replace(",", " ").split()) if isinstance(given, str) else given
            pieces = tuple(map(operator.index, parts))
        except (TypeError, ValueError):
            raise OptionError(f'a position is a list of whole numbers such as "3 1 2", not {shown(given)}') from None
        if not 0 < len(pieces) < 256:
            raise OptionError(f"a puzzle has 1 to 255 pieces, not {len(pieces)}")
        home = self.default_target(pieces)
        if missing := set(home) - set(pieces):
            raise OptionError(
                f"a position of {len(pieces)} pieces has each number from {home[0]} to {home[-1]} once, "
                f"but {self.text(pieces)!r} lacks {min(missing)}"
            )
        return pieces

    def default_target(self, source: Permutation) -> Permutation:
        return tuple(range(self.lowest, self.lowest + len(source)))

    def text(self, vertex: Permutation) -> str:
        return " ".join(map(str, vertex))

    @staticmethod
    @abstractmethod
    def move(position: Permutation, piece: int) -> Permutation: ...


class Pancake(Puzzle):
    lowest = 1

    def instance(self, run: Run, query: Query) -> GraphInstance:
        return _PancakeInstance(self, run, query, _core.graphs.Pancakes(len(query.source), self.heavy))

    @staticmethod
    def move(position: Permutation, piece: int) -> Permutation:
        at = position.index(piece)
        return position[at::-1] + position[at + 1 :]


class Tiles(Puzzle):
    lowest = 0

    def vertex(self, given: Any) -> Permutation:
        pieces = super().vertex(given)
        if math.isqrt(len(pieces)) ** 2 != len(pieces):
            raise OptionError(f"a board is square, with 4, 9, 16, ... places, but this one has {len(pieces)}")
        return pieces

    def instance(self, run: Run, query: Query) -> GraphInstance:
        return _TilesInstance(self, run, query, _core.graphs.Tiles(math.isqrt(len(query.source)), self.heavy))

    @staticmethod
    def move(position: Permutation, piece: int) -> Permutation:
        board = list(position)
        board[position.index(0)], board[position.index(piece)] = piece, 0
        return tuple(board)


def _parity(board: Permutation) -> int:
    """No move changes it, and all boards that share it can reach one another (Johnson and Story, 1879)."""
    inversions = sum(earlier > later for i, earlier in enumerate(board) for later in board[i + 1 :])
    return (inversions + sum(divmod(board.index(0), math.isqrt(len(board))))) % 2


class _Instance(GraphInstance):
    space: _core.graphs.PuzzleSpace

    def __init__(self, puzzle: Puzzle, run: Run, query: Query, space: _core.graphs.PuzzleSpace) -> None:
        for target in query.targets:
            if not callable(target) and len(target) != len(query.source):
                raise OptionError(f"the source has {len(query.source)} pieces, but a target has {len(target)}")
        self._puzzle = puzzle
        pieces = weakref.proxy(space)
        super().__init__(run, query, space, Scale(), space.intern, lambda state: tuple(pieces.pieces(state)))

    def routes(self, batch: _core.PathBatch) -> Routes:
        # A path replays its moves, because it must not keep the search's states alive.
        move, source = self._puzzle.move, self.query.source
        return RoutesWithoutKeys(lambda path: tuple(itertools.accumulate(batch.labels(path), move, initial=source)))

    def arc(self, label: int) -> tuple[int, int]:
        return 0, label if self._puzzle.heavy else 1

    def fingerprint(self) -> str:
        return digest(type(self._puzzle).__name__, self._puzzle.heavy)


class _PancakeInstance(_Instance):
    heuristic_names = ("gap",)

    def named_heuristic(self, name: str, target: int) -> _core.Heuristic:
        return _core.graphs.Gap(self.space, target)


class _TilesInstance(_Instance):
    heuristic_names = ("manhattan",)

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        heuristic, target = super().heuristic(choice, goal), self.query.targets[goal]
        solvable = callable(target) or _parity(target) == _parity(self.query.source)
        return heuristic if solvable else _core.graphs.UnreachableGoal()

    def named_heuristic(self, name: str, target: int) -> _core.Heuristic:
        return _core.graphs.TileDistance(self.space, target)
