"""Time and memory limits. Every long loop, in Python or in the core, calls `Budget.check`."""

from __future__ import annotations

import math
import time

from planning_ksearch.errors import LimitReached


class Budget:
    """The limits of one request, counted from its creation."""

    def __init__(self, time_limit: float | None = None, memory_limit: int | None = None) -> None:
        self.deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self.memory_limit = memory_limit

    def check(self, extra_bytes: int = 0) -> None:
        """Raise LimitReached if the work must stop. `extra_bytes` are about to be taken, or held by a child process."""
        if time.monotonic() >= self.deadline:
            raise LimitReached("timeout")
