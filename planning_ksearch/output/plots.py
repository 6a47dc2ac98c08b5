"""The one way to write a plot. matplotlib is optional, and imported only to draw."""

import importlib.util
import io
import os
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.files.writing import check_destination, write_whole

# Without a date, the same run draws the same file.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check(option: str, path: str) -> None:
    check_destination(option, path)
    if _format(path) not in _METADATA:
        raise OptionError(f"{option} {path}: the name must end in .png, .svg or .pdf")
    if importlib.util.find_spec("matplotlib") is None:
        raise OptionError(f"{option} needs matplotlib: pip install 'planning-ksearch[plot]'")


def figure(width: float, height: float, dpi: int) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=dpi, layout="constrained")


def save(figure: Any, path: str) -> None:
    import matplotlib

    with matplotlib.rc_context({"svg.hashsalt": "ksearch"}):
        figure.savefig(image := io.BytesIO(), format=_format(path) or "png", metadata=_METADATA.get(_format(path)))
    write_whole(path, image.getvalue())


def _format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()
