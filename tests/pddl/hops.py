"""A task of three towns, and its variations."""

import planning_ksearch as ks

DOMAIN = """(define (domain hops) (:types town port) (:predicates (at ?t - town) (road ?a ?b - town))
  (:functions (spent) (worn ?t - town) (range) (km ?a ?b - town))
  (:action drive :parameters (?a ?b - town)
    :precondition (and (at ?a) (road ?a ?b))
    :effect (and (at ?b) (not (at ?a)))))"""
PROBLEM = """(define (problem trip) (:domain hops)
  (:objects a b c - town)
  (:init (at a) (road a b) (road b c) (road a c)
    (= (km a b) 1) (= (km b c) 2) (= (km a c) 9) (= (range) 5))
  (:goal (at c)))"""


def texts(*changes, condition="", effect="", metric=""):
    """`changes` alternate between old and new text."""
    text = f"{DOMAIN}\0{PROBLEM[:-1]}{metric and f' (:metric {metric})'})"
    text = text.replace("(road ?a ?b))", f"(road ?a ?b) {condition})").replace(
        "(not (at ?a))", f"(not (at ?a)) {effect}"
    )
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text.split("\0")


def load(*changes, **parts):
    return ks.load(*texts(*changes, **parts))


def files(folder, *changes, **parts):
    paths = [folder / "domain.pddl", folder / "problem.pddl"]
    for path, text in zip(paths, texts(*changes, **parts), strict=True):
        path.write_text(text, encoding="utf-8")
    return [str(path) for path in paths]


def costs(task):
    """The cost of the plan of each length. The validator must agree."""
    plans = list(ks.top_k(task, 5))
    assert [ks.validate(task, plan).cost for plan in plans] == [plan.cost for plan in plans]
    return {len(plan.actions): plan.cost for plan in plans}
