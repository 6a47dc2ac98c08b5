"""Tables 2 to 4 of Weiss, Felner and Kaminka's BEAUTY paper, from `estimate` runs, beside the published figures."""

from __future__ import annotations

import math
from collections import defaultdict
from statistics import fmean

from pddl_benchmarks.planners.configs import value_of
from pddl_benchmarks.report.results import Results, Table, statistic
from pddl_benchmarks.sweeps.store import Row

VARIANTS = ("BEAUTY", "A-BEAUTY-2", "A-BEAUTY-10")
VARIATIONS = {"--threshold", "--l-est", "--l-prune", "--cache"}  # a run with one is not the paper's
# Table 2, in percent: instances, third-layer applications for each variant, expansions for the two anytime ones.
PUBLISHED = {
    "barman": "495 58.23±4.52 49.27±13.29 48.91±13.39 189.1±20.13 837.32±136.03",
    "caldera": "72 83.25±3.01 58.48±8.08 57.88±8.42 176.42±9.72 905.15±90.99",
    "cavediving": "54 70.77±0.78 59.26±3.33 59.26±3.33 200±0 981.48±47.88",
    "elevators": "27 28.81±3.23 10.13±6.9 6.4±5.18 145.45±27.48 724.26±210.48",
    "floortile": "36 54.83±0.76 45.13±7.51 44.6±7.68 183.53±13.31 890.43±100.06",
    "parcprinter": "36 83.12±2.62 25.02±11.24 22.38±9.93 136.34±15.58 810.26±98.03",
    "scanalyzer": "18 48.18±1.65 48.16±1.66 48.16±1.66 200±0 994.44±23.57",
    "settlers": "36 71.87±2.22 40.88±13.61 35.34±15.16 177.87±20.82 692.36±142.32",
    "sokoban": "36 52.24±0.9 49.2±2.44 48.89±2.68 196.34±4.2 934.51±94.83",
    "tetris": "45 63.3±4.74 41.91±7.27 41.09±8.37 180.3±10.41 907.11±126.24",
    "transport": "41 47.25±4.09 17.53±8.76 16.01±8.73 144.92±20.83 760.46±132.08",
    "woodworking": "18 61.39±1.54 44.35±6.09 37.95±6.33 185.21±8.7 816±183.54",
    "all domains": "914 60.82±11.57 46.03±15.75 45.13±16.37 182.67±23.66 849.65±142.31",
}
# Tables 3 and 4, by iteration.
FINAL = ("0", "0", "0", "0.33", "1.09", "2.52", "10.5", "15.65", "19.91", "50")
BOUND = "40.01±7.43 62.87±8.78 76.39±8.68 84.8±7.98 90.16±6.8 93.54±5.73 95.41±4.88 96.62±4.07 97.06±3.95 100±0"
PRUNED = "0±0 0.77±4.65 1.8±7.31 3.53±10.49 10.05±15.56 10.71±16.17 12.46±17.3 14.86±18.23 16.68±18.77 25.98±22.17"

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
        if published := PUBLISHED.get(domain.split("-")[0], "").split():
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
        lead = [str(index + 1), str(len(reached))]
        convergence.append([*lead, f"{100 * final:.2f}", FINAL[index], _percent(bounds), BOUND.split()[index]])
        pruning.append([*lead, _percent(pruned), PRUNED.split()[index]])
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
