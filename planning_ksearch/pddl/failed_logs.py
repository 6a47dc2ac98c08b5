"""What the log of a planner says when it has found no plan."""

from __future__ import annotations

import re

from planning_ksearch.errors import InputError

# The words of Fast Downward, SymK, K*, ForbidIterative, FF, Madagascar, LPG, ENHSP, unified-planning and our own
# commands. A planner that meets a limit often adds that it found no solution, so the first cause that fits counts.
_CAUSES = {
    "the planner ran out of time": (
        r"time limit (?:has been )?(?:reached|exceeded)|timeout(?:: | has been reached)|status: TIMEOUT"
        r"|max time exceeded|search::time limit"
    ),
    "the planner ran out of memory": (
        r"memory limit (?:has been )?(?:reached|exceeded)|out of memory|failed to allocate memory|OutOfMemoryError"
        r"|MemoryError|memout: |status: MEMOUT"
    ),
    "the planner found none within its bound on the cost": r"unsolvable within the given bound",
    "the planner could not read the task": r"could not parse (?:domain|problem|task) file",
    "the planner reports that the task is unsolvable": (
        r"(?:problem|task) (?:is )?(?:proven |provably |detected as )?unsolvable|unsolvable(?: problem| task|: )"
        r"|UNSOLVABLE_PROVEN|goal can be simplified to FALSE|completely explored state space|no relaxed solution"
        r"|goals of the planning problem can ?not be reached"
    ),
    "the planner stopped without finding one": (
        r"without finding a solution|no solution|no plan found|plan not found|interrupted: |caught signal"
        r"|UNSOLVABLE_INCOMPLETELY|UNSUPPORTED_PROBLEM|INTERNAL_ERROR|driver aborting"
    ),
    "this is a planner's log, which ends before any plan": (
        r"^INFO +(?:running|planner time)|^\[t=[\d.e-]+s, |^ff: parsing|^time spent:|^Madagascar \d"
        r"|^Parsing domain file|^Domain parsed|^(?:b'\\n)?Parsing\.\.\."
    ),
}


def missing_plan(text: str, name: str) -> InputError | None:
    """Return the error for a text without steps if it is a planner's log, and otherwise None."""
    code = re.sub(r";.*", "", text)
    for cause, pattern in _CAUSES.items():
        if found := re.search(pattern, code, re.IGNORECASE | re.MULTILINE):
            line = code.count("\n", 0, found.start())
            return InputError(f"the file holds no plan: {cause}", name, line + 1, None, text.split("\n")[line])
    return None
