"""The one way to write a plot. matplotlib is optional, and imported only to draw."""

import importlib.util
import io
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from typing import Any

from planning_ksearch.errors import KSearchError, OptionError, warn
from planning_ksearch.files import kinds
from planning_ksearch.files.writing import check_destination, write_whole
from planning_ksearch.runtime.limits import Limits, interrupted

# Without a date, the same run draws the same file.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
_SECONDS_TO_DRAW = 3, 15  # it takes about one, and several on a busy machine
_POLL_SECONDS = 0.005
_CAUSES = {"timeout": "the time limit", "memout": "the memory limit", "interrupted": "a signal"}


def check(option: str, path: str) -> None:
    check_destination(option, path, kinds.PLOT)
    if _format(path) not in _METADATA:
        raise OptionError(f"{option} {path}: the name must end in .png, .svg or .pdf")
    if importlib.util.find_spec("matplotlib") is None:
        raise OptionError(f"{option} needs matplotlib: pip install 'planning-ksearch[plot]'")


def seconds_to_search(time_limit: float) -> float:
    """A search that used all of the time would never be drawn."""
    least, most = _SECONDS_TO_DRAW
    return time_limit - min(max(least, time_limit / 10), most, time_limit / 2)


def figure(width: float, height: float, dpi: int) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=dpi, layout="constrained")


def save(figure: Any, path: str) -> None:
    write_whole(path, _image(figure, path))


def save_within(limits: Limits, paint: Callable[[], Any], path: str) -> str | None:
    """Save the figure that `paint` makes. If a limit comes first, leave the file as it is and return the status.

    matplotlib cannot be stopped halfway, so it runs in a process of its own, to which `paint` is pickled.
    """
    request, pipe, command = pickle.dumps((paint, path)), subprocess.PIPE, [sys.executable, "-c", _CHILD]
    with (
        subprocess.Popen([*command, *sys.path], stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True) as child,
        futures.ThreadPoolExecutor(1) as pool,
    ):
        answer = pool.submit(child.communicate, request)
        try:
            limit = _watch(child.pid, answer, limits)
        finally:
            child.kill()
    if limit is not None:
        warn(f"{path} was not drawn: {_CAUSES[limit]} came first")
        return limit
    image, complaint = answer.result()
    if child.returncode:
        *_, cause = f"exit code {child.returncode}", *complaint.decode(errors="replace").splitlines()
        raise KSearchError(f"cannot draw {path}: {cause}")
    write_whole(path, image)
    return None


def _watch(pid: int, answer: futures.Future[Any], limits: Limits) -> str | None:
    import psutil

    seconds, size, start = limits["time_limit"], limits["memory_limit"], time.monotonic()
    was_interrupted = interrupted.is_set()  # a signal that ended the search does not cancel its plot
    while not futures.wait([answer], _POLL_SECONDS).done:
        if interrupted.is_set() and not was_interrupted:
            return "interrupted"
        if seconds is not None and time.monotonic() - start > seconds:
            return "timeout"
        with suppress(psutil.Error):
            if size is not None and psutil.Process(pid).memory_info().rss > size:
                return "memout"
    return None


def _serve() -> None:
    paint, path = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(_image(paint(), path))
    sys.stdout.flush()
    os._exit(0)


def _image(figure: Any, path: str) -> bytes:
    import matplotlib

    with matplotlib.rc_context({"svg.hashsalt": "ksearch"}):
        figure.savefig(image := io.BytesIO(), format=_format(path) or "png", metadata=_METADATA.get(_format(path)))
    return image.getvalue()


def _format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()
