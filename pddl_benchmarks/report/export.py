"""One record a run, as CSV and as Downward Lab's `properties`."""

from __future__ import annotations

import csv
import io
import json
import shlex
from functools import cache

from pddl_benchmarks.report.results import Results, is_proved, is_solved, search_seconds, statistic
from pddl_benchmarks.report.scores import QualityScore, agile_score, has_plan
from pddl_benchmarks.sweeps.store import Row
from pddl_benchmarks.tasks.discovery import printable

VERSION = 1
NAMES = ("domain", "problem", "config", "status", "version", "python", "host", "started", "message")
NUMBERS = ("wall_seconds", "cpu_seconds", "peak_bytes", "plans", "cost", "lower_bound", "actions", "atoms")
CONDITIONS = ("replayed", "exit_code", "time_limit", "memory_limit")
STATISTICS = ("expanded", "generated", "states")
DERIVED = ("solved", "search_seconds", "applications", "calls", "faults", "command", "format_version")
SCORES = ("has_plan", "proved", "quality_score", "agile_score", "first_plan_seconds", "suboptimality", "spread")
LAB_ERRORS = {"solved": "success", "exhausted": "success", "unsolvable": "search-unsolvable"}
LAB_ERRORS |= {"timeout": "search-out-of-time", "memout": "search-out-of-memory"}


def _text(value: str | None) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    value = printable((value or "").replace("\n", " "))
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _scores(row: Row, quality: QualityScore) -> tuple[float | None, ...]:
    """The values of `SCORES`."""
    if row["status"] == "pending":
        return (None,) * len(SCORES)
    scores = int(has_plan(row)), int(is_solved(row) and is_proved(row)), quality(row), agile_score(row)
    return *scores, statistic(row, "first_plan_seconds"), row.get("suboptimality"), row.get("spread")


def as_csv(results: Results, quality: QualityScore) -> str:
    text, command = cache(_text), cache(shlex.join)  # most cells repeat
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow((*NAMES, *NUMBERS, *CONDITIONS, *STATISTICS, *DERIVED, *SCORES))
    for row in results.rows:
        statistics = row.get("statistics", {})
        layers = (" ".join(map(str, statistics.get(name, ()))) for name in ("applications", "calls"))
        words = text("; ".join(row.get("faults", ()))), text(command(tuple(row.get("command", ()))))
        derived = int(is_solved(row)), search_seconds(row), *layers, *words, VERSION, *_scores(row, quality)
        names = map(text, map(row.get, NAMES))
        writer.writerow((*names, *map(row.get, NUMBERS + CONDITIONS), *map(statistics.get, STATISTICS), *derived))
    return out.getvalue()


def _lab_run(row: Row, quality: QualityScore) -> Row:
    status = row["status"]
    solved = is_solved(row) and status != "unsolvable"  # for Lab, a task is covered only by a plan
    run = {
        "id": [row["config"], row["domain"], row["problem"]],
        "algorithm": row["config"],
        "domain": row["domain"],
        "problem": row["problem"],
        "coverage": int(solved or has_plan(row)),
        "unsolvable": int(status == "unsolvable"),
        "error": LAB_ERRORS.get(status, status),
        "planner_wall_clock_time": row["wall_seconds"],
        "node": row["host"],
        "format_version": VERSION,
    }
    run |= {name: value for name, value in zip(SCORES, _scores(row, quality), strict=True) if value is not None}
    if has_plan(row) and row["cost"] is not None:
        run["cost"] = row["cost"]
    if row["faults"] or status not in LAB_ERRORS:
        run["unexplained_errors"] = row["faults"] or [row["message"]]
    if solved:  # Lab leaves these out for an unsolved task, so that its means skip it
        figures = {
            "total_time": row["wall_seconds"],
            "search_time": search_seconds(row),
            "memory": row["peak_bytes"] >> 10,
            "expansions": row["statistics"].get("expanded"),
            "generated": row["statistics"].get("generated"),
            "cost": row["cost"],
            "num_plans": row["plans"],
        }
        run |= {name: value for name, value in figures.items() if value is not None}
    return run


def as_lab_properties(results: Results, quality: QualityScore) -> str:
    runs: dict[str, Row] = {}
    for run in (_lab_run(row, quality) for row in results.made):
        name = "-".join(run["id"])
        while name in runs:  # names with hyphens can give two runs the same joined name
            name += "-"
        runs[name] = run
    return json.dumps(runs, check_circular=False) + "\n"
