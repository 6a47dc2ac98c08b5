"""Pictures of plan graphs, drawn by Graphviz's `dot` where that is installed."""

from __future__ import annotations

from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.files import kinds
from planning_ksearch.files.writing import check_destination
from planning_ksearch.output import pictures
from planning_ksearch.runtime.limits import Limits

# Beyond this nobody can read the picture, and laying it out soon takes minutes.
MOST_EDGES = 120
_SECONDS_TO_DRAW = 10  # in a notebook
# By format, the bytes with which a complete image starts and ends.
_MARKERS = {
    "png": (b"\x89PNG", b"IEND\xaeB`\x82"),
    "svg": (b"<?xml", b"</svg>"),
    "pdf": (b"%PDF", b"%%EOF"),
}


def is_picture(path: str | None) -> bool:
    return path is not None and pictures.format_of(path) in pictures.FORMATS


def check(option: str, path: str) -> None:
    """Refuse a destination for a plan graph before the search, and not after it."""
    if not is_picture(path):
        check_destination(option, path, kinds.DOT)
        return
    # It may replace a picture, or a graph's text that has a picture's name.
    check_destination(option, path, kinds.DOT if kinds.other_kind(path, kinds.DOT) is None else kinds.PLOT)
    if program() is None:
        raise OptionError(
            f"{option} {path} needs Graphviz, and its program dot is not on the PATH; install the package graphviz "
            "with apt, brew or conda, or choose a name that ends in .dot to get the graph as text"
        )


def escaped(text: str) -> str:
    """A user's text, for a label in double quotes."""
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;").replace("\n", "\\n")


def program() -> str | None:
    import shutil

    return shutil.which("dot")


def draw(limits: Limits, graph: str, image_format: str, name: str) -> bytes:
    """The image of a graph in the DOT language. `name` is what an error calls it."""
    from planning_ksearch.runtime.children import Program

    start, end = _MARKERS[image_format]
    command = [program() or "dot", f"-T{image_format}", *["-Gdpi=130"] * (image_format == "png")]
    dot = Program(command, graph.encode(), lambda output: output.rstrip().endswith(end))
    dot.run(pictures.limit_check(limits), f"cannot draw {name}")
    # A script that stands in for dot may print something before the image.
    return dot.output[max(0, dot.output.find(start)) :]


def save(limits: Limits, graph: str, path: str) -> str | None:
    """Save the picture of a graph, as `pictures.save` does."""
    return pictures.save(lambda: draw(limits, graph, pictures.format_of(path), path), path)


def notebook_picture(dot: str) -> str:
    if program() is None:
        return "<p>Install Graphviz to see this graph, or print it to see its text.</p>"
    if dot.count("\n") <= 3 * MOST_EDGES:
        try:
            limits: Limits = {"time_limit": _SECONDS_TO_DRAW, "memory_limit": None}
            image = draw(limits, dot, "svg", "the plans").decode()
            return image[image.index("<svg") :].replace("<svg", '<svg style="max-width:100%;height:auto"', 1)
        except LimitReached:
            pass
    return "<p>This graph is too large to draw. Take fewer plans, or print it to see its text.</p>"
