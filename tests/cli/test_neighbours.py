"""What other programs, packages and locales need from the commands."""

import json
import os
import subprocess
import sys

import pytest

import planning_ksearch as ks
from planning_ksearch import cli, grounding, pddl
from planning_ksearch.errors import LimitReached
from tests.pddl import hops


@pytest.mark.parametrize(
    ("parts", "lines"),
    [
        ({}, ["1 (unit cost)", "2 (unit cost)"]),
        ({"metric": "minimize (total-time)"}, ["1 (unit cost)", "2 (unit cost)"]),
        (
            {"effect": "(increase (spent) (km ?a ?b))", "metric": "minimize (spent)"},
            ["1 (general cost)", "3 (general cost)"],
        ),
    ],
)
def test_plan_files_say_which_kind_of_cost_the_task_has(parts, lines, tmp_path):
    task = hops.files(tmp_path, "(km a c) 9", "(km a c) 1", **parts)
    assert cli.run(["topk", *task, "-k", "2", "--plan-file", str(tmp_path / "plan")]) == 0
    last = [(tmp_path / f"plan.{number}").read_text().splitlines(keepends=True)[-1] for number in (1, 2)]
    assert last == [f"; cost = {line}\n" for line in lines]


@pytest.mark.process
def test_names_survive_an_ascii_locale(tmp_path):
    hops.files(tmp_path, " b)", " köln)", " b ", " köln ")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    ascii_only["PYTHONPATH"] = os.path.dirname(os.path.dirname(ks.__file__))

    def ksearch(line):
        command = [sys.executable, "-m", "planning_ksearch", *(word.encode() for word in line.split())]
        return subprocess.run(command, env=ascii_only, cwd=tmp_path, capture_output=True, check=True).stdout

    (tmp_path / "saved").write_bytes(ksearch("topk problem.pddl -k 2 --plan-file plan --dot plans.dot"))
    for name in ("saved", "plan.2", "plans.dot"):
        assert "drive a köln".encode() in (tmp_path / name).read_bytes()
    assert ksearch("validate problem.pddl saved").count(b": valid") == 2
    (tmp_path / "edges.csv").write_text("source,target,weight\nköln,bonn,3\n", encoding="utf-8")
    assert json.loads(ksearch("paths edges.csv --source köln --target bonn --json"))["paths"][0]["cost"] == 3


@pytest.mark.parametrize("phase", ["read", "ground"])
def test_inspect_reports_its_time_at_a_limit(phase, tmp_path, capsys, monkeypatch):
    def stop(*arguments, **options):
        raise LimitReached("timeout")

    monkeypatch.setattr(*((pddl, "read") if phase == "read" else (grounding, "ground")), stop)
    assert cli.run(["inspect", *hops.files(tmp_path), "--json"]) == 23
    assert json.loads(capsys.readouterr().out)["statistics"]["seconds"][phase] > 0
