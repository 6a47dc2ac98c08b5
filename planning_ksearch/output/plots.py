"""The one way to write a plot. matplotlib is optional, and imported only to draw."""

import importlib.util
import io
import os
import pickle
import sys
from collections.abc import Callable
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.files import kinds
from planning_ksearch.files.writing import check_destination, write_whole
from planning_ksearch.output import pictures
from planning_ksearch.runtime.limits import Limits

# Without a date, the same run draws the same file.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


def check(option: str, path: str) -> None:
    check_destination(option, path, kinds.PLOT)
    if pictures.format_of(path) not in _METADATA:
        raise OptionError(f"{option} {path}: the name must end in .png, .svg or .pdf")
    if importlib.util.find_spec("matplotlib") is None:
        raise OptionError(f"{option} needs matplotlib: pip install matplotlib")


def figure(width: float, height: float, dpi: int) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=dpi, layout="constrained")


def save(figure: Any, path: str) -> None:
    write_whole(path, _image(figure, path))


def save_within(limits: Limits, paint: Callable[[], Any], path: str) -> str | None:
    """Save the figure that `paint` makes, as `pictures.save` does. `paint` is pickled to the process that draws."""
    return pictures.save(limits, [sys.executable, "-c", _CHILD, *sys.path], pickle.dumps((paint, path)), path)


def _serve() -> None:
    paint, path = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(_image(paint(), path))
    sys.stdout.flush()
    os._exit(0)


def _image(figure: Any, path: str) -> bytes:
    import matplotlib

    image, image_format = io.BytesIO(), pictures.format_of(path) or "png"
    with matplotlib.rc_context({"svg.hashsalt": "ksearch"}):
        figure.savefig(image, format=image_format, metadata=_METADATA.get(image_format))
    return image.getvalue()
