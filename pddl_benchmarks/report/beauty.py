"""Tables 2 to 4 of Weiss, Felner and Kaminka's BEAUTY paper, from `estimate` runs, beside the published figures."""

from __future__ import annotations

import math
from collections import defaultdict
from statistics import fmean

from pddl_benchmarks.planners.configs import value_of
from pddl_benchmarks.published import BOUND, FINAL, PRUNED, savings
from pddl_benchmarks.report.results import Results, Table, statistic
from pddl_benchmarks.sweeps.store import Row

VARIANTS = ("BEAUTY", "A-BEAUTY-2", "A-BEAUTY-10")
VARIATIONS = {"--threshold", "--l-est", "--l-prune", "--cache"}  # a run with one is not the paper's

Instance = dict[str, Row]  # the runs of each variant on one task with one seed


def _percent(ratios: list[float]) -> str:
    if not ratios:
        return ""
    mean = fmean(ratios)
    deviation = math.sqrt(sum((ratio - mean) ** 2 for ratio in ratios) / max(1, len(ratios) - 1))
    return f"{100 * mean:.2f}±{100 * deviation:.2f}"


def _instances(results: Results) -> list[Instance]:
    instances: dict[tuple[str, ...], Instance] = defaultdict(dict)
    for runs in results.solved.values():
        for task, row in runs.items():
            if row["command"][0] == "estimate" and row["status"] == "solved" and not VARIATIONS & {*row["command"]}:
                algorithm, cap = (value_of(row["command"], flag) for flag in ("--algorithm", "--max-iterations"))
                variant = "-".join(filter(None, (algorithm, cap))).upper()
                instances[*task, row["inputs"], repr(row["question"])].setdefault(variant, row)
    return list(instances.values())


def _savings(instances: list[Instance]) -> Table:
    def last_layer(row: Row) -> int:
        return int((statistic(row, "applications") or [0])[-1])

    variants = [variant for variant in VARIANTS if any(variant in runs for runs in instances)]
    # As in the paper, an instance counts only if every variant solved it.
    complete = [runs for runs in instances if variants and all(name in runs for name in ("EI-UCS", *variants))]
    groups = defaultdict(list)
    for runs in complete:
        groups[runs["EI-UCS"]["domain"]].append(runs)
    rows = []
    for domain, group in [*sorted(groups.items()), ("all domains", complete)] if complete else []:
        cells = [
            _percent([measure(r[name]) / measure(r["EI-UCS"]) for r in group if name in r and measure(r["EI-UCS"])])
            for measure in (last_layer, lambda row: statistic(row, "expanded"))
            for name in VARIANTS
        ]
        rows.append([domain, "here", str(len(group)), *cells])
        if published := savings(domain):
            rows.append(["", "paper", *published[:4], "100±0", *published[4:]])
    header = ["domain", "", "instances", *(f"{what} {name}" for what in ("L3", "expanded") for name in VARIANTS)]
    note = "Last-layer applications (L3) and expansions, in percent of EI-UCS's. The paper's tasks are not the same."
    return Table("Estimator savings (BEAUTY, Table 2)", header, rows, note, labels=2)


def _by_iteration(runs: list[Row]) -> list[Table]:
    convergence, pruning = [], []
    for index in range(len(FINAL) if runs else 0):
        reached = [(row, row["iterations"][index]) for row in runs if index < len(row["iterations"])]
        final = sum(len(row["iterations"]) == index + 1 for row in runs) / len(runs)
        bounds = [step["lower_bound"] / row["lower_bound"] for row, step in reached if row["lower_bound"]]
        pruned = [step["pruned"] / step["evaluated"] for _, step in reached if step["evaluated"]]
        first_cells = [str(index + 1), str(len(reached))]
        convergence.append([*first_cells, f"{100 * final:.2f}", FINAL[index], _percent(bounds), BOUND.split()[index]])
        pruning.append([*first_cells, _percent(pruned), PRUNED.split()[index]])
    note = "In percent. Means are over the runs that reach the iteration."
    header = ["iteration", "runs", "final here", "final paper", "bound/l* here", "bound/l* paper"]
    return [
        Table("Convergence of A-BEAUTY-10 (BEAUTY, Table 3)", header, convergence, note),
        Table("Pruned of evaluated in A-BEAUTY-10 (BEAUTY, Table 4)", [*header[:2], "here", "paper"], pruning, note),
    ]


def _calls(results: Results) -> Table:
    rows = []
    for config, runs in results.solved.items():
        if estimates := [row for row in runs.values() if statistic(row, "calls")]:
            sums = (sum(statistic(row, name)[-1] for row in estimates) for name in ("applications", "calls"))
            rows.append([config, str(len(estimates)), *map(str, sums)])
    note = "Applications are counted for each edge, as in the paper. Calls are the invocations really made."
    return Table("Use of the last estimator layer", ["configuration", "solved", "applications", "calls"], rows, note)


def estimator_tables(results: Results) -> list[Table]:
    instances = _instances(results)
    capped = [runs["A-BEAUTY-10"] for runs in instances if "A-BEAUTY-10" in runs]
    return [table for table in (_savings(instances), *_by_iteration(capped), _calls(results)) if table.rows]
