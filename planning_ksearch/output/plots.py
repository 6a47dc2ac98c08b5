"""The one way to write a plot. matplotlib is optional, and imported only to draw."""

import importlib.util
import io
from collections.abc import Callable
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.files import kinds
from planning_ksearch.files.writing import check_destination, write_whole
from planning_ksearch.output import pictures
from planning_ksearch.runtime.limits import Limits

# Without a date, the same run draws the same file.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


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
    from planning_ksearch.runtime.children import Helper

    def draw() -> bytes:
        images: list[bytes] = []
        helper = Helper(f"{__name__}:serve", (paint, path), images.append)
        helper.run(pictures.limit_check(limits), f"cannot draw {path}")
        return images[0]

    return pictures.save(draw, path)


def serve(request: tuple[Callable[[], Any], str], send: Callable[[bytes], None]) -> None:
    paint, path = request
    send(_image(paint(), path))


def _image(figure: Any, path: str) -> bytes:
    import matplotlib

    image, image_format = io.BytesIO(), pictures.format_of(path) or "png"
    with matplotlib.rc_context({"svg.hashsalt": "ksearch"}):
        figure.savefig(image, format=image_format, metadata=_METADATA.get(image_format))
    return image.getvalue()
