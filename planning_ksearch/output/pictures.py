"""Drawing within the limits. A layout cannot be stopped halfway, so it runs in a process of its own."""

import os
import time
from collections.abc import Callable

from planning_ksearch.errors import LimitReached, warn
from planning_ksearch.files.writing import write_whole
from planning_ksearch.runtime.limits import Limits, interrupted

FORMATS = ("png", "svg", "pdf")
_SECONDS_TO_DRAW = 3, 15  # it takes about one, and several on a busy machine
_CAUSES = {"timeout": "the time limit", "memout": "the memory limit", "interrupted": "a signal"}


def format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def seconds_to_search(time_limit: float) -> float:
    """A search that used all of the time would never be drawn."""
    least, most = _SECONDS_TO_DRAW
    return time_limit - min(max(least, time_limit / 10), most, time_limit / 2)


def save(draw: Callable[[], bytes], path: str) -> str | None:
    """Save the image that `draw` returns. If a limit comes first, leave the file as it is and return the status."""
    try:
        image = draw()
    except LimitReached as limit:
        warn(f"{path} was not drawn: {_CAUSES[limit.status]} came first")
        return limit.status
    write_whole(path, image)
    return None


def limit_check(limits: Limits) -> Callable[[int], None]:
    """A function that is given the resident bytes of the process that draws, and raises once a limit is reached."""
    seconds, size, start = limits["time_limit"], limits["memory_limit"], time.monotonic()
    was_interrupted = interrupted.is_set()  # a signal that ended the search does not cancel its picture

    def check(resident_bytes: int) -> None:
        if interrupted.is_set() and not was_interrupted:
            raise LimitReached("interrupted")
        if seconds is not None and time.monotonic() - start > seconds:
            raise LimitReached("timeout")
        if size is not None and resident_bytes > size:
            raise LimitReached("memout")

    return check
