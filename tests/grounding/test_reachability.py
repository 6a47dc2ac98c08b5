"""The bindings that the logic program finds."""

from itertools import pairwise, product

from planning_ksearch.grounding.reachability import reachable
from planning_ksearch.runtime.limits import Budget
from tests.grounding.ground_space import load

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
