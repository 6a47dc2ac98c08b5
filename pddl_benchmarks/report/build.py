"""Putting a report together."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from pddl_benchmarks.report import beauty, export, findings, plots, render, tables
from pddl_benchmarks.report.results import Results
from pddl_benchmarks.sweeps.store import open_store, results_file
from planning_ksearch.errors import OptionError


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
    for file in (html, csv, lab):
        if file and file.exists() and os.path.samefile(file, results_file(path)):
            raise OptionError(f"{file} holds the results themselves; write the report to another file")
    flagged, conditions = list(map(render.shortened, findings.findings(results))), findings.conditions(results)
    pairs, curves = tables.pairs_to_compare(results, list(baselines)), tables.scaling(results)
    body = [
        tables.summary(results),
        *tables.comparisons(results, pairs, min_seconds),
        *tables.against_k(curves),
        *beauty.estimator_tables(results),
        tables.by_domain(results, "Coverage", lambda row: 1, digits=0),
        *([tables.every_run(results)] if runs else []),
    ]
    if html:
        scores = tables.by_domain(results, "IPC time scores", tables.time_score, digits=2)
        figures = plots.plots(results, pairs, curves)
        _write(html, render.page(f"ksearch-bench: {path.name}", flagged, conditions, figures, [*body, scores]))
    if csv:
        _write(csv, export.as_csv(results))
    if lab:
        _write(lab, export.as_lab_properties(results))
    return render.text(flagged, conditions, body)


def _write(file: Path, content: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(content, "utf-8", newline="")
