"""`ksearch explain`, its JSON and its pictures."""

import json
import re
from pathlib import Path

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.topk.tasks import COURIER, ROADS, roads_problem


@pytest.fixture
def explain(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*options, task=COURIER / "p01.pddl"):
        code = cli.run(["explain", str(task), *options])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in options else out, err

    return run


def test_the_json_of_steps(explain):
    code, result, _ = explain("--json")
    assert (code, result["status"], result["plan"]["cost"], result["proved"]) == (0, "solved", 13, True)
    enables = [{"step": "goal", "condition": "(at books school)"}]
    assert result["steps"][2] == {"action": "drop-off books school", "enables": enables, "after": [2], "needed": True}


def test_the_json_of_why(explain):
    why = explain("--why-not", "pick-up fish *", "--json")[1]["why"]
    assert (why["cost_with"], why["cost_without"], why["proved"]) == (13, None, True)
    assert why["best_without"] == {"plan": None, "proved": True, "lower_bound": None, "unproved": []}


def test_the_json_of_conflicts(explain):
    code, result, _ = explain("--conflicts", "--max-cost", "7", "--json")
    assert (code, result["conflicts"], result["complete"]) == (0, [["(at fish market)"]], True)
    assert [(each["goals"], each["plan"]["cost"]) for each in result["reachable"]] == [(["(at books school)"], 6)]


@pytest.mark.parametrize("options", [(), ("--why", "drive"), ("--conflicts",)])
def test_a_limit_while_reading_leaves_out_no_field(explain, options):
    code, stopped, _ = explain(*options, "--json", "--time-limit", "1e-9")
    assert (code, stopped.keys()) == (23, explain(*options, "--json")[1].keys())
    assert not (stopped.get("proved") or stopped.get("complete") or stopped.get("why", {}).get("proved"))


def test_a_task_without_a_plan(explain):
    Path("domain.pddl").write_text(ROADS)
    Path("p.pddl").write_text(roads_problem("t s 1", "s", "t"))
    code, out, err = explain(task="p.pddl")
    assert code == 11 and "There is no plan." in out and "--conflicts" in out and "(at t) cannot be reached" in err
    assert explain("--conflicts", "--json", task="p.pddl")[1]["conflicts"] == [["(at t)"]]


def test_a_plan_file_may_have_several_plans_and_name_their_goal(explain):
    Path("plans").write_text("; goal 1 solved: (van-at market)\n(drive depot market)\n; cost = 2\n\n" * 2)
    code, out, err = explain("--plan", "plans")
    assert code == 0 and "It provides (van-at market) for the goal." in out and "only the first" in err


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ("--plan wrong", 1, "step 1 (drive depot harbour): the precondition (road depot harbour) does not hold"),
        ("--plan missing", 31, "missing: cannot read"),
        ("--plan wrong --dot wrong", 2, "would replace"),
        ("--plan wrong --conflicts", 2, "--plan cannot go with --conflicts"),
        ("--plan wrong --max-cost 0", 2, "--max-cost cannot go with --plan"),
        ("--conflicts --quick", 2, "--quick cannot go with --conflicts"),
        ("--why-not drive --anytime", 2, "--anytime cannot go with --why-not"),
        ("--why drvie", 2, "did you mean 'drive'"),
        ("-k 2", 2, "explain cannot take -k"),
    ],
)
def test_bad_input(explain, options, code, words):
    Path("wrong").write_text("(drive depot harbour)\n")
    found, result, _ = explain(*options.split(), "--json")
    assert (found, words in result["error"]) == (code, True)


def test_a_quick_plan_is_explained(explain):
    code, result, _ = explain("--quick", "--json")
    assert code == 0 and [step["action"] for step in result["steps"]] == result["plan"]["actions"]
    assert result["lower_bound"] <= 13 <= result["plan"]["cost"]


def test_the_graph_has_an_arrow_for_each_link_and_ordering(explain):
    assert explain("--dot", "order.dot")[0] == 0
    arrows = re.findall(r"n(\w+) -> n(\w+) \[(label|style)", Path("order.dot").read_text())
    assert {a + b for a, b, kind in arrows if kind == "style"} == {"12", "34", "56"}
    assert " ".join(a + b for a, b, kind in arrows if kind == "label") == "13 23 24 3goal 45 46 57 67 7goal"


def test_the_graph_of_why_has_both_plans(explain):
    assert explain("--why", "drive depot school", "--dot", "why.dot")[0] == 0
    assert "2 plans. The best is blue, and costs 13." in Path("why.dot").read_text()


@pytest.mark.parametrize("options", [{}, {"why": '<b>"&go'}, {"conflicts": True, "max_cost": 0}])
def test_names_stay_text(options):
    domain = '(define (domain d) (:predicates (<i>there)) (:action <b>"&go :effect (<i>there)))'
    explanation = ks.explain(ks.load(domain, "(define (problem p) (:domain d) (:init) (:goal (<i>there)))"), **options)
    page = explanation._repr_html_()
    assert "<i>" not in page and '<b>"' not in page and re.search("&lt;i&gt;there|&lt;b&gt;&quot;&amp;go", page)
    assert options.get("conflicts") or '<b>\\"&amp;go' in ks.to_dot(explanation)


def test_a_graph_cannot_be_explained():
    with pytest.raises(ks.OptionError, match="only a planning task"):
        ks.explain(ks.Graph({"a": {"b": 1}, "b": {}}.get, "a", "b"))


@pytest.mark.parametrize("question", [(), ("--why", "drive"), ("--conflicts",)])
def test_an_answer_under_constraints_says_so_first(explain, question):
    _, out, _ = explain(*question, "--avoiding", "PICK-UP fish *", "--using", "drive", "--using", "drop-off")
    rules = "use (drive) and (drop-off), and that avoid (pick-up fish *)"
    assert out.startswith(f"This answer is only about the plans that {rules}.\n")
    assert "only about" not in explain(*question)[1]


def test_one_state_is_counted_in_the_singular(explain):
    Path("domain.pddl").write_text(ROADS)
    Path("p.pddl").write_text(roads_problem("s t 1", "s", "s"))
    assert ", 1 state expanded," in explain(task="p.pddl")[2]


def test_the_graph_of_conflicts_says_what_each_plan_reaches(explain):
    assert explain("--conflicts", "--max-cost", "10", "--dot", "sets.dot")[0] == 0
    reached = re.findall(r"This plan reaches\\l  (.*?)\\l", Path("sets.dot").read_text())
    assert sorted(reached) == ["(at books school)", "(at fish market)"]


def test_the_json_of_steps_can_be_read_as_a_plan(explain):
    Path("saved.json").write_text(json.dumps(first := explain("--json")[1]))
    assert explain("--plan", "saved.json", "--json")[1]["steps"] == first["steps"]
