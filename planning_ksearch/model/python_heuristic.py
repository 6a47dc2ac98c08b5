"""A user's Python function as a heuristic of the core."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import Number, number


def python_heuristic(
    function: Callable[[Any], object],
    view: Callable[[int], Any],
    units: Callable[[Number], int],
    consistent: bool = False,
) -> _core.Heuristic:
    """A user's function as the core calls it. It is handed `view(state)`, and `units` rounds its answer down."""

    def estimate(state: int) -> int:
        given = function(shown := view(state))
        if (value := math.inf if given is None else number(given)) is None:
            raise OptionError(
                f"the heuristic returned {given!r} for {shown!r}; "
                "it must be a number of at least 0, or None for a dead end"
            )
        return _core.INFINITY if value == math.inf else min(units(value), _core.INFINITY // 2)

    return _core.CallbackHeuristic(estimate, consistent)
