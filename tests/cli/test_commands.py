"""The command line, run in this process."""

import json

import pytest

from planning_ksearch import cli
from tests.search.topk.tasks import ROADS, roads_problem


@pytest.fixture
def ksearch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "domain.pddl").write_text(ROADS)
    (tmp_path / "p.pddl").write_text(roads_problem("s a 0.1, a t 0.2, s t 0.3, t s 1", "s", "t"))
    (tmp_path / "stuck.pddl").write_text(roads_problem("t s 1", "s", "t"))
    (tmp_path / "free.pddl").write_text(roads_problem("s t 1, t a 0, a t 0", "s", "t"))

    def run(command):
        code = cli.run(command.split())
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in command else out, err

    return run


def test_json_has_the_documented_fields(ksearch):
    code, result, _ = ksearch("topk domain.pddl p.pddl -k 3 --json")
    assert (code, result["status"]) == (0, "solved")
    assert [plan["cost"] for plan in result["plans"]] == [0.3, 0.3, 1.6]
    assert {"cost": 0.3, "actions": ["drive s t"]} in result["plans"]
    assert {"expanded", "generated", "states"} < set(result["statistics"])
    assert set(result["statistics"]["seconds"]) == {"read", "ground", "heuristic", "search"}


def test_k_is_one_unless_there_is_a_bound(ksearch):
    assert ksearch("topk p.pddl")[1].count("; cost = 0.3") == 1
    assert ksearch("topk p.pddl --quality 1")[1].count("; cost = 0.3") == 2


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("topk stuck.pddl", 11, "unsolvable"),
        ("count stuck.pddl", 11, "unsolvable"),
        ("sample stuck.pddl -n 1", 11, "unsolvable"),
        ("topk domain.pddl missing.pddl", 31, "missing.pddl"),
        ("topk p.pddl -k 0", 2, "at least 1"),
        ("topk p.pddl --algorithm bela --heuristic lmcut", 2, "consistent"),
        ("topk free.pddl --quality 2", 2, "add -k"),
        ("topk p.pddl --plan-file nowhere/plan", 2, "nowhere"),
        ("topk p.pddl --time-limit 1e-9", 23, "time limit"),
    ],
)
def test_exit_codes(ksearch, command, code, words):
    found, _, err = ksearch(command)
    assert (found, words in err) == (code, True)
    found, result, _ = ksearch(f"{command} --json")
    assert (found, result["status"]) == (code, {11: "unsolvable", 23: "timeout"}.get(code, "error"))


def test_plan_files_replace_those_of_a_longer_run_and_validate(ksearch, tmp_path):
    ksearch("topk p.pddl -k 12 --plan-file plan")
    ksearch("topk domain.pddl missing.pddl --plan-file plan")
    assert len(list(tmp_path.glob("*plan*"))) == 12
    ksearch("topk p.pddl -k 2 --plan-file plan")
    assert sorted(path.name for path in tmp_path.glob("*plan*")) == ["plan.1", "plan.2"]
    code, out, _ = ksearch("validate domain.pddl p.pddl plan.1 plan.2")
    assert (code, out) == (0, "plan.1: valid, cost 0.3\nplan.2: valid, cost 0.3\n")
    ksearch("topk stuck.pddl --plan-file plan")
    assert not list(tmp_path.glob("*plan*"))


def test_plan_files_spare_other_files(ksearch, tmp_path):
    (tmp_path / "notes.1").write_text("my notes")
    assert ksearch("topk p.pddl --plan-file notes")[0] == 2
    assert (tmp_path / "notes.1").read_text() == "my notes"


def test_validate_names_the_step_and_the_condition(ksearch, tmp_path):
    (tmp_path / "bad").write_text("(drive s a)\n(drive s t)\n")
    code, result, _ = ksearch("validate domain.pddl p.pddl bad --json")
    assert (code, result["plans"][0]["step"], result["plans"][0]["condition"]) == (1, 2, "(at s)")


def test_count(ksearch):
    assert ksearch("count p.pddl --max-cost 2 --json")[1]["counts"] == [
        {"cost": 0.3, "count": 2},
        {"cost": 1.6, "count": 4},
    ]
    assert ksearch("count free.pddl --json")[1]["counts"] == [{"cost": 1, "count": "infinite"}]


def test_summary_and_dot(ksearch, tmp_path):
    _, result, _ = ksearch("topk free.pddl -k 2 --summary --dot plans.dot --json")
    assert result["summary"] == {"shared": ["drive s t"], "others": {"drive a t": 1, "drive t a": 1}}
    assert "2 plans. The best is blue, and costs 1." in (tmp_path / "plans.dot").read_text()


def test_inspect(ksearch):
    _, result, _ = ksearch("inspect p.pddl --json")
    assert (result["actions"], result["atoms"]) == (4, 3)


@pytest.mark.parametrize(
    ("command", "code", "fields"),
    [
        ("topk p.pddl -k many", 2, {"plans": [], "status": "error"}),
        ("topk p.pddl --max-cost 1e999999999", 2, {"plans": [], "status": "error"}),
        ("topk p.pddl --dot .", 2, {"plans": [], "status": "error"}),
        ("count missing.pddl", 31, {"counts": [], "status": "error"}),
        ("inspect p.pddl --memory-limit 1k", 22, {"actions": None, "atoms": None, "status": "memout"}),
        ("estimate p.pddl --estimators paper --time-limit 1e-9", 23, {"lower_bound": None, "iterations": []}),
    ],
)
def test_json_is_complete_however_early_the_run_ends(ksearch, command, code, fields):
    actual, result, _ = ksearch(f"{command} --json")
    assert (actual, {name: result[name] for name in fields}) == (code, fields)
    assert result["statistics"]["expanded"] == 0


def test_validate_keeps_its_verdicts_when_a_later_file_is_missing(ksearch, tmp_path):
    (tmp_path / "good").write_text("(drive s t)")
    code, result, _ = ksearch("validate domain.pddl p.pddl good missing --json")
    assert (code, result["plans"]) == (31, [{"file": "good", "plan": 1, "valid": True, "cost": 0.3}])


def test_a_limit_while_reading_leaves_no_old_plan_files(ksearch, tmp_path):
    ksearch("topk p.pddl -k 2 --plan-file plan")
    assert ksearch("topk p.pddl --plan-file plan --time-limit 1e-9")[0] == 23
    assert not list(tmp_path.glob("plan*"))


def test_a_link_is_written_through(ksearch, tmp_path):
    (tmp_path / "real.dot").touch()
    (tmp_path / "link.dot").symlink_to("real.dot")
    ksearch("topk p.pddl --dot link.dot")
    assert (tmp_path / "link.dot").is_symlink()
    assert (tmp_path / "real.dot").read_text().startswith("digraph")
