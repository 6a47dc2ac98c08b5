"""Numbers that leave a task classical mean the same in PDDL, unified-planning and tarski."""

from fractions import Fraction

import pytest
from tarski.io import PDDLReader as TarskiReader
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.io import PDDLReader

import planning_ksearch as ks
from planning_ksearch.engines import KSearch
from tests.pddl import hops

pytestmark = pytest.mark.filterwarnings("error::planning_ksearch.KSearchWarning")
PAY = "(increase (spent) (km ?a ?b))"
START = ("(= (range) 5)", "(= (range) 5) (= (spent) 0)")
CASES = [
    ({"metric": "minimize (total-time)"}, {1: 1, 2: 2}),
    ({"effect": PAY, "metric": "minimize (total-time)"}, {1: 1, 2: 2}),
    ({"effect": PAY, "metric": "minimize (spent)"}, {1: 9, 2: 3}),
    ({"effect": PAY, "metric": "minimize (* (range) (spent))"}, {1: 45, 2: 15}),
    ({"effect": PAY, "metric": "minimize (/ (spent) 2)"}, {1: Fraction(9, 2), 2: Fraction(3, 2)}),
    ({"effect": "(decrease (spent) 2)", "metric": "maximize (spent)"}, {1: 2, 2: 4}),
    ({"effect": "(increase (worn ?b) 3)", "metric": "minimize (+ (worn b) (* 2 (worn c)))"}, {1: 6, 2: 9}),
    ({"effect": f"(when (> (km ?a ?b) 1) {PAY})", "metric": "minimize (spent)"}, {1: 9, 2: 2}),
    ({"condition": "(< (km ?a ?b) 5)"}, {2: 2}),
    ({"condition": "(= (km ?a ?b) 9)"}, {1: 1}),
    ({"condition": "(not (<= (km ?a ?b) (range)))"}, {1: 1}),
    ({"condition": "(>= (* 2 (range)) (+ (km ?a ?b) 1))"}, {1: 1, 2: 2}),
    ({"condition": "(exists (?x - town) (> (km ?x ?b) (km ?a ?b)))"}, {}),
    ({"condition": "(not (> (km ?b ?a) 0))"}, {}),
]


@pytest.mark.parametrize(("parts", "costs"), CASES)
def test_in_pddl_and_unified_planning(parts, costs):
    texts = hops.texts(*START, **parts)
    assert hops.costs(ks.load(*texts)) == costs
    problem, planner = PDDLReader().parse_problem_string(*texts), KSearch(number_of_plans=5)
    found = [result for result in planner.get_solutions(problem) if result.status is Status.INTERMEDIATE]
    assert {len(result.plan.actions): Fraction(result.metrics["cost"]) for result in found} == costs
    assert all(ks.validate(ks.load(problem), result.plan) for result in found)


@pytest.mark.parametrize(("parts", "costs"), [CASES[2], CASES[8], CASES[10]])
def test_in_tarski(parts, costs):
    reader = TarskiReader(raise_on_error=True)
    domain, problem = hops.texts(
        *START, "(:types", "(:requirements :typing :action-costs :numeric-fluents) (:types", **parts
    )
    reader.parse_domain_string(domain)
    assert hops.costs(ks.load(reader.parse_instance_string(problem))) == costs


@pytest.mark.parametrize("metric", ["(+ (* 10 (total-time)) (spent))", "(+ spent (* total-time 10))"])
def test_time_and_cost_add_up(metric):
    assert hops.costs(hops.load(effect=PAY, metric=f"minimize {metric}")) == {1: 19, 2: 23}


@pytest.mark.parametrize(
    ("parts", "place", "cause"),
    [
        ({"effect": PAY, "condition": "(< (spent) 5)"}, "<domain>:5", "change 'spent'"),
        ({"effect": "(increase (spent) (spent))"}, "<domain>:5", "change 'spent'"),
        ({"effect": "(assign (spent) 1)"}, "<domain>:5", "numeric state"),
        ({"effect": PAY, "metric": "maximize (spent)"}, "<problem>:5", "reward"),
        ({"metric": "maximize (total-time)"}, "<problem>:5", "reward"),
        ({"effect": PAY, "metric": "minimize (* (spent) (total-time))"}, "<problem>:5", "weighted sum"),
        ({"metric": "minimize (is-violated late)"}, "<problem>:5", "preferences"),
    ],
)
def test_other_numbers_are_refused(parts, place, cause):
    with pytest.raises(ks.UnsupportedError, match=f"{place}.*{cause}"):
        hops.load(**parts)


def test_a_goal_may_compare():
    task = hops.load(effect=PAY, metric="minimize (spent)")
    (answer,) = ks.one_to_many(task, ["(exists (?t - town) (and (at ?t) (> (km a ?t) (range))))"])
    assert answer.plans[0].actions == ("drive a b", "drive b c")
    with pytest.raises(ks.UnsupportedError, match="change 'spent'"):
        ks.one_to_many(hops.load(*START, effect=PAY, metric="minimize (spent)"), ["(< (spent) 3)"])


def test_a_failed_comparison_is_shown_as_written():
    verdict = ks.validate(hops.load(condition="(< (km ?a ?b) 2.5)"), ["drive a c"])
    assert verdict.condition == "(< (km a c) 2.5)"
