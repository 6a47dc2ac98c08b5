import networkx as nx
import pytest

import planning_ksearch as ks
from planning_ksearch.runtime.run import Run

HUGE = 10**5000
DOMAIN = """(define (domain roads) (:predicates (town ?t) (van ?v) (road ?a ?b) (at ?v ?t))
  (:action drive :parameters (?v ?a ?b) :precondition (and (van ?v) (town ?a) (town ?b) (road ?a ?b) (at ?v ?a))
    :effect (and (not (at ?v ?a)) (at ?v ?b))))"""
PROBLEM = """(define (problem p) (:domain roads) (:objects van depot market school)
  (:init (van van) (town depot) (town market) (town school) (at van depot)
         (road depot market) (road market depot) (road market school))
  (:goal (at van school)))"""


def matching(pattern):
    instance = ks.load(DOMAIN, PROBLEM)._prepare(Run())
    return sorted(instance.names[label] for label in instance.labels(pattern))


@pytest.mark.parametrize(
    ("pattern", "actions"),
    [
        ("drive", ["drive van depot market", "drive van market depot", "drive van market school"]),
        ("drive * market *", ["drive van market depot", "drive van market school"]),
        (" (DRIVE Van * School) ", ["drive van market school"]),
        ("drive(van, depot, market)", ["drive van depot market"]),
        (ks.Action("drive", ("van", "depot", "market"), 1), ["drive van depot market"]),
        ("drive van school depot", []),
    ],
)
def test_matches(pattern, actions):
    assert matching(pattern) == actions


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("driev", "unknown action 'driev'; did you mean 'drive'"),
        ("fly", "the actions are drive"),
        ("drive van", r"takes 3 arguments; did you mean 'drive van \* \*'"),
        ("drive * * markt", "unknown object 'markt'; did you mean 'market'"),
        ("drive depot * *", "argument 1 of 'drive' cannot be 'depot'; it can be van"),
        ("()", "expected an action's name"),
        (3, "expected an action's name"),
    ],
)
def test_a_pattern_that_can_match_nothing_is_refused(pattern, message):
    with pytest.raises(ks.OptionError, match=message):
        matching(pattern)


@pytest.mark.parametrize("using", [[HUGE], {HUGE, 1}, [(HUGE, HUGE)], [(0, 1, HUGE)]], ids=range(4))
def test_a_pattern_with_a_number_too_long_to_print_is_refused(using, tmp_path):
    (roads := tmp_path / "roads.csv").write_text("0,1,5\n")
    (cells := tmp_path / "cells.map").write_text("type octile\nheight 1\nwidth 2\nmap\n..\n")
    graphs = ks.Graph(roads, 0, 1), ks.Graph(cells, (0, 0), (1, 0)), ks.Graph(nx.path_graph(2), 0, 1)
    for problem in (ks.load(DOMAIN, PROBLEM), *graphs):
        with pytest.raises(ks.OptionError):
            list(ks.top_k(problem, using=using))
