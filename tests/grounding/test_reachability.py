"""The bindings that the logic program finds."""

import random
from itertools import pairwise, product

import pytest

from planning_ksearch import grounding
from planning_ksearch.grounding.reachability import reachable
from planning_ksearch.runtime.limits import Budget
from tests.grounding.ground_space import GroundSpace, load
from tests.grounding.test_random_tasks import assert_same_behaviour
from tests.support.adl import Interpreter

WALK = """(define (domain walk) (:types line heading) (:constants east north - heading)
  (:predicates (at ?x ?y - line) (next ?a ?b - line))
  (:action step :parameters (?h - heading ?x ?y ?u ?v - line)
    :precondition (and (at ?x ?y)
      (or (and (= ?h east) (= ?y ?v) (next ?x ?u)) (and (= ?h north) (= ?x ?u) (next ?y ?v))))
    :effect (and (not (at ?x ?y)) (at ?u ?v))))"""


def test_a_disjunction_of_equalities_restricts_the_bindings(logic_program):
    lines = [f"l{i}" for i in range(25)]
    pairs = list(pairwise(lines))
    facts = " ".join(f"(next {a} {b})" for a, b in pairs)
    problem = f"""(define (problem p) (:domain walk) (:objects {" ".join(lines)} - line)
      (:init (at l0 l0) {facts}) (:goal (at l1 l1)))"""
    found = reachable(load(WALK, problem), Budget())
    east = [("east", a, y, b, y) for (a, b), y in product(pairs, lines)]
    north = [("north", x, a, x, b) for (a, b), x in product(pairs, lines)]
    assert found.bindings == [sorted(east + north)]
    assert found.atoms == {"at": sorted(product(lines, lines))}


def test_schemas_and_predicates_without_arguments(logic_program):
    domain = """(define (domain d) (:predicates (p) (q) (r))
      (:action possible :effect (p)) (:action impossible :precondition (q) :effect (r)))"""
    found = reachable(load(domain, "(define (problem p) (:domain d) (:init) (:goal (p)))"), Budget())
    assert found == ({"p": [()], "r": []}, [[()], []])


def wide_task(seed):
    """Schemas with up to five parameters, of which each effect reads only a few. Nothing is ever deleted."""
    rng = random.Random(seed)
    fluents, static = {"f": 0, "g": 1, "h": 2, "i": 2}, {"s": 1, "t": 2, "u": 3}

    def atom(arities, scope):
        name = rng.choice(list(arities))
        return f"({' '.join([name, *rng.choices([*scope, *scope, *scope, 'a'], k=arities[name])])})"

    def condition(scope):
        plain, fixed = atom(fluents | static, scope), atom(static | {"=": 2}, scope)
        return rng.choice([plain, plain, fixed, f"(not {fixed})", f"(or {plain} {fixed})"])

    def effect(scope):
        inner = [*scope, "?w"]
        quantified = f"(forall (?w - odd) (when {condition(inner)} {atom(fluents, inner)}))"
        return rng.choice([atom(fluents, scope), atom(fluents, scope), quantified])

    def action(name):
        scope = [f"?x{i}" for i in range(rng.randint(2, 5))]
        parameters = " ".join(f"{x} - {rng.choice(['object', 'odd', 'odd'])}" for x in scope)
        conditions = " ".join(condition(scope) for _ in range(rng.randint(1, 5)))
        effects = " ".join(effect(scope) for _ in range(rng.randint(1, 3)))
        return f"(:action {name} :parameters ({parameters}) :precondition (and {conditions}) :effect (and {effects}))"

    def atoms(arities, share):
        rows = [(name, *row) for name, arity in arities.items() for row in product("abc", repeat=arity)]
        return " ".join(f"({' '.join(row)})" for row in rows if rng.random() < share)

    predicates = " ".join(f"({name} {' '.join(['?x', '?y', '?z'][:n])})" for name, n in (fluents | static).items())
    return (
        f"(define (domain d) (:types odd) (:constants a c - odd b - object) (:predicates {predicates})"
        f" {action('one')} {action('two')} {action('three')})",
        f"(define (problem p) (:domain d) (:init {atoms(fluents, 0.2)} {atoms(static, 0.5)}) (:goal (h a b)))",
    )


@pytest.mark.parametrize("fixture", ["logic_program", "split_schemas"])
def test_the_logic_program_finds_exactly_what_the_interpreter_reaches(fixture, request):
    request.getfixturevalue(fixture)
    for seed in range(60):
        texts = wide_task(seed)
        literal, lifted = Interpreter(*texts), load(*texts)
        state = literal.initial
        while (larger := state.union(*[after for _, _, after in literal.successors(state)])) != state:
            state = larger
        found = reachable(lifted, Budget())
        atoms = {(name, *row) for name, rows in found.atoms.items() for row in rows}
        assert atoms == {atom for atom in state if atom[0] in found.atoms}, seed
        for schema, rows in zip(lifted.schemas, found.bindings, strict=True):
            steps = [step.split() for step, _, _ in literal.successors(state)]
            assert rows == sorted(tuple(objects) for name, *objects in steps if name == schema.name), seed


def test_enumerated_schemas_with_many_parameters_behave_as_in_the_interpreter():
    for seed in range(60):
        texts = wide_task(seed)
        space = GroundSpace(grounding.ground(load(*texts), keep_all_actions=True))
        assert_same_behaviour(Interpreter(*texts), space, pairs=3)
