from planning_ksearch import pddl

DOMAIN = """; Trips in the café quarter
(define (domain trip)
  (:requirements :adl :action-costs :derived-predicates)
  (:types town port - place)
  (:predicates (at ?p - place) (road ?a ?b - place) (seen ?p - place) (near ?p - place))
  (:functions (total-cost) - number (toll ?a ?b - place) - number)
  (:derived (near ?p - place) (exists (?q - place) (and (at ?q) (road ?q ?p))))
  (:action drive
    :parameters (?a ?b - place)
    :precondition (and (at ?a) (road ?a ?b))
    :effect (and (not (at ?a)) (at ?b) (increase (total-cost) (toll ?a ?b))))
  (:action look
    :parameters (?t - town)
    :precondition (or (at ?t) (near ?t))
    :effect (forall (?p - place) (when (near ?p) (seen ?p)))))
"""
PROBLEM = """(define (problem day)
  (:domain trip)
  (:objects a b - town z - port)
  (:init (at a) (road a b) (road b z) (road a z)
    (= (toll a b) 0.1) (= (toll b z) 0.2))
  (:goal (and (at z) (seen b)))
  (:metric minimize (total-cost)))
"""


def read(domain=DOMAIN, problem=PROBLEM):
    return pddl.read(pddl.Source("domain.pddl", domain), pddl.Source("problem.pddl", problem))


def changed(old, new):
    """The sample's texts, with the first occurrence of `old` replaced."""
    assert old in DOMAIN + PROBLEM
    return (DOMAIN.replace(old, new, 1), PROBLEM) if old in DOMAIN else (DOMAIN, PROBLEM.replace(old, new, 1))
