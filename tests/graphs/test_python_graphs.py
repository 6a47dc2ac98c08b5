import gc
import itertools
import math
import pickle
import weakref
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import planning_ksearch as ks


def line(vertex):
    return [(vertex + 1, 1), (vertex - 1, 1)]


def costs(graph, k=None, **options):
    return [path.cost for path in ks.top_k(graph, k, **options)]


def test_an_infinite_graph_is_searched_lazily():
    paths = ks.top_k(ks.Graph(line, 0, 3))
    assert [path.cost for path in itertools.islice(paths, 7)] == [3, 5, 5, 5, 5, 5, 7]


@pytest.mark.parametrize("successors", [line, lambda vertex: ((n, 1) for n in itertools.count())])
def test_a_limit_ends_a_search_that_cannot(successors):
    results = ks.top_k(ks.Graph(successors, 0, "nowhere"), time_limit=0.05)
    assert (list(results), results.status) == ([], "timeout")


@pytest.mark.parametrize("kind", [ZeroDivisionError, TypeError, ValueError, OverflowError, KeyboardInterrupt])
@pytest.mark.parametrize("where", ["successors", "generator", "goal", "heuristic"])
def test_an_exception_in_a_callback_comes_back_unchanged(where, kind):
    error = kind("mine")

    def fail(vertex, *_):
        if vertex == 2:
            raise error
        return 0

    graph = {
        "successors": ks.Graph(lambda v: fail(v) or line(v), 0, 5),
        "generator": ks.Graph(lambda v: (fail(v) or edge for edge in line(v)), 0, 5),
        "goal": ks.Graph(line, 0, fail),
        "heuristic": ks.Graph(line, 0, 5, heuristic=fail),
    }[where]
    with pytest.raises(kind) as caught:
        list(ks.top_k(graph, 1))
    assert caught.value is error


@pytest.mark.parametrize("algorithm", ["bela", "kstar", "ma"])
def test_a_false_promise_of_consistency_is_reported(algorithm):
    graph = ks.Graph(line, 0, 5, heuristic=lambda vertex, _: 4 if vertex == 1 else 0, consistent=True)
    with pytest.raises(ks.OptionError, match="declared consistent, but from 1 to"):
        costs(graph, 3, algorithm=algorithm)


def test_a_whole_heuristic_keeps_its_ties():
    def plane(vertex):
        x, y = vertex
        return {(x + 1, y): 1, (x - 1, y): 1, (x, y + 1): 1, (x, y - 1): 1}

    graph = ks.Graph(
        plane, (0, 0), (40, 40), heuristic=lambda a, b: abs(a[0] - b[0]) + abs(a[1] - b[1]), consistent=True
    )
    results = ks.top_k(graph, 1)
    assert [path.cost for path in results] == [80]
    assert results.statistics.expanded == 81


@pytest.mark.parametrize("weight", [-1, -1e-30, math.nan, -math.inf, "3", None, Decimal("nan")])
def test_a_bad_weight_names_its_edge(weight):
    makers = [lambda: lambda vertex: [(1, weight)], lambda: nx.DiGraph([(0, 1, {"weight": weight})])]
    if isinstance(weight, int | float):
        makers.append(lambda: scipy.sparse.csr_array(np.array([[0, weight], [0, 0]])))
    for make in makers:
        with pytest.raises(ks.InputError, match="edge from 0 to 1 weighs"):
            costs(ks.Graph(make(), 0, 1), 1)


@pytest.mark.parametrize("given", [[1, 2], None, [([], 1)], [(1, 2, 3)]])
def test_successors_of_the_wrong_shape(given):
    with pytest.raises(ks.InputError, match="pairs of a hashable vertex and a weight"):
        costs(ks.Graph(lambda vertex: given, 0, 1), 1)


def test_decimal_floats_tie_and_an_infinite_weight_is_no_edge():
    edges = [(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3), (2, 0, math.inf)]
    graph = nx.DiGraph((a, b, {"weight": w}) for a, b, w in edges)
    for data in (graph, nx.to_scipy_sparse_array(graph), lambda v: [(b, w) for a, b, w in edges if a == v]):
        assert costs(ks.Graph(data, 0, 2), 5) == [0.3, 0.3]
        assert costs(ks.Graph(data, 0, 2), max_cost=0.3) == [0.3, 0.3]


def test_exact_weights_stay_exact():
    graph = nx.DiGraph([(0, 1, {"weight": Fraction(1, 3)}), (1, 2, {"weight": Decimal("0.5")})])
    assert costs(ks.Graph(graph, 0, 2)) == [Fraction(5, 6)]
    assert costs(ks.Graph(nx.DiGraph([(0, 1, {"weight": 2**55 + 1})]), 0, 1)) == [2**55 + 1]


def test_overflow_is_an_error():
    with pytest.raises(ks.InputError, match="coarser resolution"):
        costs(ks.Graph(lambda vertex: [(1, 10**12)], 0, 1), 1)
    assert costs(ks.Graph(lambda vertex: [(1, 10**12)], 0, 1, resolution=1), 1) == [10**12]
    with pytest.raises(ks.InputError, match="overflow"):
        costs(ks.Graph(nx.DiGraph([(0, 0, {"weight": 2**55})]), 0, 0), 100)


@pytest.mark.parametrize("algorithm", ["bela", "eppstein"])
def test_a_multigraph_keeps_its_keys(algorithm):
    graph = nx.MultiDiGraph([("a", "b", "bus", {"minutes": 9}), ("a", "b", "rail", {"minutes": 4}), ("b", "c", 0, {})])
    paths = list(ks.top_k(ks.Graph(graph, "a", "c", weight="minutes"), algorithm=algorithm))
    assert [(path.cost, path.edges[0]) for path in paths] == [(5, ("a", "b", "rail")), (10, ("a", "b", "bus"))]
    assert pickle.loads(pickle.dumps(paths)) == paths


def test_a_weight_function_may_hide_edges():
    graph = ks.Graph(nx.cycle_graph(4), 0, 1, weight=lambda tail, head, _: None if {tail, head} == {0, 1} else 2)
    assert [(path.cost, path.vertices) for path in ks.top_k(graph, loopless=True)] == [(6, (0, 3, 2, 1))]


def test_a_stored_zero_is_an_edge():
    matrix = scipy.sparse.csr_matrix(([0, 5], ([0, 1], [1, 2])), shape=(3, 3))
    assert costs(ks.Graph(matrix).between(np.int64(0), 2)) == [5]


def test_a_finished_search_lets_go_of_its_vertices():
    class Vertex(int):
        def __init__(self, _):
            self.token = set()
            made.append(weakref.ref(self.token))

    made = []
    gc.disable()
    try:
        (path,) = ks.top_k(ks.Graph(lambda v: [(Vertex(to), 1) for to, _ in line(v)], 0, lambda v: v == 3), 1)
        assert sum(token() is not None for token in made) == len(path.edges) < len(made)
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ks.Graph({1: 2}), "cannot make a graph from dict"),
        (lambda: ks.Graph(line, moves=4), "does not apply to a successor function"),
        (lambda: ks.Graph(line, resolution=0.3), "resolution"),
        (lambda: ks.Graph(line, [0]), "hashable"),
        (lambda: ks.Graph(nx.path_graph(2), 7), "no vertex 7"),
        (lambda: ks.Graph(scipy.sparse.eye(3), -1), "numbers 0 to 2"),
        (lambda: costs(ks.Graph(line)), "no source"),
        (lambda: costs(ks.Graph(line, 0)), "no target"),
        (lambda: costs(ks.Graph(line, 0, 1), algorithm="eppstein"), "explicit graph"),
        (lambda: costs(ks.Graph(nx.path_graph(2), 0, bool), algorithm="eppstein"), "one vertex"),
        (lambda: costs(ks.Graph(line, 0, 1), heuristic="gap"), "unknown heuristic"),
        (lambda: costs(ks.Graph(line, 0, 1), heuristic=lambda vertex: math.nan), "returned nan"),
    ],
)
def test_wrong_use_is_explained(make, message):
    with pytest.raises(ks.OptionError, match=message):
        make()
