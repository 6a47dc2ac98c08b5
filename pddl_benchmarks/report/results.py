"""The rows of a sweep, indexed for the tables and plots."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from pddl_benchmarks.planners.outcome import ANSWERED
from pddl_benchmarks.planners.peers import PEERS
from pddl_benchmarks.sweeps.checks import PLAN_COMMANDS
from pddl_benchmarks.sweeps.store import Row

TaskName = tuple[str, str]


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    labels: int = 1  # the first columns hold names, the others numbers
    alarm: bool = False


def task_name(row: Row) -> str:
    return f"{row['domain']}/{row['problem']}"


def statistic(row: Row, name: str) -> Any:
    return row.get("statistics", {}).get(name)


def search_seconds(row: Row) -> float | None:
    seconds: float | None = row.get("statistics", {}).get("seconds", {}).get("search")
    return seconds


def is_solved(row: Row) -> bool:
    """Whether the run answered its question, and the checks found no fault in the answer."""
    return row["status"] in ANSWERED and not row["faults"]


def is_proved(row: Row) -> bool:
    """Whether the run claims that its plans are the best."""
    return bool(row.get("proved", "suboptimality" not in row["question"]))


def is_anytime(row: Row) -> bool:
    return "anytime" in row.get("question", ())


def found_plans(row: Row) -> list[dict[str, Any]]:
    """For each goal, what `checks` kept of the run's plans. A run with a fault has none that can be trusted."""
    if row["status"] == "pending" or row["faults"] or row["question"]["command"] not in PLAN_COMMANDS:
        return []
    if "found" in row:
        return list(row["found"])
    # Earlier releases kept only the costs.
    cheapest = [] if row["cost"] is None else [[row["cost"], 1]]
    return [{"costs": costs} for costs in (row["answer"] if row["question"]["command"] == "goals" else [cheapest])]


def plans_asked_for(row: Row) -> Hashable:
    """Runs that agree on this have the same valid plans: their task, goals and constraints are the same."""
    constraints = (repr(row["question"].get(name)) for name in ("using", "avoiding"))
    return row["domain"], row["problem"], row["task"], row["inputs"], *constraints


class Results:
    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.made = [row for row in rows if row["status"] != "pending"]
        self.runs: dict[str, dict[TaskName, Row]] = {row["config"]: {} for row in rows}
        self.solved: dict[str, dict[TaskName, Row]] = {config: {} for config in self.runs}
        self.domains: dict[str, set[str]] = defaultdict(set)
        for row in rows:
            self.domains[row["domain"]].add(row["problem"])
        for row in self.made:
            task = row["domain"], row["problem"]
            self.runs[row["config"]][task] = row
            if is_solved(row):
                self.solved[row["config"]][task] = row

    def is_peer(self, config: str) -> bool:
        return any(row["command"][0] in PEERS or row.get("executable") for row in self.runs[config].values())

    def both_solved(self, config: str, baseline: str) -> list[tuple[Row, Row]]:
        """Pairs of runs on one task. A task file that changed between them makes it another task."""
        others = self.solved[baseline]
        pairs = ((row, others[task]) for task, row in self.solved[config].items() if task in others)
        return [(ours, theirs) for ours, theirs in pairs if ours["task"] == theirs["task"]]
