"""Unproved plans on the command line: nothing that reads its output may take them for proved ones."""

import json
import re
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.model.wording import factor_text
from tests.search.topk.tasks import COURIER

TOWN = str(COURIER.parents[1] / "examples/delivery/town.pddl")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(capsys, *arguments):
    code = cli.run(["topk", TOWN, *arguments])
    return code, *capsys.readouterr()


def test_the_closing_line_rounds_a_large_factor_up_and_names_no_bound_without_a_plan(capsys):
    assert factor_text(Fraction(1234561, 1000)) == "at most 1234.561 times the optimum"
    _, _, errors = run(capsys, "--quick", "--avoiding", "drive * * *")
    assert errors.splitlines()[-1].startswith("unsolvable: 0 plans") and "no other plan" not in errors


def test_quick_plans_come_with_their_bound(capsys):
    code, out, _ = run(capsys, "-k", "3", "--quick", "--json", "--plan-file", "plan")
    answer = json.loads(out)
    assert (code, answer["status"], len(answer["plans"])) == (0, "solved", 3)
    assert answer["suboptimality"] == pytest.approx(answer["plans"][-1]["cost"] / answer["lower_bound"])
    assert sorted(path.name for path in Path().iterdir()) == ["plan.1", "plan.2", "plan.3"]
    assert cli.run(["validate", TOWN, "plan.1", "plan.2", "plan.3"]) == 0


def test_the_fields_are_there_even_if_the_search_never_began(capsys):
    code, out, _ = run(capsys, "--anytime", "--json", "--time-limit", "0.000001")
    answer = json.loads(out)
    assert (code, answer["plans"], answer["lower_bound"], answer["suboptimality"]) == (23, [], 0, None)


def test_a_plain_run_shows_unproved_plans_only_as_comments(capsys):
    code, out, err = run(capsys, "-k", "2", "--time-limit", "3", "--plan-file", "plan")
    assert code == 23 and not list(Path().iterdir())
    assert all(line.startswith(";") for line in out.splitlines() if line)
    assert len(re.findall(r"^; unproved plan \d, which costs \d+:", out, re.M)) == 2
    assert re.match(r"timeout: 0 plans and 2 unproved, .*--quick", err)


def test_a_plain_run_has_unproved_plans_in_a_field_of_their_own(capsys):
    answer = json.loads(run(capsys, "--time-limit", "3", "--json")[1])
    [plan] = answer["unproved"]
    assert answer["plans"] == [] and "suboptimality" not in answer and answer["lower_bound"] < plan["cost"]
    assert ks.validate(ks.load(TOWN), plan["actions"]).cost == plan["cost"]


def test_the_plot_shows_both_bounds(capsys):
    code, out, _ = run(capsys, "--suboptimality", "3", "--json", "--plot", "bounds.svg")
    answer = json.loads(out)
    title = f"The best plan costs {answer['lower_bound']} to {answer['plans'][0]['cost']}"
    assert code == 0 and title in Path("bounds.svg").read_text()


@pytest.mark.process
def test_a_killed_anytime_run_leaves_its_best_plans():
    def cost():
        return Path("plan.2").exists() and int(re.search(r"cost = (\d+)", Path("plan.2").read_text())[1])

    command = [sys.executable, "-m", "planning_ksearch", "topk", TOWN, "-k", "2", "--anytime", "--plan-file", "plan"]
    with subprocess.Popen([*command, "--time-limit", "60"], stdout=subprocess.DEVNULL) as child:
        seen = set()
        while len(seen - {False}) < 2:
            assert child.poll() is None
            seen.add(cost())
            time.sleep(0.005)
        child.send_signal(signal.SIGKILL)
    assert cli.run(["validate", TOWN, "plan.1", "plan.2"]) == 0


@pytest.mark.parametrize("command", [["count"], ["sample", "-n", "1"]])
def test_questions_about_all_plans_refuse_the_options(command, capsys):
    assert cli.run([*command, TOWN, "--quick"]) == 2
    assert f"{command[0]} cannot take --quick: " in capsys.readouterr().err
