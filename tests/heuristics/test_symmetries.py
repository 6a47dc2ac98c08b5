"""The automorphism search against networkx, and tasks whose groups are huge or hard to find."""

import itertools
import math
import random

import networkx as nx
import pytest

import planning_ksearch as ks
from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.runtime.run import Run
from tests.search.topk.test_random_tasks import seeded


def automorphisms(graph, max_generators=1000, max_work=NEVER, time_limit=None):
    graph = nx.convert_node_labels_to_integers(graph.to_directed(), ordering="sorted")
    colours = [graph.nodes[vertex].get("colour", 0) for vertex in range(len(graph))]
    edges = set(graph.edges(data="colour", default=0))
    generators = _core.planning.automorphisms(colours, sorted(edges), max_generators, max_work, Run(time_limit).budget)
    for image in generators:
        assert sorted(image) == sorted(graph)
        assert [colours[vertex] for vertex in image] == colours
        assert {(image[a], image[b], colour) for a, b, colour in edges} == edges
    return generators


def group_order(generators):
    """The product of the orbits along the vertices. That falls short unless the generators are a strong set."""
    order = 1
    for vertex in range(len(generators[0]) if generators else 0):
        moves = nx.Graph(pair for image in generators for pair in enumerate(image))
        order *= len(nx.node_connected_component(moves, vertex)) if generators else 1
        generators = [image for image in generators if image[vertex] == vertex]
    return order


def shuffled(graph, seed):
    return nx.relabel_nodes(
        graph, dict(zip(graph, random.Random(seed).sample(range(len(graph)), len(graph)), strict=True))
    )


@seeded(30)
def test_the_whole_group_is_found(seed):
    rng = random.Random(seed)
    part = nx.gnp_random_graph(rng.randint(1, 3), rng.random(), seed, directed=True)
    rest = rng.choice([nx.random_regular_graph(3, 8, seed), nx.gnp_random_graph(4, 0.4, seed, directed=True)])
    graph = shuffled(nx.disjoint_union_all([part, part, rest.to_directed()]), seed)
    graph.add_edges_from((vertex, vertex) for vertex in list(graph) if rng.random() < 0.05)
    for attributes in (*graph.nodes.values(), *graph.edges.values()):
        attributes["colour"] = int(rng.random() < 0.05)
    matcher = nx.isomorphism.DiGraphMatcher(graph, graph, dict.__eq__, dict.__eq__)
    assert group_order(automorphisms(graph)) == sum(1 for _ in matcher.isomorphisms_iter())


# Refinement cannot tell these two apart, even after one vertex has a cell of its own.
ROOKS = nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(4))
SHRIKHANDE = nx.Graph(((x, y), ((x + i) % 4, (y + j) % 4)) for x, y in ROOKS for i, j in [(0, 1), (1, 0), (1, 1)])


@pytest.mark.parametrize(
    ("parts", "order"),
    [
        ([nx.empty_graph(0)], 1),
        ([nx.petersen_graph()], 120),
        ([nx.cycle_graph(3), nx.cycle_graph(6), nx.cycle_graph(3)], 6 * 6 * 2 * 12),
        ([SHRIKHANDE, ROOKS], 192 * 1152),
        ([nx.balanced_tree(6, 1, nx.DiGraph)] * 25, math.factorial(6) ** 25 * math.factorial(25)),
    ],
    ids=["empty", "Petersen", "cycles", "strongly regular", "stars"],
)
def test_known_groups(parts, order):
    assert group_order(automorphisms(shuffled(nx.disjoint_union_all(parts), 0))) == order


def test_interchangeable_vertices_get_swaps_of_neighbours():
    assert automorphisms(nx.complete_graph(4)) == [[0, 1, 3, 2], [0, 2, 1, 3], [1, 0, 2, 3]]
    assert automorphisms(nx.complete_graph(4), max_generators=1) == [[0, 1, 3, 2]]


def test_a_hard_graph_ends_by_counted_work_or_at_the_time_limit():
    graph = shuffled(nx.disjoint_union_all([SHRIKHANDE, ROOKS] * 20), 0)
    before = _core.spent()
    generators = automorphisms(graph, max_work=20_000_000)
    assert _core.spent() - before < 21_000_000
    assert generators
    assert generators == automorphisms(graph, max_work=20_000_000)
    with pytest.raises(LimitReached):
        automorphisms(graph, time_limit=0.1)


def test_a_task_with_many_alike_groups_of_alike_objects():
    domain = """(define (domain crews) (:predicates (member ?m ?c) (awake ?m) (ready ?c))
      (:action wake :parameters (?m ?c) :precondition (and (member ?m ?c) (not (awake ?m))) :effect (awake ?m))
      (:action report :parameters (?m ?c) :precondition (and (member ?m ?c) (awake ?m)) :effect (ready ?c)))"""
    crews = [f"c{i}" for i in range(25)]
    members = {f"{crew}-{i}": crew for crew, i in itertools.product(crews, range(6))}
    problem = f"""(define (problem p) (:domain crews) (:objects {" ".join([*crews, *members])})
      (:init {" ".join(f"(member {member} {crew})" for member, crew in members.items())})
      (:goal (and {" ".join(f"(ready {crew})" for crew in crews)})))"""
    counts = ks.count(ks.load(domain, problem))
    assert [(row.cost, row.count) for row in counts] == [(50, 6**25 * math.factorial(50) // 2**25)]
    assert counts.statistics.details["symmetries"] == 25 * 5 + 24


@pytest.mark.parametrize(("shape", "generators"), [(nx.path_graph, 0), (nx.cycle_graph, 2)])
def test_a_reflection_of_the_whole_task_is_used_only_beside_other_symmetries(shape, generators):
    domain = """(define (domain lamps) (:predicates (on ?a) (next ?a ?b))
      (:action light :parameters (?a ?b) :precondition (and (next ?a ?b) (not (on ?a))) :effect (on ?a)))"""
    graph = shape(16).to_directed()
    problem = f"""(define (problem p) (:domain lamps) (:objects {" ".join(f"l{a}" for a in graph)})
      (:init {" ".join(f"(next l{a} l{b})" for a, b in graph.edges)}) (:goal (forall (?a) (on ?a))))"""
    counts = ks.count(ks.load(domain, problem))
    assert [row.count for row in counts] == [math.factorial(16) * math.prod(dict(graph.out_degree).values())]
    assert counts.statistics.details["symmetries"] == generators


@pytest.mark.parametrize("names", ["ffgg", "ffgh"])
def test_a_symmetry_must_keep_the_operators_of_an_action_together(names):
    """The objects a and b are alike, but with the second names one action on a corresponds to two on b."""
    steps = [("(not (p {0}))", "(p {0})"), ("(and (p {0}) (not (q {0})))", "(q {0})")]
    actions = [
        f"(:action {name} :precondition {precondition} :effect {effect})".format(constant)
        for name, (constant, (precondition, effect)) in zip(names, itertools.product("ab", steps), strict=True)
    ]
    domain = f"""(define (domain d) (:constants a b) (:types switch) (:predicates (p ?x) (q ?x) (on ?s - switch))
      (:action flip :parameters (?s - switch) :precondition (not (on ?s)) :effect (on ?s)) {" ".join(actions)})"""
    problem = f"""(define (problem p) (:domain d) (:objects {" ".join(f"s{i}" for i in range(16))} - switch) (:init)
      (:goal (and (or (q a) (q b)) (forall (?s - switch) (on ?s)))))"""
    counts = ks.count(ks.load(domain, problem), by_action=True)
    assert [row.count for row in counts] == [math.factorial(18)]
    assert {counts.by_action[name] for name in names} == {math.factorial(18) // 2}
    assert counts.statistics.details["symmetries"] == 15 + (names == "ffgg")
