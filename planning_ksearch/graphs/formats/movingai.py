"""The MovingAI benchmark formats: maps, and the scenarios that list queries on them."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files.text import blocks, lines, whole_text
from planning_ksearch.graphs.grid import Grid
from planning_ksearch.graphs.kind import GraphKind
from planning_ksearch.runtime.limits import Budget

_SCENARIO = re.compile(r"\d+\s+(.+?)" + r"\s+(\d{1,9})" * 6 + r"\s+(\d+(?:[.,]\d*)?(?:[eE][-+]?\d{1,2})?)", re.ASCII)


@dataclass(frozen=True)
class Scenario:
    line: int
    map: str  # the path at which it was found
    size: tuple[int, int]
    source: tuple[int, int]
    target: tuple[int, int]
    length: float

    def check(self, kind: GraphKind) -> None:
        if not isinstance(kind, Grid) or (kind.width, kind.height) != self.size:
            raise OptionError(f"the query is for a map of {self.size[0]} by {self.size[1]}, and {self.map} is not one")


def read_map(name: str, text: str, budget: Budget) -> list[str]:
    """The rows of terrain."""
    filled = ((at, stripped) for at, line in enumerate(lines(text, budget), 1) if (stripped := line.strip(" \t\x1a")))
    size: dict[str, int] = {}
    for number, line in filled:
        if (words := line[:200].lower()) == "map":
            break
        if match := re.fullmatch(r"(height|width)\s+0*([1-9][0-9]{0,8})", words):
            size[match[1]] = int(match[2])
        elif words.split()[:1] != ["type"]:
            raise InputError("expected `type octile`, `height N`, `width N` or `map`", name, number, excerpt=line)
    else:
        raise InputError("the line `map`, which comes before the terrain, is missing", name)
    if len(size) < 2:
        raise InputError("the height and the width must come before `map`", name, number)
    rows = []
    for number, row in filled:
        if len(row) != size["width"]:
            raise InputError(f"this row has {len(row)} cells, but the width is {size['width']}", name, number)
        if odd := re.search(r"[^ -~]", row):
            raise InputError(f"{odd[0]!r} is not a kind of terrain", name, number, odd.start() + 1, row)
        rows.append(row)
    if len(rows) != size["height"]:
        raise InputError(f"the map has {len(rows)} rows, but its height is {size['height']}", name)
    return rows


def read_scenarios(name: str, budget: Budget) -> list[Scenario]:
    scenarios, maps = [], dict[str, str]()
    for number, line in enumerate(lines(whole_text(name, blocks(name, budget), budget), budget), 1):
        if not (line := line.strip()) or re.fullmatch(r"(?i)version\s+1(\.0)?", line):
            continue
        if line[:200].lower().startswith("version"):
            raise InputError("only version 1 of the scenario format is known", name, number, excerpt=line)
        if len(line) > 4096 or not (match := _SCENARIO.fullmatch(" ".join(line.split()))):
            cause = (
                "expected a bucket, a map, its width and height, the start's x and y, the goal's x and y, and a length"
            )
            raise InputError(cause, name, number, excerpt=line)
        if match[1] not in maps:
            maps[match[1]] = _find_map(name, match[1], number)
        width, height, x, y, to_x, to_y = map(int, match.groups()[1:7])
        length = float(match[8].replace(",", "."))
        scenarios.append(Scenario(number, maps[match[1]], (width, height), (x, y), (to_x, to_y), length))
    if not scenarios:
        raise InputError("the file has no scenarios", name)
    return scenarios


def _find_map(name: str, wanted: str, line: int) -> str:
    folder, wanted = os.path.dirname(name), wanted.replace("\\", "/")
    for place in (os.path.join(folder, os.path.basename(wanted)), os.path.join(folder, wanted), wanted):
        for path in (place, f"{place}.gz"):
            if os.path.isfile(path):
                return path
    raise InputError(f"cannot find the map {wanted!r}; put it beside this file", name, line)
