"""The reason that comes with `unsolvable`."""

import io
import json

import pytest
from unified_planning.io import PDDLReader

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.engines import KSearch, KSearchGoals
from tests.grounding.ground_space import ground
from tests.pddl import hops
from tests.support.adl import random_task

pytestmark = pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")
NO_ROAD = ("(road b c) (road a c)", "")
REASON = "the goal (at c) cannot be reached: (drive ?a c) needs (road ?a c), which never holds"


def reason(task, **options):
    plans = ks.top_k(task, 1, **options)
    assert (list(plans), plans.status) == ([], "unsolvable")
    return plans.reason


@pytest.mark.parametrize("keep_all_actions", [False, True])
@pytest.mark.parametrize(
    ("changes", "parts", "ending"),
    [
        (NO_ROAD, {}, REASON),
        (
            ("(road a b)", "", "(road a c)", ""),
            {},
            "(drive b c) needs (at b); (drive ?a b) needs (road ?a b), which never holds",
        ),
        (
            ("(road a b)", "(road c b)", "(road a c)", ""),
            {},
            "(drive b c) needs (at b); (drive c b) needs (at c), which closes a circle",
        ),
        ((*NO_ROAD, "(:action", "(:action beam :parameters (?p - port) :effect (at ?p)) (:action"), {}, REASON),
        (("b c - town", "b - town c"), {}, "'drive' would achieve it, but 'c' is not of type town"),
        (("a b c - town", "a b - port c - town"), {}, "is not of type town"),
        (("?b - town)\n    :pre", "?b - town ?p - port) :pre"), {}, "needs an object of type port, and there is none"),
        ((), {"condition": "(> (km ?a ?b) 10)"}, "needs (> (km a c) 10), which never holds"),
        (
            ("(= (km b c) 2) (= (km a c) 9)", ""),
            {"effect": "(increase (spent) (km ?a ?b))", "metric": "minimize (spent)"},
            "the cost of (drive a c) is (km a c), which has no value",
        ),
        (("(at c)", "(and (at b) (road c a))"), {}, "(road c a) is false at the start, and no action adds it"),
        (("(at c)", "(not (road a b))"), {}, "(road a b) is true at the start, and no action deletes it"),
        ((*NO_ROAD, "(at c)", "(forall (?t - town) (at ?t))"), {}, REASON),
        (("(at c)", "(and (at b) (at c))"), {}, "the goal needs (at b) and (at c), which never hold together"),
        (("(at c)", "(and (at b) (not (at b)))"), {}, "(at b) and (not (at b)), which never hold together"),
        (
            (
                "(:action",
                "(:action win :precondition (and (at a) (at b)) :effect (road c c)) (:action",
                "(at c)",
                "(road c c)",
            ),
            {},
            "(win) needs (at a) and (at b), which never hold together",
        ),
    ],
)
def test_what_grounding_knows(changes, parts, ending, keep_all_actions):
    assert reason(hops.load(*changes, **parts), keep_all_actions=keep_all_actions).endswith(ending)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("(won)", "the goal (won) holds in no reachable state"),
        ("(and (p) (not (q)))", "the goal needs (p) and (not (q)), which no reachable state has together"),
    ],
)
def test_what_only_the_search_shows(goal, expected):
    domain = """(define (domain d) (:predicates (p) (q) (won))
      (:action both :effect (and (p) (q))) (:action win :precondition (and (p) (not (q))) :effect (won)))"""
    assert reason(ks.load(domain, f"(define (problem p) (:domain d) (:init) (:goal {goal}))")) == expected


def test_a_goal_that_is_said_to_be_out_of_reach_has_no_plan():
    named = 0
    for seed in range(150):
        task = ks.load(*random_task(seed))
        plans = ks.top_k(task, 1)
        assert (plans.reason is None) and bool(list(plans)) == (plans.reason is None), seed
        goal, found, _ = (plans.reason or "").removeprefix("the goal ").partition(" cannot be reached")
        if found and not goal.endswith("...)"):
            named += 1
            assert next(ks.one_to_many(task, [goal], keep_all_actions=True)).status == "unsolvable", seed
    assert named > 5


@pytest.mark.parametrize("command", ["topk", "count", "sample -n 1", "estimate --estimators paper"])
def test_commands(command, tmp_path, capsys):
    arguments = [*command.split(), *hops.files(tmp_path, *NO_ROAD)]
    assert cli.run(arguments) == 11
    assert capsys.readouterr().err.count(REASON) == 1
    cli.run([*arguments, "--json"])
    assert json.loads(capsys.readouterr().out)["reason"] == REASON


def test_each_of_many_goals(tmp_path, capsys):
    answers = ks.one_to_many(hops.load(*NO_ROAD), ["(at b)", "(at c)"])
    assert {answer.goal: answer.reason for answer in answers} == {"(at b)": None, "(at c)": REASON}
    (tmp_path / "goals").write_text("(at b)\n(at c)")
    arguments = ["goals", *hops.files(tmp_path, *NO_ROAD), "--goals", str(tmp_path / "goals")]
    cli.run(arguments)
    assert f"; {REASON}\n" in capsys.readouterr().out
    cli.run([*arguments, "--json"])
    assert [row.get("reason") for row in json.loads(capsys.readouterr().out)["goals"]] == [None, REASON]


def test_engines():
    texts = hops.texts(
        *NO_ROAD, "(= (km a b) 1)", "", effect="(increase (total-cost) (km ?a ?b))", metric="minimize (total-cost)"
    )
    problem = PDDLReader().parse_problem_string(texts[0].replace("(spent)", "(total-cost)"), texts[1])
    out, err = io.StringIO(), io.StringIO()
    result = KSearch().solve(problem, output_stream=(out, err))
    warning = "(drive a b) is left out, since its cost (km a b) has no value"
    assert [(log.level.name, log.message) for log in result.log_messages] == [("WARNING", warning), ("INFO", REASON)]
    assert (result.metrics["reason"], err.getvalue()) == (REASON, f"ksearch: warning: {warning}\n")
    assert REASON in out.getvalue()
    assert json.loads(KSearchGoals().solve(problem).metrics["goals"])[0]["reason"] == REASON


def test_of_several_mistyped_facts_the_first_by_name_is_blamed():
    domain = """(define (domain d) (:types ball box) (:predicates (near ?x) (held))
      (:action grab :parameters (?x - ball) :precondition (near ?x) :effect (held)))"""
    boxes = [f"box{i}" for i in range(50)]
    problem = f"""(define (problem p) (:domain d) (:objects red - ball {" ".join(boxes)} - box)
      (:init {" ".join(f"(near {box})" for box in boxes)}) (:goal (held)))"""
    assert "needs (near box0), but 'box0' is not of type ball" in ground(domain, problem).obstacles[0]
