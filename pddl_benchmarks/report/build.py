"""Putting a report together."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from pddl_benchmarks.report import beauty, export, findings, plots, recognition, render, scores, tables
from pddl_benchmarks.report.results import Results, is_anytime, is_proved, is_solved
from pddl_benchmarks.sweeps.store import open_store
from planning_ksearch.files import kinds
from planning_ksearch.files.writing import check_destination, write_whole


def report(
    path: Path,
    baselines: Sequence[str] = (),
    min_seconds: float = 0,
    runs: bool = False,
    html: Path | None = None,
    csv: Path | None = None,
    lab: Path | None = None,
) -> str:
    """Write the files asked for, and return the text."""
    with open_store(path) as store:
        results = Results(store.rows())
    outputs = ("--html", html, kinds.PAGE), ("--csv", csv, kinds.RUNS), ("--lab", lab, kinds.PROPERTIES)
    for option, file, kind in outputs:
        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
            check_destination(option, str(file), kind)
    flagged, conditions = list(map(render.shortened, findings.findings(results))), findings.conditions(results)
    pairs, curves = tables.pairs_to_compare(results, list(baselines)), tables.scaling(results)
    quality = scores.QualityScore(results)
    by_domain = [tables.by_domain(results, "Coverage", is_solved, digits=0)]
    if any(map(is_anytime, results.made)):
        by_domain.append(tables.by_domain(results, "Tasks with a plan", scores.has_plan, digits=0))
    if any(scores.has_plan(row) and not is_proved(row) for row in results.made):
        by_domain.append(tables.by_domain(results, "IPC quality scores", quality, digits=2))
    body = [
        tables.summary(results, quality),
        *tables.comparisons(results, pairs, min_seconds),
        *map(tables.against_k, curves),
        *recognition.recognition_tables(results),
        *beauty.estimator_tables(results),
        *by_domain,
        *([tables.every_run(results)] if runs else []),
    ]
    if html:
        agile = tables.by_domain(results, "IPC agile scores", scores.agile_score, digits=2)
        figures = plots.plots(results, pairs, curves)
        write_whole(str(html), render.page(f"ksearch-bench: {path.name}", flagged, conditions, figures, [*body, agile]))
    if csv:
        write_whole(str(csv), export.as_csv(results, quality))
    if lab:
        write_whole(str(lab), export.as_lab_properties(results, quality))
    return render.text(flagged, conditions, body)
