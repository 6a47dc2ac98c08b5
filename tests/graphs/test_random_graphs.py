"""Every way to give a graph and every algorithm, against brute force and networkx."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from tests.graphs.brute_paths import best_costs, distances_to, loopless_costs, replay

ALGORITHMS = ("bela", "kstar", "ma", "eppstein")
SIZE = 6
vertices = st.integers(0, SIZE - 1)
thorough = settings(max_examples=80, derandomize=True, deadline=None, database=None)


def edge_lists(weights):
    return st.lists(st.tuples(vertices, vertices, weights), min_size=3, max_size=18)


exact_edges = edge_lists(st.integers(0, 3)) | edge_lists(st.integers(0, 5).map(lambda n: Fraction(n, 10)))


def successors_of(edges):
    return lambda vertex: [(head, weight) for tail, head, weight in edges if tail == vertex]


def multigraph(edges):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(SIZE))
    graph.add_weighted_edges_from(edges)
    return graph


def check(paths, expected, successors, source, target):
    assert [path.cost for path in paths] == expected
    assert len(set(paths)) == len(paths)
    for path in paths:
        assert (path.vertices[0], path.vertices[-1]) == (source, target)
        assert replay(successors, path) == path.cost


@thorough
@given(exact_edges, vertices, st.integers(1, 40))
def test_top_k_agrees_with_brute_force(edges, target, k):
    successors = successors_of(edges)
    expected = best_costs(successors, 0, lambda vertex: vertex == target, k)
    status = "solved" if len(expected) == k else "exhausted" if expected else "unsolvable"
    for data, algorithms in ((multigraph(edges), ALGORITHMS), (successors, ALGORITHMS[:3])):
        for algorithm in algorithms:
            results = ks.top_k(ks.Graph(data, 0, target), k, algorithm=algorithm)
            check(list(results), expected, successors, 0, target)
            assert results.status == status


@thorough
@given(exact_edges, vertices, st.integers(0, 3), st.randoms(use_true_random=False))
def test_heuristics_do_not_change_the_costs(edges, target, cap, generator):
    successors, distance = successors_of(edges), distances_to(edges, target)
    expected = best_costs(successors, 0, lambda vertex: vertex == target, 30)
    capped = {vertex: min(cost, cap) for vertex, cost in distance.items()}
    patchy = {vertex: cost * generator.randint(0, 1) for vertex, cost in distance.items()}
    for data in (multigraph(edges), successors):
        consistent = ks.Graph(data, 0, target, heuristic=lambda vertex, _: capped.get(vertex), consistent=True)
        for algorithm in ALGORITHMS[:3]:
            check(list(ks.top_k(consistent, 30, algorithm=algorithm)), expected, successors, 0, target)
        admissible = ks.Graph(data, 0, target, heuristic=lambda vertex, _: patchy.get(vertex))
        for algorithm in ("auto", "ma"):
            check(list(ks.top_k(admissible, 30, algorithm=algorithm)), expected, successors, 0, target)
        paths = list(ks.top_k(admissible, loopless=True))
        check(paths, loopless_costs(successors, 0, target), successors, 0, target)


@thorough
@given(exact_edges, vertices)
def test_loopless_lists_every_simple_path(edges, target):
    successors = successors_of(edges)
    paths = list(ks.top_k(ks.Graph(multigraph(edges), 0, target), loopless=True))
    check(paths, loopless_costs(successors, 0, target), successors, 0, target)
    assert all(len(set(path.vertices)) == len(path.vertices) for path in paths)


@thorough
@given(edge_lists(st.integers(1, 3)), st.frozensets(vertices))
def test_a_goal_test_with_counting_and_sampling(edges, goals):
    successors, expected, layer = successors_of(edges), Counter(), Counter({(0, 0): 1})
    while layer:
        layer, previous = Counter(), layer
        for (vertex, cost), ways in previous.items():
            expected[cost] += ways * (vertex in goals)
            for head, weight in successors(vertex):
                layer[head, cost + weight] += ways * (cost + weight <= 5)
        layer = +layer
    for data in (multigraph(edges), successors):
        graph = ks.Graph(data, 0, goals.__contains__)
        assert {row.cost: row.count for row in ks.count(graph, max_cost=5)} == +expected
        drawn = set(ks.sample(graph, 5, max_cost=5))
        assert len(drawn) == min(5, expected.total())
        assert all(replay(successors, path) == path.cost <= 5 and path.vertices[-1] in goals for path in drawn)


@thorough
@given(exact_edges, st.lists(vertices, min_size=1, max_size=5), st.integers(1, 4))
def test_one_to_many_agrees_with_brute_force(edges, targets, k):
    successors, distance = successors_of(edges), {target: distances_to(edges, target) for target in targets}
    for data, algorithm in itertools.product(
        (multigraph(edges), successors), ("auto", "ka", "kxa", "kxa-shared", "dijkstra")
    ):
        graph = ks.Graph(data, 0, heuristic=lambda vertex, goal: distance[goal].get(vertex), consistent=True)
        answers = sorted(ks.one_to_many(graph, targets, k, algorithm=algorithm), key=lambda answer: answer.index)
        for target, answer in zip(targets, answers, strict=True):
            check(answer.plans, best_costs(successors, 0, target.__eq__, k), successors, 0, target)


@thorough
@given(edge_lists(st.integers(0, 6)), vertices)
def test_estimators_find_the_path_with_the_least_tight_bound(edges, target):
    def tight(weight, tail, key):
        return weight + (tail + key) % 3

    seen = Counter()
    priced = []
    for tail, head, weight in edges:
        priced.append((tail, head, tight(weight, tail, seen[tail, head])))
        seen[tail, head] += 1
    layers = [lambda edge: (edge.cost, math.inf), lambda edge: (tight(edge.cost, edge.tail, edge.key), math.inf)]
    for data in (multigraph(edges), successors_of(edges)):
        for algorithm in ("auto", "a-beauty", "ei-ucs"):
            found = [step for step in ks.estimate(ks.Graph(data, 0, target), layers, algorithm=algorithm) if step.plan]
            assert (found[-1].lower_bound if found else None) == distances_to(priced, target).get(0)
            assert not found or replay(successors_of(priced), found[-1].plan) == found[-1].lower_bound


@pytest.mark.parametrize("seed", range(12))
def test_floats_agree_with_shortest_simple_paths(seed):
    generator = random.Random(seed)
    graph = nx.gnm_random_graph(40, 130, seed=seed, directed=seed % 2 == 0)
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = generator.random() * 10.0 ** (seed - 6) * (generator.random() > 0.05)
    target = max(nx.descendants(graph, 0))
    expected = [
        nx.path_weight(graph, path, "weight")
        for path in itertools.islice(nx.shortest_simple_paths(graph, 0, target, "weight"), 60)
    ]
    for data in (graph, nx.to_scipy_sparse_array(graph), nx.to_scipy_sparse_array(graph, format="coo")):
        paths = list(ks.top_k(ks.Graph(data, 0, target), 60, loopless=True))
        assert [path.cost for path in paths] == pytest.approx(expected, rel=1e-9, abs=0)
        assert [nx.path_weight(graph, path.vertices, "weight") for path in paths] == pytest.approx(expected, rel=1e-9)
        assert len({path.vertices for path in paths}) == len(expected)


@pytest.mark.parametrize("resolution", [None, 1, 0.01, 1e-12])
def test_a_tight_float_heuristic_stays_consistent_after_rounding(resolution):
    generator = random.Random(3)
    # On a line, every edge towards the target is as cheap as the heuristic allows.
    place = sorted(generator.uniform(0, 100) for _ in range(300))
    edges = [(a, b, abs(place[a] - place[b])) for a in range(300) for b in (a - 1, a + 1, a + 2) if 0 <= b < 300]
    tails, heads, weights = zip(*edges, strict=True)
    for data in (successors_of(edges), multigraph(edges), scipy.sparse.csr_array((weights, (tails, heads)))):
        graph = ks.Graph(
            data, 0, 299, heuristic=lambda a, b: abs(place[a] - place[b]), consistent=True, resolution=resolution
        )
        guided, blind = (ks.top_k(graph, 200, algorithm="bela", heuristic=name) for name in ("auto", "blind"))
        assert [path.cost for path in guided] == [path.cost for path in blind]
