"""What must be read before any figure: wrong answers, disagreements, failures and uneven conditions."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from pddl_benchmarks.planners.outcome import ANSWERED
from pddl_benchmarks.report.bounds import contradicted_bounds
from pddl_benchmarks.report.results import Results, Table, is_proved, task_name
from pddl_benchmarks.sweeps.store import Row


def _disagreement(what: str, answers: list[tuple[Row, Any]]) -> Iterator[list[str]]:
    if all(answer == answers[0][1] for _, answer in answers):
        return
    sides = defaultdict(list)
    for row, answer in answers:
        sides[json.dumps(answer)].append(row["config"])
    # Show the answers from just before the first place where they differ.
    start = max(0, next((i for i, chars in enumerate(zip(*sides, strict=False)) if len(set(chars)) > 1), 0) - 30)
    for answer, configs in sides.items():
        shown = "..." * (start > 0) + answer[start : start + 70] + "..." * (len(answer) > start + 70)
        yield [task_name(answers[0][0]), ", ".join(configs), f"{what}: {shown}"]


def _cross_check(results: Results) -> Iterator[list[str]]:
    by_task = defaultdict(list)
    for row in filter(is_proved, results.made):
        by_task[row["domain"], row["problem"], row["task"]].append(row)
    for rows in by_task.values():
        by_question = defaultdict(list)
        for row in rows:
            if row["status"] in ANSWERED and row["answer"] is not None:
                # An anytime run that ends has the answer of a plain run.
                question = {name: value for name, value in row["question"].items() if name != "anytime"}
                by_question[row["inputs"], repr(question)].append((row, row["answer"]))
        differences = [line for answers in by_question.values() for line in _disagreement("costs differ", answers)]
        # Whatever k is, and even when a limit struck later, the first plan of a top-k run is optimal.
        optima = [
            (row, row["cost"])
            for row in rows
            if row["question"]["command"] == "topk"
            and not {"using", "avoiding"} & row["question"].keys()
            and (row["cost"] is not None or (row["status"] == "unsolvable" and "max_cost" not in row["question"]))
        ]
        yield from differences or _disagreement("optimal costs differ", optima)


def _end_of_message(message: str) -> str:
    words = " ".join(message.split())
    return words if len(words) <= 240 else f"...{words[-240:]}"


def findings(results: Results) -> list[Table]:
    wrong = [[task_name(row), row["config"], fault] for row in results.made for fault in row["faults"]]
    wrong += _cross_check(results)
    wrong += contradicted_bounds(results)
    failed = [
        [task_name(row), row["config"], f"{row['status']} (exit {row['exit_code']}): {_end_of_message(row['message'])}"]
        for row in results.made
        if row["message"] or row["status"] == "crash"
    ]
    header = ["task", "configuration", "what"]
    note = "Costs are listed as [cost, how many plans]. A run with a fault in its own plans does not count as solved."
    tables = [
        Table("Wrong answers and disagreements", header, wrong, note, labels=3, alarm=True),
        Table("Failed runs", header, failed, labels=3),
    ]
    return [table for table in tables if table.rows]


def conditions(results: Results) -> list[str]:
    made = results.made
    limits = Counter(f"{row['time_limit']:g} s and {row['memory_limit'] >> 20} MiB" for row in made)
    hosts, versions = (sorted({row[name] for row in made}) for name in ("host", "version"))
    tasks, pending = sum(map(len, results.domains.values())), len(results.rows) - len(made)
    lines = [f"Runs: {len(made)}. Configurations: {len(results.runs)}. Tasks: {tasks}."]
    if pending:
        lines.append(f"INCOMPLETE: {pending} runs have not been made. The same `run` command resumes the sweep.")
    if made:
        uneven = "; ".join(f"{limit} for {count} runs" for limit, count in limits.items())
        lines.append(f"Limits: {next(iter(limits))}." if len(limits) == 1 else f"UNEVEN LIMITS: {uneven}.")
        lines.append(f"Hosts: {', '.join(hosts[:8])}{' and more' * (len(hosts) > 8)}. Versions: {', '.join(versions)}.")
        lines.append(f"Plans: {sum(r['plans'] for r in made)} returned, {sum(r['replayed'] for r in made)} replayed.")
    return lines
