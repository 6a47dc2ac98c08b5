"""Pictures of plan graphs, drawn by Graphviz's `dot` where that is installed."""

from __future__ import annotations

from planning_ksearch.errors import OptionError
from planning_ksearch.files import kinds
from planning_ksearch.files.writing import check_destination
from planning_ksearch.output import pictures

# Beyond this nobody can read the picture, and laying it out soon takes minutes.
MOST_EDGES = 120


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


def program() -> str | None:
    import shutil

    return shutil.which("dot")


def command(image_format: str) -> list[str]:
    return [program() or "dot", f"-T{image_format}", *["-Gdpi=130"] * (image_format == "png")]
