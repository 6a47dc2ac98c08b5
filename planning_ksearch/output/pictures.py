"""Drawing within the limits. A layout cannot be stopped halfway, so it runs in a process of its own."""

import os
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from planning_ksearch.errors import KSearchError, LimitReached, warn
from planning_ksearch.files.writing import write_whole
from planning_ksearch.runtime.limits import Limits, interrupted
from planning_ksearch.runtime.machine import resident_bytes

if TYPE_CHECKING:
    from concurrent.futures import Future

FORMATS = ("png", "svg", "pdf")
_SECONDS_TO_DRAW = 3, 15  # it takes about one, and several on a busy machine
_POLL_SECONDS = 0.005
_CAUSES = {"timeout": "the time limit", "memout": "the memory limit", "interrupted": "a signal"}


def format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def seconds_to_search(time_limit: float) -> float:
    """A search that used all of the time would never be drawn."""
    least, most = _SECONDS_TO_DRAW
    return time_limit - min(max(least, time_limit / 10), most, time_limit / 2)


def save(limits: Limits, command: Sequence[str], request: bytes, path: str) -> str | None:
    """Save what `draw` returns. If a limit comes first, leave the file as it is and return the status."""
    try:
        image = draw(limits, command, request, path)
    except LimitReached as limit:
        warn(f"{path} was not drawn: {_CAUSES[limit.status]} came first")
        return limit.status
    write_whole(path, image)
    return None


def draw(limits: Limits, command: Sequence[str], request: bytes, name: str) -> bytes:
    """The output of a program that is given `request`."""
    import subprocess
    from concurrent.futures import ThreadPoolExecutor

    pipe = subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        answer = pool.submit(child.communicate, request)
        try:
            _watch(child.pid, answer, limits)
        finally:
            child.kill()
    image, complaint = answer.result()
    if child.returncode:
        *_, cause = f"exit code {child.returncode}", *complaint.decode(errors="replace").splitlines()
        raise KSearchError(f"cannot draw {name}: {cause}")
    return image


def _watch(pid: int, answer: "Future[Any]", limits: Limits) -> None:
    from concurrent.futures import wait

    seconds, size, start = limits["time_limit"], limits["memory_limit"], time.monotonic()
    was_interrupted = interrupted.is_set()  # a signal that ended the search does not cancel its picture
    while not wait([answer], _POLL_SECONDS).done:
        if interrupted.is_set() and not was_interrupted:
            raise LimitReached("interrupted")
        if seconds is not None and time.monotonic() - start > seconds:
            raise LimitReached("timeout")
        if size is not None and resident_bytes(pid) > size:
            raise LimitReached("memout")
