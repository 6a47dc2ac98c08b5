"""The files of each release open whole."""

import csv
import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.promises import surface
from tests.promises.surface import RELEASES, recorded


def each(names_of):
    return [
        pytest.param(release, name, id=f"{release.name} {name}") for release in RELEASES for name in names_of(release)
    ]


def sweeps(release):
    return [name for name in surface.SWEEPS if (release / f"{name}.db").exists()]


def rows(file):
    return list(csv.DictReader(Path(file).read_text().splitlines()))


def report(sweep):
    assert surface.command(f"ksearch-bench report {sweep} --csv now.csv --lab now.json")[0] == 0
    return rows("now.csv")


def assert_contained(then, now):
    then = [{key: value for key, value in row.items() if key != "format_version"} for row in then]
    assert [{key: new.get(key) for key in old} for old, new in zip(then, now, strict=True)] == then


@pytest.mark.parametrize(("release", "name"), each(sweeps))
def test_a_sweep_is_reported_whole(release, name):
    # Opening a stored file may migrate it, so the tests open copies.
    assert_contained(rows(release / f"{name}.csv"), report(shutil.copy(release / f"{name}.db", ".")))
    then, now = (json.loads(file.read_text()) for file in (release / f"{name}.json", Path("now.json")))
    assert_contained(then.values(), [now[run] for run in then])


@pytest.mark.process
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_sweep_keeps_its_rows_when_it_is_continued(release):
    shutil.copy(release / "sweep.db", ".")
    assert surface.command("ksearch-bench run p01.pddl --config inspect --out sweep.db")[0] == 0
    now = report("sweep.db")
    assert_contained(rows(release / "sweep.csv"), [row for row in now if row["config"] != "inspect"])
    assert [row["status"] for row in now if row["config"] == "inspect"] == ["solved"]


@pytest.mark.process
@pytest.mark.parametrize("name", ["sweep", "choices"])
def test_an_experiment_makes_the_same_runs(name):
    assert surface.command(f"ksearch-bench run {surface.SWEEPS[name]} --out new.db")[0] == 0
    columns, now = ("domain", "problem", "config", "status", "time_limit", "memory_limit"), report("new.db")
    for release in RELEASES:
        if name in sweeps(release):
            then = rows(release / f"{name}.csv")
            assert_contained([{column: row[column] for column in columns} for row in then], now)


@pytest.mark.parametrize(("release", "name"), each(lambda release: recorded(release)["caches"]))
def test_a_cache_spares_every_call(release, name):
    if name in ("config", "function") and list(sys.version_info[:2]) != recorded(release)["python"]:
        pytest.skip("a function is known by its bytecode, which differs between versions of Python")
    bound, details = surface.estimate(surface.CACHES[name], cache=shutil.copy(release / f"{name}.cache", "."))
    assert bound == recorded(release)["caches"][name]
    first = -1 if name in ("config", "service") else 0  # factors and tables are read, and not cached
    assert not any(details["calls"][first:])
    assert all(details["cached"][first:])


@pytest.mark.parametrize(("release", "name"), each(lambda release: recorded(release)["configs"]))
def test_a_config_gives_the_same_bounds(release, name):
    assert surface.config_bounds(name) == recorded(release)["configs"][name]
