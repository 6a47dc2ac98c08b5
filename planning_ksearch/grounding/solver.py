"""Running clingo within the budget. Its grounder cannot be interrupted, so a large program goes to a child process."""

from __future__ import annotations

import atexit
import os
import sys
import threading
from collections.abc import Iterator

from planning_ksearch.grounding import _clingo
from planning_ksearch.runtime.limits import Budget

# clingo grounds this many rules in a small fraction of a second.
SMALL_PROGRAM = 50_000

# A daemon thread that is inside clingo when Python exits aborts the process. So the exit waits for this lock and keeps
# it, and whoever finds it taken uses a child process. The wait has an end, since in a fork nobody may release it.
_in_process = threading.Lock()
atexit.register(_in_process.acquire, timeout=2)


def solve(program: str, size_bound: float, budget: Budget) -> Iterator[str]:
    """Return the lines of `_clingo.model_lines`. `size_bound` is an upper bound on the number of ground rules."""
    if not sys.executable:
        return _clingo.model_lines(program)
    if size_bound <= SMALL_PROGRAM and _in_process.acquire(blocking=False):
        try:
            return iter(list(_clingo.model_lines(program)))
        finally:
            _in_process.release()
    from planning_ksearch.runtime.children import Helper

    lines: list[str] = []
    helper = Helper("_clingo:serve", program, lines.append, folder=os.path.dirname(_clingo.__file__))
    helper.run(budget.check, "clingo failed")
    return iter(lines)
