"""Telling the user's own code from that of libraries."""

from __future__ import annotations

import functools
import os
from pathlib import Path

_PYTHON, _THIS_PACKAGE = Path(os.__file__).parent, Path(__file__).parents[1]


@functools.cache
def is_own(file: str) -> bool:
    """Whether the file is part of neither Python nor an installed package. A notebook's cell is the user's own."""
    return not (_is_installed(file) or file.startswith("<frozen ") or _lies_in(file, _PYTHON, _THIS_PACKAGE))


def describe(error: BaseException) -> str:
    """The exception, and the last line that it passed in the user's own code, or else in an installed package."""
    import traceback

    frames = [f for f in traceback.extract_tb(error.__traceback__) if not _lies_in(f.filename, _THIS_PACKAGE)]
    places = [f for f in frames if is_own(f.filename)] or [f for f in frames if _is_installed(f.filename)]
    text = type(error).__name__ + (f": {error}" if str(error) else "")
    return f"{text} (at {places[-1].filename}:{places[-1].lineno})" if places else text


def _is_installed(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


def _lies_in(file: str, *folders: Path) -> bool:
    return any(map(Path(file).is_relative_to, folders))
