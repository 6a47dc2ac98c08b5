"""The functions of kstar-planner and ForbidIterative."""

import pytest

import planning_ksearch as ks
from planning_ksearch import planners
from tests.search.topk.tasks import COURIER

FILES = (COURIER / "domain.pddl", COURIER / "p01.pddl")


def test_the_result_has_their_keys():
    result = planners.plan_topk(*FILES, 2, search_heuristic="ipdb(transform=undo_to_origin())")
    assert [plan["cost"] for plan in result["plans"]] == [13, 14]
    assert result["plans"][0]["actions"][:2] == ["pick-up books depot", "drive depot school"]
    assert (result["planner_error"], result["timeout_triggered"], result["unsolvable"]) == ("", False, False)
    assert result["planner_output"] == "solved: 2 plans"


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (planners.plan_topq, {}),
        (planners.plan_unordered_topq, {"unordered": True}),
        (planners.plan_submultisets_topq, {"minimal": True}),
        (planners.plan_subsets_topq, {"minimal_sets": True}),
    ],
)
def test_each_function_asks_for_its_plan_set(function, options):
    expected = [list(plan.actions) for plan in ks.top_k(ks.load(*FILES), quality=1.5, **options)]
    assert [plan["actions"] for plan in function(*FILES, 1.5)["plans"]] == expected
    assert len(function(*FILES, quality_bound=1.5, number_of_plans_bound=3)["plans"]) == 3


def test_failures_are_reported_and_not_raised(tmp_path):
    (domain := tmp_path / "d.pddl").write_text("(define (domain d) (:predicates (a) (b)) (:action go :effect (a)))")
    (problem := tmp_path / "p.pddl").write_text("(define (problem p) (:domain d) (:init) (:goal (b)))")
    unsolvable = planners.plan_topk(domain, problem, 1)
    assert unsolvable["unsolvable"] and "(b)" in unsolvable["planner_output"]
    assert planners.plan_topk(*FILES, 1, timeout=1e-9)["timeout_triggered"]
    problem.write_text("(define (problem p)")
    malformed = planners.plan_topk(domain, problem, 1)
    assert "p.pddl:1" in malformed["planner_error"] and not malformed["plans"] and not malformed["unsolvable"]


def test_a_wrong_argument_is_named_as_they_name_it():
    with pytest.raises(ks.OptionError, match="quality_bound"):
        planners.plan_topq(*FILES, 0.5)


def test_zero_means_no_limit(tmp_path):
    assert len(planners.plan_topk(*FILES, 3, quality_bound=0, timeout=0)["plans"]) == 3
    assert len(planners.plan_topq(*FILES, 0, number_of_plans_bound=3)["plans"]) == 3
    assert planners.plan_topq(*FILES, 1.2, number_of_plans_bound=0) == planners.plan_topq(*FILES, 1.2)
    (domain := tmp_path / "d.pddl").write_text(
        "(define (domain d) (:predicates (b)) (:action go :parameters (?x) :precondition (not (b)) :effect (b)))"
    )
    (problem := tmp_path / "p.pddl").write_text("(define (problem p) (:domain d) (:objects x y z) (:init) (:goal (b)))")
    assert len(planners.plan_topk(domain, problem, 0)["plans"]) == 3


def test_diverse_plans_are_the_quick_ones():
    result = planners.plan_diverse_agl(*FILES, 4, timeout=0)
    expected = [list(plan.actions) for plan in ks.diverse(ks.load(*FILES), 4, quick=True)]
    assert [plan["actions"] for plan in result["plans"]] == expected
    assert (result["planner_output"], result["planner_error"]) == ("solved: 4 plans", "")
    assert planners.plan_diverse_agl(*FILES, 4, 1e-9)["timeout_triggered"]
    with pytest.raises(ks.OptionError, match="number_of_plans_bound"):
        planners.plan_diverse_agl(*FILES, 0)
