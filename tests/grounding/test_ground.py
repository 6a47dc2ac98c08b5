import os
import subprocess
import sys
from fractions import Fraction

import pytest

from planning_ksearch import grounding, pddl
from planning_ksearch.errors import InputError
from planning_ksearch.pddl import validation
from planning_ksearch.pddl.formulas import MAX_NESTING
from tests.grounding.ground_space import GroundSpace, ground, load
from tests.support.adl import all_plans, random_task

CARRY = """(define (domain carry) (:types room box hand)
  (:predicates (in ?r - room) (at ?b - box ?r - room) (holds ?h - hand ?b - box) (free ?h - hand))
  (:action go :parameters (?a ?b - room) :precondition (in ?a) :effect (and (not (in ?a)) (in ?b)))
  (:action take :parameters (?h - hand ?b - box ?r - room) :precondition (and (in ?r) (at ?b ?r) (free ?h))
    :effect (and (holds ?h ?b) (not (at ?b ?r)) (not (free ?h))))
  (:action put :parameters (?h - hand ?b - box ?r - room) :precondition (and (in ?r) (holds ?h ?b) (not (free ?h)))
    :effect (and (at ?b ?r) (free ?h) (not (holds ?h ?b)))))"""


def carry(goal="(forall (?b - box) (at ?b r2))", boxes="b1 b2 b3 b4 b5"):
    facts = " ".join(f"(at {box} r1)" for box in boxes.split())
    return CARRY, (
        f"(define (problem p) (:domain carry) (:objects r1 r2 - room {boxes} - box h1 h2 - hand)"
        f"(:init (in r1) (free h1) (free h2) {facts}) (:goal {goal}))"
    )


def small(*actions, init="", goal="(g)", metric=False, more=""):
    """Each action is (name, precondition, effect), over (g), (p), (q), (r) and (on ?x)."""
    schemas = " ".join(f"(:action {name} :precondition {pre} :effect {effect})" for name, pre, effect in actions)
    objects = " ".join(f"o{i}" for i in range(40))
    return (
        f"(define (domain d) (:constants {objects}) (:predicates (g) (p) (q) (r) (on ?x) (up ?x)) {more} {schemas})",
        f"(define (problem p) (:domain d) (:init {init}) (:goal {goal}) {'(:metric minimize (total-cost))' * metric})",
    )


def names(task):
    return [str(action) for action in task.actions]


def test_symmetric_objects_get_alike_variables_without_a_none_value():
    task = ground(*carry())
    assert sorted(task.domains) == [2, 2, 2, 4, 4, 4, 4, 4]
    assert task.atoms.count(None) == 2  # of the two (free ?h)
    assert not task.axioms and not any(operator.conditional for operator in task.operators)
    assert sorted(map(len, task.mutex_groups)) == [6, 6]


def test_a_negative_condition_that_a_mutex_implies_is_gone():
    task = ground(*carry())
    assert {len(op.precondition) for op in task.operators if task.actions[op.action].name == "put"} == {2}


def test_goals_that_contradict_a_mutex_or_are_unreachable_are_none():
    lifted = load(*carry())
    texts = ["(and (in r1) (in r2))", "(at r1 r1)", "(in r2)", "(and)"]
    task = grounding.ground(lifted, goals=[pddl.parse_goal(text, lifted) for text in texts])
    assert task.goals == [None, None, (task.atoms.index("in r2"),), ()]


def test_an_action_that_changes_nothing_is_kept_only_on_request():
    assert "go r1 r1" not in names(ground(*carry()))
    assert "go r1 r1" in names(ground(*carry(), keep_all_actions=True))


def test_relevance_follows_preconditions_and_relevant_effect_conditions_only():
    actions = [("win", "()", "(and (when (p) (g)) (when (q) (r)))"), ("make-p", "()", "(p)"), ("make-q", "()", "(q)")]
    task = ground(*small(*actions))
    assert names(task) == ["make-p", "win"]
    assert set(task.atoms) == {None, "g", "p"}


def test_relevance_covers_all_goals():
    lifted = load(*small(("make-p", "()", "(p)"), ("make-q", "()", "(q)"), ("win", "()", "(g)")))
    goals = [pddl.parse_goal(text, lifted) for text in ("(p)", "(q)")]
    assert names(grounding.ground(lifted, goals=goals)) == ["make-p", "make-q"]


def test_relevance_does_not_depend_on_mutexes():
    actions = [("swap", "(p)", "(and (q) (not (p)))"), ("never", "(and (p) (q) (r))", "(g)"), ("make-r", "()", "(r)")]
    assert names(ground(*small(*actions, ("win", "()", "(g)"), init="(p)"))) == ["make-r", "swap", "win"]


def test_disjunctions_neither_split_an_operator_nor_blow_up():
    setters = [("a", "()", "(forall (?x) (on ?x))"), ("b", "()", "(forall (?x) (up ?x))"), ("c", "()", "(p)")]
    task = ground(*small(*setters, ("win", "(forall (?x) (or (and (p) (on ?x)) (and (p) (up ?x))))", "(g)")))
    assert (len(task.operators), len(task.axioms)) == (4, 80)
    assert task.atoms.index("p") in task.operators[-1].precondition


def test_namesakes_are_merged_or_flagged():
    setters = [("a", "()", "(p)"), ("b", "()", "(q)")]
    merged = ground(*small(*setters, ("win", "(p)", "(g)"), ("win", "(q)", "(g)")))
    assert (len(merged.operators), merged.ambiguous) == (3, False)
    assert not ground(*small(*setters, ("win", "(p)", "(g)"), ("win", "(not (p))", "(and (g) (p))"))).ambiguous
    assert ground(*small(*setters, ("win", "(p)", "(g)"), ("win", "(q)", "(and (g) (p))"))).ambiguous


def test_conditional_costs_give_one_operator_for_each_total():
    win = "(and (g) (forall (?x) (when (on ?x) (increase (total-cost) 0.5))))"
    task = ground(*small(("a", "()", "(forall (?x) (on ?x))"), ("win", "()", win), metric=True))
    assert sorted(operator.cost for operator in task.operators) == [0, *range(41)]
    assert (task.cost_scale, task.ambiguous) == (2, False)
    assert {(("win",), 0), (("a", "win"), Fraction(20))} <= all_plans(GroundSpace(task), 2)


@pytest.mark.parametrize(
    ("amount", "cause"), [(2**56, "overflows"), ("0.00000000000000000001", "overflows"), ("(- 1 2)", "negative")]
)
def test_costs_that_do_not_fit(amount, cause):
    with pytest.raises(InputError, match=cause):
        ground(*small(("win", "()", f"(and (g) (increase (total-cost) {amount}))"), metric=True))


@pytest.mark.parametrize("path", [None, "logic_program"])
@pytest.mark.parametrize("opening", [["(and (p)", "(or (q)"], ["(exists (?x - one)", "(forall (?y - one)"], ["(not"]])
def test_the_deepest_formula_allowed(opening, path, request):
    if path:
        request.getfixturevalue(path)
    depth = (MAX_NESTING - 6) // 2 * 2
    formula = " ".join((opening * depth)[:depth]) + " (r)" + ")" * depth
    actions = [("set", "()", "(and (p) (r))"), ("other", "()", "(q)"), ("win", formula, f"(when {formula} (g))")]
    lifted = load(*small(*actions, goal=f"(and (g) {formula})", more="(:types one) (:constants it - one)"))
    assert (("set", "win"), 2) in all_plans(GroundSpace(grounding.ground(lifted)), 2)
    assert validation.validate(lifted, ["set", "win"]).valid
    assert validation.validate(lifted, ["win"]).step == 1


def test_the_order_of_declarations_does_not_matter():
    assert ground(*carry(boxes="b1 b2 b3")) == ground(*carry(boxes="b3 b1 b2"))


def test_the_hash_seed_does_not_matter():
    script = (
        "from tests.grounding.test_ground import *\n"
        "print([ground(*texts) for texts in (carry(), *map(random_task, range(25)))])"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}, text=True)
        for seed in "12"
    }
    assert outputs == {f"{[ground(*texts) for texts in (carry(), *map(random_task, range(25)))]}\n"}
