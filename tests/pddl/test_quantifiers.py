"""Quantifiers over many variables are split, and mean what they did."""

import itertools
import random

import pytest

import planning_ksearch as ks
from planning_ksearch import grounding
from planning_ksearch.grounding import enumeration
from planning_ksearch.pddl import quantifiers, validation
from tests.grounding.ground_space import GroundSpace, load
from tests.support.adl import Interpreter, all_plans

PREDICATES = {"p": 1, "q": 1, "near": 2, "done": 0}


def random_task(seed):
    rng, names = random.Random(seed), (f"?v{number}" for number in itertools.count())

    def declare(count):
        variables = list(itertools.islice(names, count))
        kinds = rng.choices(["object", "small", "empty"], [10, 10, 1], k=count)
        return variables, " ".join(f"{name} - {kind}" for name, kind in zip(variables, kinds, strict=True))

    def literal(scope, predicates):
        name = rng.choice(list(predicates))
        atom = f"({' '.join([name, *rng.choices([*scope, *scope, 'a'], k=predicates[name])])})"
        return atom if rng.random() < 0.7 else f"(not {atom})"

    def formula(scope, depth, predicates):
        if depth == 0 or rng.random() < 0.2:
            return literal(scope, predicates | {"=": 2})
        variables, declared = declare(rng.randint(2, 3) if depth == 2 else rng.randint(0, 1))
        parts = " ".join(formula(scope + variables, rng.choice([0, depth - 1]), predicates) for _ in range(3))
        quantifier, usual, other = rng.choice([("exists", "and", "or"), ("forall", "or", "and")])
        return f"({quantifier} ({declared}) ({rng.choice([usual, usual, usual, other])} {parts}))"

    readable, actions = PREDICATES | {"derived": 1}, []
    for name in ("first", "second"):
        variables, declared = declare(3)
        condition = " ".join(formula(["?x", *variables], rng.randint(0, 1), readable) for _ in range(3))
        conditional = f"(forall ({declared}) (when (and {condition}) {literal(variables[:1], PREDICATES)}))"
        actions.append(
            f"(:action {name} :parameters (?x) :precondition {formula(['?x'], 2, readable)}"
            f" :effect (and {literal(['?x'], PREDICATES)} {conditional}))"
        )
    domain = f"""(define (domain d) (:types small empty) (:constants a b - small c)
        (:predicates (p ?x) (q ?x) (near ?x ?y) (done) (derived ?x))
        (:derived (derived ?x) {formula(["?x"], 2, PREDICATES)}) {" ".join(actions)})"""
    atoms = [(name, *row) for name, arity in PREDICATES.items() for row in itertools.product("abc", repeat=arity)]
    facts = " ".join(f"({' '.join(atom)})" for atom in atoms if rng.random() < 0.5)
    return domain, f"(define (problem p) (:domain d) (:init {facts}) (:goal {formula([], 2, readable)}))"


@pytest.fixture(params=["enumeration", "logic program"])
def grounder(request, monkeypatch):
    if request.param == "logic program":
        monkeypatch.setattr(enumeration, "STARTING_COST", -(10**9))


def test_split_tasks_have_the_interpreters_plans(grounder, monkeypatch, seeds=range(30)):
    monkeypatch.setattr(quantifiers, "FEW_BINDINGS", 0)
    steps, solvable = [f"{action} {name}" for action in ("first", "second") for name in "abc"], 0
    for seed in seeds:
        texts = random_task(seed)
        lifted, expected = load(*texts), Interpreter(*texts).plans(2)
        assert all_plans(GroundSpace(grounding.ground(lifted, keep_all_actions=True)), 2) == expected, seed
        for plan in itertools.product(steps, repeat=2):
            assert validation.validate(lifted, plan).valid == ((plan, 2) in expected), (seed, plan)
        solvable += bool(expected)
    assert solvable > len(seeds) / 4


# Each of these has 20^6 bindings or more, so it is only ever ground if it is split.
VARIABLES = "?a ?b ?c ?d ?e ?f"
EACH = "(p ?a) (p ?b) (p ?c) (q ?d) (q ?e) (q ?f)"
NOT_EACH = f"(forall ({VARIABLES}) (not (and {EACH})))"
SOME = {
    "independent": f"(exists ({VARIABLES}) (and {EACH}))",
    "nested": f"(exists (?a ?b ?c) (exists (?d ?e ?f) (and {EACH})))",
    "a negated forall": f"(not {NOT_EACH})",
    "a star": f"(exists ({VARIABLES} ?x) (and {EACH} {' '.join(f'(not (= {v} ?x))' for v in VARIABLES.split())}))",
    "cases": f"(exists ({VARIABLES}) (or (and {EACH}) (and (done) (p ?a) (q ?f))))",
    "a forall": f"(forall ({VARIABLES}) (or (and (exists (?x) (p ?x)) (exists (?x) (q ?x))) (and {EACH})))",
}


def large_task(finish, goal="(done)"):
    domain = f"""(define (domain d) (:predicates (p ?x) (q ?x) (done) (ready) (never ?x))
        (:action set-p :parameters (?x) :effect (p ?x)) (:action set-q :parameters (?x) :effect (q ?x)) {finish})"""
    objects = " ".join(f"o{number}" for number in range(20))
    return ks.load(domain, f"(define (problem p) (:domain d) (:objects {objects}) (:init) (:goal {goal}))")


def assert_needs_p_and_q(task, *last):
    assert next(ks.top_k(task, heuristic="blind", time_limit=60)).cost == 2 + len(last)
    assert ks.validate(task, ["set-p o9", "set-q o8", *last]).valid
    assert not ks.validate(task, ["set-p o9", "set-p o8", *last]).valid


@pytest.mark.parametrize("condition", SOME.values(), ids=SOME)
def test_a_large_precondition(condition, grounder):
    assert_needs_p_and_q(large_task(f"(:action finish :precondition {condition} :effect (done))"), "finish")


@pytest.mark.parametrize(
    "finish",
    [
        f"(:action finish :effect (when {SOME['independent']} (done)))",
        f"(:action finish :effect (forall ({VARIABLES}) (when (and {EACH}) (done))))",
        f"(:derived (ready) {SOME['independent']}) (:action finish :precondition (ready) :effect (done))",
    ],
    ids=["a condition", "a universal effect", "a rule"],
)
def test_large_effects_and_rules(finish, grounder):
    assert_needs_p_and_q(large_task(finish), "finish")


def test_a_large_goal_is_solved_and_explained():
    assert_needs_p_and_q(large_task("", SOME["independent"]))
    verdict = ks.validate(large_task("", NOT_EACH), ["set-p o9", "set-q o8"])
    assert verdict.condition.startswith("(or (not (p o9)) (not (p o9))")
    results = ks.top_k(large_task("", f"(and {SOME['independent']} (never o1))"), time_limit=60)
    assert not list(results) and "(never o1)" in results.reason
