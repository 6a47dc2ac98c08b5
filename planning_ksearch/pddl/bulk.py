"""Building millions of small objects."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from planning_ksearch.errors import LimitReached


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, whose passes would free nothing and stall the limit checks.

    With several threads, the one that paused it resumes it. Running out of memory becomes a limit.
    """
    was_enabled = gc.isenabled()
    if was_enabled:
        gc.disable()
    try:
        yield
    except MemoryError:
        raise LimitReached("memout") from None
    finally:
        if was_enabled:
            gc.enable()
