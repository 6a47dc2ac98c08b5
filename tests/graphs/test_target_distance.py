"""The default heuristic of a stored graph, against distances by brute force."""

import math

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch import _core
from planning_ksearch.runtime.run import Run

SIZE = 8
vertices = st.integers(0, SIZE - 1)
# The lightest edge sets how coarse the queue is.
weights = st.sampled_from([(0, 3), (1, 4), (3, 9), (8, 40), (2**50, 2**55)])
edge_lists = weights.flatmap(lambda span: st.lists(st.tuples(vertices, vertices, st.integers(*span)), max_size=24))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(edge_lists, vertices, vertices)
def test_it_is_consistent_and_exact_up_to_the_source(edges, source, target):
    graph, run = nx.MultiDiGraph(), Run()
    graph.add_nodes_from(range(SIZE))
    graph.add_weighted_edges_from(edges)
    estimates = ks.Graph(graph, source, target)._prepare(run).heuristic("auto").evaluate(range(SIZE), run.budget)
    estimates = [math.inf if each >= _core.INFINITY else each for each in estimates]
    distances = nx.shortest_path_length(graph, target=target, weight="weight")
    radius = min(distances.get(source, math.inf), _core.graphs.MAX_EDGE_COST)
    assert all(estimates[tail] <= weight + estimates[head] for tail, head, weight in edges)
    for vertex, estimate in enumerate(estimates):
        distance = distances.get(vertex, math.inf)
        assert min(distance, radius) <= estimate <= distance


def test_it_spares_the_vertices_off_the_route_and_blind_does_not():
    graph = ks.Graph(nx.grid_2d_graph(30, 30), (0, 0), (0, 29))
    searches = [ks.top_k(graph, 1, heuristic=name) for name in ("auto", "blind")]
    assert [path.cost for search in searches for path in search] == [29, 29]
    assert searches[0].statistics.expanded <= 30 < 400 < searches[1].statistics.expanded
