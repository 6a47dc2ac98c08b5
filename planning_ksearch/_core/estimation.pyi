from collections.abc import Callable, Sequence

from planning_ksearch._core import Heuristic, PathBatch, StateSpace, Statistics
from planning_ksearch.runtime.limits import Budget

MAX_LAYERS: int

class Route:
    length: int
    def batch(self) -> PathBatch: ...

class Estimates:
    applications: list[int]
    def __init__(
        self,
        space: StateSpace,
        layers: int,
        shared_layers: int,
        labels: int,
        by_edge: bool,
        ask: Callable[[int, list[tuple[int, int, int, int, int]]], list[tuple[int, int] | None]],
        tabled_layers: int,
    ) -> None:
        """`ask` gets a layer and rows of source, label, target and the bounds so far. It returns the tightened ones.

        For the `tabled_layers` after the shared ones it is asked once a label, and the answer is repeated.
        """
    def depth(self, route: Route, /) -> int:
        """How many layers have been applied to all of its edges."""
    def bounds(self, route: Route, /) -> tuple[int, int]: ...
    def refine(self, route: Route, layer: int, budget: Budget, /) -> None: ...
    def pending(self, routes: Sequence[Route], layer: int, calls: int, /) -> Route:
        """Edges for which the layer is next, enough for that many calls: route by route, the most expensive first."""
    def has_zero_cost_cycle(self, route: Route, /) -> bool: ...
    def refine_labels(self, depth: int, budget: Budget, /) -> None: ...
    def label_lower_bounds(self) -> list[int]: ...
    def labels_without(self, layer: int, /) -> int: ...

class _Search:
    bound: int
    evaluated: int
    pruned: int
    statistics: Statistics

class Beauty(_Search):
    def __init__(self, estimates: Estimates, l_est: int, l_prune: int, indifferent: bool, together: bool) -> None: ...
    def run(self, budget: Budget, /) -> Route | None: ...

class LazySearch(_Search):
    work: int
    oracle_work: int
    def __init__(
        self, estimates: Estimates, batches: Sequence[int], filled_to: Sequence[int], by_label: Sequence[bool], /
    ) -> None: ...
    def start(self, depth: int, through_goals: bool, budget: Budget, /) -> None: ...
    def advance(self, pause_at: int, max_bound: int, budget: Budget, /) -> Route | None: ...
    def learn(self, backwards: bool, budget: Budget, /) -> None: ...
    def promising_edges(self, layer: int, calls: int, budget: Budget, /) -> Route: ...
    def set_heuristic(self, heuristic: Heuristic, unit: int, /) -> None: ...
    def set_upper(self, upper: int, /) -> None: ...
    def sample(self, count: int, /) -> list[int]: ...

class LearnedHeuristic(Heuristic):
    def __init__(self, search: LazySearch, /) -> None: ...

class Snapshot(StateSpace):
    def __init__(self, estimates: Estimates, depth: int, /) -> None: ...
    def routes(self, batch: PathBatch, /) -> list[Route]: ...
