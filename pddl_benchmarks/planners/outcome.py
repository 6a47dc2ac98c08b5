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
    def compact(item: dict[str, Any]) -> Any:
        if "cost" in item and "actions" in item:
            return Plan(item["cost"], "\n".join(item["actions"]))
        if "cost" in item and "vertices" in item:
            return Plan(item["cost"], json.dumps(item["vertices"]))
        return item

    def integer(digits: str) -> int | str:
        return int(digits) if len(digits) < 300 else digits  # plan counts outgrow Python's limit on digits

    result: dict[str, Any] = json.loads(file.read_text("utf-8", "replace"), object_hook=compact, parse_int=integer)
    return result
