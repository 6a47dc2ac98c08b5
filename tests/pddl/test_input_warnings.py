"""Input that is read although it is odd, with a warning where it is seldom meant."""

import pytest

import planning_ksearch as ks
from tests.pddl import hops

PRICED = {"effect": "(increase (spent) (km ?a ?b))", "metric": "minimize (spent)"}


@pytest.mark.parametrize(
    ("changes", "parts", "message"),
    [
        (
            ("b c - town", "b - town c"),
            {},
            "<problem>:3: (road b c) breaks the types of 'road': 'c' is not of type town (likewise 1 more fact)",
        ),
        (
            ("c - town", "c - town C - port"),
            {},
            "<problem>:2: 'c' is declared as town and as port, so it is one object of both types",
        ),
        (
            (),
            {"effect": "(increase (total-cost) 2)"},
            "actions add to (total-cost), but the problem has no :metric, so every action costs 1",
        ),
        (("(= (km a c) 9)", ""), PRICED, "(drive a c) is left out, since its cost (km a c) has no value"),
        (
            ("(= (km a c) 9)", ""),
            PRICED | {"effect": "(when (at a) (increase (spent) (* 2 (km ?a ?b))))"},
            "(drive a c) is left out, since its cost (km a c) has no value",
        ),
        (("(range) 5", "spent 5"), PRICED, "(spent) does not start at 0; plan costs leave its initial value out"),
    ],
)
def test_one_warning(changes, parts, message):
    with pytest.warns(ks.KSearchWarning) as caught:
        task = hops.load(*changes, **parts)
        for keep_all_actions in (False, True):
            list(ks.top_k(task, 1, keep_all_actions=keep_all_actions))
    assert [str(warning.message) for warning in caught] == list(task.warnings) == [message]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "changes",
    [
        ("c - town", "c - town c - object a"),
        ("town port)", "port - town)", "c - town", "c - town c - port"),
        ("(at ?t - town)", "(at ?t - port) (at ?t - town)"),
        ("(road a c)", "(road a c) (road a a)"),
        ("c - town", "c d - town", "(road a c)", "(road a c) (road d a)"),
    ],
)
def test_no_warning(changes):
    assert hops.costs(hops.load(*changes, **PRICED)) == {1: 9, 2: 3}


@pytest.mark.parametrize("dash", ["\u2010 ", "\u2013 ", "\u2014 ", "\u2212 ", "\u2013"])
def test_a_typographic_dash_before_a_type(dash):
    task = hops.load("- town", f"{dash}town", "drive", "drive\u2013on")
    assert next(ks.top_k(task)).actions == ("drive\u2013on a c",)


def test_hidden_variables_stay_out_of_plans():
    task = hops.load("(?a ?b - town)", "(?b - town) :vars (?a - town)", **PRICED)
    assert list(ks.top_k(task, 5)) == [ks.Plan(3, ("drive b", "drive c")), ks.Plan(9, ("drive c",))]
    assert ks.validate(task, ["drive b", "drive c"]).cost == 3
    assert ks.validate(task, ["drive a"]).condition == "(exists (?a - town) (and (at ?a) (road ?a a)))"


def test_hidden_variables_do_not_duplicate_plans():
    task = hops.load("(?a ?b - town)", "(?b - town) :vars (?a - town)", "(at a)", "(at a) (at b)")
    plans = [plan.actions for plan in ks.top_k(task, 9)]
    assert {" ".join(step[-1] for step in plan) for plan in plans} == {"c", "b c", "c b", "c c", "c b c"}
    assert len(set(plans)) == len(plans) == sum(row.count for row in ks.count(task, max_cost=9))


@pytest.mark.parametrize(
    ("kind", "packed"),
    [("object", ["box", "cup", "vase"]), ("thing", ["box", "cup", "porter", "vase"]), ("person", ["porter"])],
)
def test_object_with_a_parent_is_a_type_like_any_other(kind, packed):
    domain = f"""(define (domain d) (:types object person - thing crate) (:predicates (done))
                 (:action pack :parameters (?o - {kind}) :effect (done)))"""
    problem = """(define (problem p) (:domain d) (:objects vase - object porter - person box - crate cup)
                 (:init) (:goal (done)))"""
    with pytest.warns(ks.KSearchWarning, match="<domain>:1: 'object' is given the parent 'thing'"):
        task = ks.load(domain, problem)
    assert sorted(plan.actions for plan in ks.top_k(task, max_cost=1)) == [(f"pack {name}",) for name in packed]


def priced_task(functions):
    domain = f"""(define (domain d) (:predicates (done)) (:functions {functions})
                 (:action go :effect (and (done) (increase total-cost toll))))"""
    problem = "(define (problem p) (:domain d) (:init (= toll 3)) (:goal (done)) (:metric minimize total-cost))"
    return ks.load(domain, problem)


@pytest.mark.parametrize("functions", ["total-cost toll", "total-cost - number toll -number", "(km ?a) toll - number"])
def test_a_function_without_arguments_needs_no_parentheses(functions):
    assert next(ks.top_k(priced_task(functions))).cost == 3


@pytest.mark.parametrize("functions", ["toll km ?a", "(toll) 0", "(toll) number"])
def test_other_words_are_no_functions(functions):
    with pytest.raises(ks.InputError, match="expected a function in parentheses"):
        priced_task(functions)
