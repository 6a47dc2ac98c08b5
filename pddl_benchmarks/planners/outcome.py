"""What a planner answered, in the shape of `ksearch --json`."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

# The statuses that answer the question. Proving that there is no plan is an answer.
ANSWERED = ("solved", "exhausted", "unsolvable")


class Plan(NamedTuple):
    cost: float
    steps: str  # one a line: a million lists of strings would take gigabytes


@dataclass
class Outcome:
    status: str
    fields: dict[str, Any] = field(default_factory=dict)
    message: str = ""


def read_json(file: Path) -> dict[str, Any]:
    """The last JSON object in a file, which must be complete. Start-up code may have printed before the planner."""

    def compact(item: dict[str, Any]) -> Any:
        if "cost" in item and "actions" in item:
            return Plan(item["cost"], "\n".join(item["actions"]))
        if "cost" in item and "vertices" in item:
            return Plan(item["cost"], json.dumps(item["vertices"]))
        return item

    def integer(digits: str) -> int | str:
        return int(digits) if len(digits) < 300 else digits  # plan counts outgrow Python's limit on digits

    text, decoder = file.read_text("utf-8", "replace"), json.JSONDecoder(object_hook=compact, parse_int=integer)
    result: dict[str, Any] | None = None
    position = 0
    while (start := text.find("{", position)) >= 0:
        try:
            result, position = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            result, position = None, error.pos
    if not isinstance(result, dict):
        raise ValueError(f"{file.name} does not end with a complete JSON object")
    return result
