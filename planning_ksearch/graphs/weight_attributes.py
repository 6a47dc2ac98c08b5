"""Which attribute or column of the edges is their weight, and the warnings where that may surprise."""

from __future__ import annotations

import re
from collections.abc import Iterable

# The first group wins over the second.
WEIGHT_NAMES = (("weight", "cost"), ("length", "distance", "dist", "time", "duration", "w"))
# Numbers under these names are no amounts.
IDENTIFIER_NAMES = ("id", "edgeid", "index", "key", "osmid", "type", "directed", "direction")
FILE_ADVICE = "name it with --weight, or weight="
_MOST_LISTED = 5


def normalised_heading(heading: str) -> str:
    """`Distance (km)` is `distance`."""
    return re.sub(r"[(\[].*|[\W_]", "", heading.casefold())


def unused_weights(numeric: Iterable[object], advice: str = FILE_ADVICE) -> list[str]:
    """The warning, if any, for a graph that is read without weights though these attributes hold numbers."""
    names = [name for name in numeric if normalised_heading(str(name)) not in IDENTIFIER_NAMES]
    if not names:
        return []
    names.sort(key=lambda name: [normalised_heading(str(name)) not in group for group in WEIGHT_NAMES])
    listed = ", ".join(f"{name!r:.60}" for name in names[:_MOST_LISTED])
    if len(names) == 1:
        return [f"every edge weighs 1, though {listed} holds numbers; if that is the weight, {advice}"]
    return [f"every edge weighs 1, though {listed} hold numbers; if one is the weight, {advice}"]


def missing_weights(attribute: object, count: int, example: str) -> str:
    if count == 1:
        return f"the edge {example} has no {attribute!r}, and so weighs 1"
    return f"{count:,} edges have no {attribute!r}, and so weigh 1; the first is {example}"
