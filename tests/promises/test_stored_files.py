"""The files of fa65ca6 open whole."""

import csv
import json
import sys
from pathlib import Path

import pytest

from tests.promises import surface
from tests.promises.surface import recorded


def rows(file):
    return list(csv.DictReader(Path(file).read_text().splitlines()))


def report(sweep):
    assert surface.command(f"ksearch-bench report {sweep} --csv now.csv --lab now.json")[0] == 0
    return rows("now.csv")


def assert_contained(then, now):
    then = [{key: value for key, value in row.items() if key != "format_version"} for row in then]
    assert [{key: new.get(key) for key in old} for old, new in zip(then, now, strict=True)] == then


def test_a_sweep_is_reported_whole():
    assert_contained(rows("sweep.csv"), report("sweep.db"))
    then, now = (json.loads(Path(name).read_text()) for name in ("sweep.json", "now.json"))
    assert_contained(then.values(), [now[run] for run in then])


@pytest.mark.process
def test_a_sweep_keeps_its_rows_when_it_is_continued():
    assert surface.command("ksearch-bench run p01.pddl --config inspect --out sweep.db")[0] == 0
    now = report("sweep.db")
    assert_contained(rows("sweep.csv"), [row for row in now if row["config"] != "inspect"])
    assert [row["status"] for row in now if row["config"] == "inspect"] == ["solved"]


@pytest.mark.process
def test_an_experiment_makes_the_same_runs():
    assert surface.command("ksearch-bench run --experiment experiment.toml --out new.db")[0] == 0
    columns = "domain", "problem", "config", "status", "time_limit", "memory_limit"
    assert_contained([{column: row[column] for column in columns} for row in rows("sweep.csv")], report("new.db"))


@pytest.mark.parametrize("name", surface.CACHES)
def test_a_cache_spares_every_call(name):
    if name != "identity" and list(sys.version_info[:2]) != recorded("python"):
        pytest.skip("a function is known by its bytecode, which differs between versions of Python")
    bound, details = surface.estimate(surface.CACHES[name], cache=f"{name}.cache")
    assert bound == recorded("caches")[name]
    first = -1 if name == "config" else 0  # factors and tables are read, and not cached
    assert not any(details["calls"][first:])
    assert all(details["cached"][first:])


@pytest.mark.parametrize("name", recorded("configs"))
def test_a_config_gives_the_same_bounds(name):
    assert surface.config_bounds(name) == recorded("configs")[name]
