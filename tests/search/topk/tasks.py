"""Small tasks with known answers."""

from pathlib import Path

import planning_ksearch as ks

COURIER = Path(__file__).parents[3] / "pddl_benchmarks" / "domains" / "courier"

ROADS = """(define (domain roads) (:predicates (at ?p) (road ?a ?b)) (:functions (total-cost) (toll ?a ?b))
  (:action drive :parameters (?a ?b) :precondition (and (at ?a) (road ?a ?b))
    :effect (and (not (at ?a)) (at ?b) (increase (total-cost) (toll ?a ?b)))))"""


def roads_problem(edges, source, target):
    """`edges` reads like "a b 3, b c 1"."""
    rows = [edge.split() for edge in edges.split(",")]
    places = sorted({source, target, *(place for row in rows for place in row[:2])})
    facts = " ".join(f"(road {a} {b}) (= (toll {a} {b}) {cost})" for a, b, cost in rows)
    return f"""(define (problem p) (:domain roads) (:objects {" ".join(places)}) (:init (at {source}) {facts})
      (:goal (at {target})) (:metric minimize (total-cost)))"""


def roads(edges, source, target):
    return ks.load(ROADS, roads_problem(edges, source, target))


def route(plan):
    return " ".join([plan.actions[0].split()[1], *(action.split()[2] for action in plan.actions)])


def switches(count, shortcut=False):
    """2^count states and count! optimal plans. The shortcut is one cheap plan more."""
    domain = """(define (domain switches) (:predicates (on ?s) (magic))
      (:action flip :parameters (?s) :precondition (not (on ?s)) :effect (on ?s))
      (:action wish :precondition (and (magic) (forall (?s) (not (on ?s)))) :effect (forall (?s) (on ?s))))"""
    objects = " ".join(f"s{i}" for i in range(count))
    problem = f"""(define (problem p) (:domain switches) (:objects {objects}) (:init {"(magic)" * shortcut})
      (:goal (forall (?s) (on ?s))))"""
    return domain, problem


def haul(parcels, handling_cost=1):
    """A van takes all parcels from the yard to the shop, by the north or by the south. Each drive costs 10."""
    pay = f"(increase (total-cost) {handling_cost})"
    domain = f"""(define (domain haul) (:types parcel place) (:functions (total-cost))
      (:predicates (van ?l - place) (at ?p - parcel ?l - place) (held ?p - parcel) (road ?a ?b - place))
      (:action drive :parameters (?a ?b - place) :precondition (and (van ?a) (road ?a ?b))
        :effect (and (not (van ?a)) (van ?b) (increase (total-cost) 10)))
      (:action load :parameters (?p - parcel ?l - place) :precondition (and (van ?l) (at ?p ?l))
        :effect (and (not (at ?p ?l)) (held ?p) {pay}))
      (:action unload :parameters (?p - parcel ?l - place) :precondition (and (van ?l) (held ?p))
        :effect (and (at ?p ?l) (not (held ?p)) {pay})))"""
    names = [f"p{i}" for i in range(parcels)]
    problem = f"""(define (problem p) (:domain haul) (:objects {" ".join(names)} - parcel yard north south shop - place)
      (:init (van yard) (road yard north) (road north shop) (road yard south) (road south shop)
             {" ".join(f"(at {name} yard)" for name in names)})
      (:goal (forall (?p - parcel) (at ?p shop))) (:metric minimize (total-cost)))"""
    return domain, problem
