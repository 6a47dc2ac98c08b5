"""Accuracy, the number of goals returned and time, by domain and share observed, as papers on recognition give them."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean

from pddl_benchmarks.report.results import Results, Table, is_solved
from pddl_benchmarks.sweeps.store import Row

_HEADER = ["domain", "observed", "problems", "solved", "goals", "accuracy", "returned", "seconds"]
_NOTE = (
    "Accuracy is the share of the problems with a true goal in which that goal is among the likeliest; a run that gave "
    "no answer counts as wrong. The candidate goals and those returned are means over the solved problems."
)


def recognition_tables(results: Results) -> list[Table]:
    tables = []
    for config, runs in results.runs.items():
        groups: dict[tuple[bool, str, int], list[Row]] = defaultdict(list)
        for row in runs.values():
            if found := row.get("recognition"):
                share = -1 if found["observed"] is None else found["observed"]
                groups[False, found["domain"], share].append(row)
                groups[True, "all domains", share].append(row)
        rows = [[key[1], f"{key[2]}%" * (key[2] >= 0), *_figures(groups[key])] for key in sorted(groups)]
        tables += [Table(f"Goal recognition: {config}", _HEADER, rows, _NOTE, labels=2)] if rows else []
    return tables


def _figures(rows: list[Row]) -> list[str]:
    solved = [row["recognition"] for row in rows if is_solved(row)]
    judged = [is_solved(row) and right for row in rows if (right := row["recognition"]["correct"]) is not None]
    goals, returned = (
        f"{fmean(each[name] for each in solved):.2f}" if solved else "" for name in ("goals", "returned")
    )
    accuracy, seconds = f"{fmean(judged):.2f}" if judged else "", f"{fmean(row['wall_seconds'] for row in rows):.2f}"
    return [str(len(rows)), str(len(solved)), goals, accuracy, returned, seconds]
