"""Coverage, scores and comparisons."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import combinations
from statistics import fmean, geometric_mean
from typing import NamedTuple

from pddl_benchmarks.report.results import Results, Table, TaskName, is_proved, search_seconds, statistic, task_name
from pddl_benchmarks.report.scores import QualityScore, agile_score, has_plan
from pddl_benchmarks.sweeps.store import Row
from pddl_benchmarks.tasks.discovery import natural_key
from planning_ksearch.errors import OptionError

MIB = 1 << 20
SHORTEST_SEARCH = 0.01  # seconds; a rate taken over less is mostly noise


def by_domain(results: Results, title: str, value: Callable[[Row], float], digits: int) -> Table:
    sums: dict[str, dict[str, float]] = {config: defaultdict(float) for config in results.runs}
    tried = {config: {domain for domain, _ in runs} for config, runs in results.runs.items()}
    for config, runs in results.runs.items():
        for (domain, _), row in runs.items():
            sums[config][domain] += value(row)
    rows = [
        [domain, str(len(results.domains[domain]))]
        + [f"{sums[config][domain]:.{digits}f}" if domain in tried[config] else "" for config in sums]
        for domain in sorted(results.domains, key=natural_key)
    ]
    tasks = sum(map(len, results.domains.values()))
    rows.append(["total", str(tasks), *(f"{sum(column.values()):.{digits}f}" for column in sums.values())])
    return Table(title, ["domain", "tasks", *sums], rows)


def _mean_spread(rows: Iterable[Row]) -> str:
    spreads = [row["spread"] for row in rows if row.get("spread") is not None]
    return f"{fmean(spreads):.2f}" if spreads else ""


def summary(results: Results, quality: QualityScore) -> Table:
    header, rows = ["configuration", "runs", "solved", "timeout", "memout", "failed", "agile score"], []
    with_plans, with_spread = any(map(has_plan, results.made)), bool(_mean_spread(results.made))
    header += ["with a plan", "quality score"] * with_plans + ["mean spread"] * with_spread
    for config, runs in results.runs.items():
        statuses, solved = Counter(row["status"] for row in runs.values()), results.solved[config].values()
        other = len(runs) - len(solved) - statuses["timeout"] - statuses["memout"]
        counts = len(runs), len(solved), statuses["timeout"], statuses["memout"], other
        rows.append([config, *map(str, counts), f"{sum(map(agile_score, runs.values())):.2f}"])
        rows[-1] += [str(sum(map(has_plan, runs.values()))), f"{sum(map(quality, runs.values())):.2f}"] * with_plans
        rows[-1] += [_mean_spread(solved)] * with_spread
    note = ""
    if len(peers := [config for config in results.runs if results.is_peer(config)]) > 1:
        note = f"Tasks solved by at least one peer: {len({task for peer in peers for task in results.solved[peer]})}."
    return Table("Summary", header, rows, note)


def pairs_to_compare(results: Results, baselines: list[str]) -> list[tuple[str, str]]:
    """Choose the pairs (configuration, baseline).

    Without `baselines`, our configurations are compared with the peers that answer the same question, and with each
    other.
    """
    if unknown := [name for name in baselines if name not in results.runs]:
        raise OptionError(f"no configuration {unknown[0]!r}; these results have: {', '.join(map(repr, results.runs))}")
    if baselines:
        return [(config, baseline) for baseline in baselines for config in results.runs if config not in baselines]
    groups: list[list[str]] = []
    for config, runs in results.runs.items():
        for group in groups:
            first = results.runs[group[0]]
            task = next((task for task in runs if task in first), None)
            if task and all(runs[task][name] == first[task][name] for name in ("question", "inputs")):
                group.append(config)
                break
        else:
            groups.append([config])
    pairs: list[tuple[str, str]] = []
    for group in groups:
        peers = [config for config in group if results.is_peer(config)]
        ours = [config for config in group if config not in peers]
        pairs += [(config, peer) for peer in peers for config in ours]
        rivals = ours or peers
        pairs += combinations(rivals, 2) if len(rivals) <= 3 else ((rivals[0], other) for other in rivals[1:])
    return pairs


def _seconds_per_expansion(row: Row) -> float | None:
    expanded, seconds = row["statistics"].get("expanded"), search_seconds(row)
    return seconds / expanded if expanded and seconds else None


def _last_layer(name: str) -> Callable[[Row], float | None]:
    return lambda row: layers[-1] if (layers := row["statistics"].get(name)) else None


def comparisons(results: Results, pairs: list[tuple[str, str]], min_seconds: float) -> list[Table]:
    measures: dict[str, Callable[[Row], float | None]] = {
        "wall time": lambda row: row["wall_seconds"],
        "peak memory": lambda row: row["peak_bytes"],
        "expansions a second": _seconds_per_expansion,
    }
    layers = {f"last-layer {name}": _last_layer(name) for name in ("applications", "calls")}
    of_plans: dict[str, Callable[[Row], float | None]] = {
        "plan cost": lambda row: row["cost"],
        "spread": lambda row: 1 / row["spread"] if row.get("spread") else None,
    }
    rows = []
    for config, baseline in pairs:
        both = [pair for pair in results.both_solved(config, baseline) if pair[1]["wall_seconds"] >= min_seconds]
        first_cells = [config, baseline, f"{len(results.solved[config])} : {len(results.solved[baseline])}"]
        estimates = bool(both) and both[0][0]["command"][0] == "estimate"
        unproved = not all(is_proved(row) for pair in both for row in pair)
        chosen = measures | (layers if estimates else {}) | of_plans
        for name, measure in chosen.items():
            if name == "plan cost" and not unproved:
                continue
            ratios = [
                (theirs / ours, row["domain"], row["problem"])
                for row, other in both
                if (ours := measure(row)) and (theirs := measure(other))
                if measure is not _seconds_per_expansion or (search_seconds(other) or 0) >= SHORTEST_SEARCH
                if name != "spread" or row["plans"] == other["plans"]  # fewer plans are easier to spread
            ]
            if ratios:
                mean, (worst, *task) = geometric_mean([ratio[0] for ratio in ratios]), min(ratios)
                rows.append([*first_cells, name, str(len(ratios)), f"{mean:.2f}x", f"{worst:.2f}x", "/".join(task)])
                first_cells = ["", "", ""]
        if first_cells[0]:
            rows.append([*first_cells, "", "0", "", "", ""])
    header = ["configuration", "baseline", "solved", "measure", "tasks", "better by", "worst", "worst on"]
    note = "Geometric means over the tasks that both solve"
    note += f" and that take the baseline at least {min_seconds:g} s." if min_seconds else "."
    note += " 2x is half the time, memory or cost, or twice the rate or spread."
    return [Table("Comparisons", header, rows, note, labels=4)] if rows else []


class Scaling(NamedTuple):
    k: int
    tasks: int
    seconds: float
    peak_bytes: float


Curves = dict[str, list[Scaling]]


def scaling(results: Results) -> list[Curves]:
    """Curves for configurations that differ only in k. Those in one group are means over the very same tasks."""
    families: dict[str, dict[int, str]] = defaultdict(dict)
    for config, runs in results.solved.items():
        if (row := next(iter(runs.values()), None)) and "-k" in (args := row["template"]):
            at = args.index("-k")
            if args[at + 1].isdigit():
                name = " ".join(filter(None, [row.get("executable"), *args[:at], *args[at + 2 :]]))
                families[name][int(args[at + 1])] = config

    def solved_by_all(group: list[str]) -> set[TaskName]:
        # A task file that changed between two runs makes it another task.
        columns = (results.solved[config] for family in group for config in families[family].values())
        tasks = set.intersection(*({(task, row["task"]) for task, row in runs.items()} for runs in columns))
        return {task for task, _ in tasks}

    def point(k: int, config: str, tasks: set[TaskName]) -> Scaling:
        rows = [results.solved[config][task] for task in tasks]
        seconds, peak = (geometric_mean(row[name] for row in rows) for name in ("wall_seconds", "peak_bytes"))
        return Scaling(k, len(rows), seconds, peak)

    groups: list[list[str]] = []
    for family, members in families.items():
        if len(members) > 1 and solved_by_all([family]):
            if group := next((group for group in groups if solved_by_all([*group, family])), None):
                group.append(family)
            else:
                groups.append([family])
    return [
        {family: [point(k, config, tasks) for k, config in sorted(families[family].items())] for family in group}
        for group, tasks in zip(groups, map(solved_by_all, groups), strict=True)
    ]


def against_k(curves: Curves) -> Table:
    rows = [
        [family, str(point.k), str(point.tasks), f"{point.seconds:.2f}", f"{point.peak_bytes / MIB:.0f}"]
        for family, points in curves.items()
        for point in points
    ]
    note = "Geometric means over the tasks that all these configurations solve at every k shown."
    return Table("Time against k", ["configuration", "k", "tasks", "seconds", "MiB"], rows, note)


def every_run(results: Results) -> Table:
    def cell(number: float | None, digits: int = 0) -> str:
        return "" if number is None else f"{number:.{digits}f}"

    rows = []
    for row in results.made:
        times = cell(row["wall_seconds"], 2), cell(search_seconds(row), 2)
        sizes = row["peak_bytes"] / MIB, statistic(row, "expanded"), statistic(row, "states"), row["plans"]
        rows.append([task_name(row), row["config"], row["status"], *times, *map(cell, sizes), cell(row["actions"])])
        rows[-1] += ["" if row["cost"] is None else str(row["cost"]), cell(row.get("spread"), 2)]
    numbers = ["seconds", "search", "MiB", "expanded", "states", "plans", "actions", "cost", "spread"]
    return Table("Runs", ["task", "configuration", "status", *numbers], rows, labels=3)
