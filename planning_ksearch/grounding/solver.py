"""Running clingo within the budget. Its grounder cannot be interrupted, so a large program goes to a child process."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator

from planning_ksearch.grounding import _clingo
from planning_ksearch.runtime.limits import Budget

# clingo grounds this many rules in a small fraction of a second.
SMALL_PROGRAM = 50_000


def solve(program: str, size_bound: float, budget: Budget) -> Iterator[str]:
    """Return the lines of `_clingo.model_lines`. `size_bound` is an upper bound on the number of ground rules."""
    if size_bound <= SMALL_PROGRAM or not sys.executable:
        return _clingo.model_lines(program)
    from planning_ksearch.runtime.children import Helper

    lines: list[str] = []
    helper = Helper("_clingo:serve", program, lines.append, folder=os.path.dirname(_clingo.__file__))
    helper.run(budget.check, "clingo failed")
    return iter(lines)
