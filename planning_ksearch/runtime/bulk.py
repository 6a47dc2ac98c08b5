"""Building millions of small objects."""

from __future__ import annotations

import gc
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from planning_ksearch.errors import LimitReached

_MANY_OBJECTS = 100_000
# The threads that have paused the collector.
_pausing = set[int]()


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, whose passes would free nothing and stall the limit checks.

    With several threads, the one that paused it resumes it. Running out of memory becomes a limit.
    """
    was_enabled = gc.isenabled()
    if was_enabled:
        _pausing.add(threading.get_ident())
        gc.disable()
    try:
        yield
    except MemoryError:
        raise LimitReached("memout") from None
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                # Makes them old at no cost, where the next pass would visit them all.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
            _pausing.discard(threading.get_ident())


def _resume_collector_after_fork() -> None:
    """The child has none of the other threads, so they would never resume it."""
    if _pausing - {threading.get_ident()}:
        gc.enable()
        _pausing.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_resume_collector_after_fork)


def release_later(*containers: list[Any] | set[Any] | dict[Any, Any]) -> None:
    """Empty large containers in the background, since freeing them at once would overrun a time limit just passed."""

    def release() -> None:
        time.sleep(1)
        for items in containers:
            while items:
                if isinstance(items, list):
                    del items[-1000:]
                elif isinstance(items, dict):
                    items.popitem()
                else:
                    items.pop()

    if sum(map(len, containers)) > _MANY_OBJECTS:
        with suppress(RuntimeError):  # a container may allow no further thread
            threading.Thread(target=release, daemon=True).start()
