"""Paths as users receive them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from planning_ksearch.model import html
from planning_ksearch.model.wording import counted, format_cost
from planning_ksearch.runtime.checks import Number


class Routes(Protocol):
    """Several paths in their stored form. It must not keep the search alive."""

    def vertices(self, path: int, /) -> tuple[Any, ...]: ...

    def keys(self, path: int, /) -> Sequence[Hashable] | None:
        """For each step, which of the edges with the same ends it takes. None if there is always only one."""


@dataclass(frozen=True, slots=True)
class Edge:
    """An edge as an estimator receives it. `cost` is the graph's own weight, and `key` is as in `Path.edges`."""

    tail: Any
    head: Any
    key: Hashable
    cost: Number

    def __str__(self) -> str:
        parts = (self.tail, self.head) if self.key == 0 else (self.tail, self.head, self.key)
        # This names the edge in the cache, where `a b` to `c` must differ from `a` to `b c`.
        return " ".join(part if isinstance(part, str) and part.split() == [part] else repr(part) for part in parts)


# Not frozen, which would make a path several times slower to create.
@dataclass(slots=True, eq=False, repr=False)
class Path:
    """A path in a graph, as a search returns it.

    Attributes:
        cost: The sum of the weights of its edges.
        padded: For a path from `diverse`, whether it has needless steps. Other searches do not check, and give None.
    """

    cost: Number
    # Making a Python object of every step would take longer than the search, so it waits until they are asked for.
    _routes: Routes
    _index: int
    _vertices: tuple[Any, ...] | None = None
    padded: bool | None = None

    def _repr_html_(self) -> str:
        vertices = self.vertices
        shown = [*vertices[: html.MOST_ROWS - 1], "…", vertices[-1]] if len(vertices) > html.MOST_ROWS else vertices
        caption = f"Cost {format_cost(self.cost)}, {counted(len(vertices) - 1, 'edge')}" + ", padded" * bool(
            self.padded
        )
        return html.table(caption, (), [[" → ".join(map(str, shown))]], numbers=0)

    @property
    def vertices(self) -> tuple[Any, ...]:
        """The vertices from the source to the target."""
        if self._vertices is None:
            self._vertices = self._routes.vertices(self._index)
        return self._vertices

    @property
    def edges(self) -> tuple[tuple[Any, Any, Hashable], ...]:
        """A tuple `(tail, head, key)` for each step.

        The key tells parallel edges apart. In a networkx multigraph it is the edge's own key. Otherwise it counts the
        edges with the same ends from 0, in the order in which they were given.
        """
        return tuple(zip(self.vertices, self.vertices[1:], self._keys(), strict=False))

    @property
    def actions(self) -> tuple[str, ...]:
        """The edges as text, such as `a b`. They stand for a plan's actions where paths are compared or summarised."""
        return tuple(str(Edge(*edge, 0)) for edge in self.edges)

    def _keys(self) -> tuple[Hashable, ...]:
        keys = self._routes.keys(self._index)
        return (0,) * (len(self.vertices) - 1) if keys is None else tuple(keys)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Path):
            return NotImplemented
        return self.cost == other.cost and self.vertices == other.vertices and self._keys() == other._keys()

    def __hash__(self) -> int:
        return hash((self.vertices, self._keys()))

    def __repr__(self) -> str:
        return f"Path(cost={self.cost!r}, vertices={self.vertices!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return Path, (self.cost, Listed([self.vertices], [self._keys()]), 0, None, self.padded)


@dataclass(frozen=True, slots=True)
class Listed:
    """Routes that are written out."""

    all_vertices: Sequence[tuple[Any, ...]]
    all_keys: Sequence[Sequence[Hashable]]

    def vertices(self, path: int) -> tuple[Any, ...]:
        return self.all_vertices[path]

    def keys(self, path: int) -> Sequence[Hashable]:
        return self.all_keys[path]


@dataclass(frozen=True, slots=True)
class Backwards:
    """Routes that were found from the target, read from the source."""

    routes: Routes

    def vertices(self, path: int) -> tuple[Any, ...]:
        return self.routes.vertices(path)[::-1]

    def keys(self, path: int) -> Sequence[Hashable] | None:
        keys = self.routes.keys(path)
        return None if keys is None else keys[::-1]
