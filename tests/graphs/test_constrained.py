"""`using` and `avoiding` on graphs, against filtering all paths."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch.runtime.run import Run
from tests.graphs.brute_paths import best_costs, distances_to
from tests.graphs.test_random_graphs import check, exact_edges, multigraph, successors_of, thorough, vertices


def places(edges):
    return st.lists(vertices | st.sampled_from(list(multigraph(edges).edges)).flatmap(with_or_without_key), max_size=2)


def with_or_without_key(edge):
    return st.sampled_from([edge, edge[:2]])


def met(path):
    return {*path.vertices, *path.edges, *(edge[:2] for edge in path.edges)}


def keeps(path, using, avoiding):
    return met(path).issuperset(using) and met(path).isdisjoint(avoiding)


def expected_costs(edges, target, using, avoiding, k):
    def successors(node):
        for tail, head, key, weight in multigraph(edges).out_edges(node[0], keys=True, data="weight"):
            if (names := {head, (tail, head), (tail, head, key)}).isdisjoint(avoiding):
                yield (head, node[1] - names), weight

    start, end = (0, frozenset(using) - {0}), (target, frozenset())
    return [] if 0 in avoiding else best_costs(successors, start, lambda node: node == end, k)


@thorough
@given(exact_edges, vertices, st.data())
def test_the_k_best(edges, target, data):
    using, avoiding = data.draw(places(edges)), data.draw(places(edges))[:1]
    expected, successors = expected_costs(edges, target, using, avoiding, 20), successors_of(edges)
    perfect = {"heuristic": lambda vertex, goal: distances_to(edges, goal).get(vertex), "consistent": True}
    for graph, algorithms in [
        (ks.Graph(multigraph(edges), 0, target), ("bela", "kstar", "ma", "eppstein")),
        (ks.Graph(successors, 0, target, **perfect), ("bela", "kstar")),
    ]:
        for algorithm in algorithms:
            paths = list(ks.top_k(graph, 20, algorithm=algorithm, using=using, avoiding=avoiding))
            check(paths, expected, successors, 0, target)
            assert all(keeps(path, using, avoiding) for path in paths)
        every = list(ks.top_k(graph, loopless=True))
        paths = list(ks.top_k(graph, loopless=True, using=using, avoiding=avoiding))
        assert len(paths) == len(set(paths))
        assert set(paths) == {path for path in every if keeps(path, using, avoiding)}
        for algorithm in ("auto", "ka", "kxa-shared"):
            answers = ks.one_to_many(graph, [target, 1], algorithm=algorithm, using=using, avoiding=avoiding)
            assert [path.cost for answer in answers if answer.index == 0 for path in answer.plans] == expected[:1]


def test_the_heuristic_leads_by_the_vertex(tmp_path):
    (tmp_path / "open.map").write_text("type octile\nheight 60\nwidth 60\nmap\n" + ("." * 60 + "\n") * 60)
    graph = ks.Graph(tmp_path / "open.map", (0, 0), (59, 0), moves=4)
    results = ks.top_k(graph, 1, using=["30,59"], avoiding=["0,0 1,0", (1, 1)])
    [path] = results
    assert path.cost == 59 + 2 * 59
    assert keeps(path, [(30, 59)], [((0, 0), (1, 0)), (1, 1)])
    assert results.statistics.expanded < 600


def test_puzzles():
    [path] = ks.top_k(ks.Graph("pancake", (2, 1, 3)), 1, avoiding=["2 1 3 -> 1 2 3"], using=["3 1 2"])
    assert path.vertices == ((2, 1, 3), (3, 1, 2), (1, 3, 2), (2, 3, 1), (3, 2, 1), (1, 2, 3))
    results = ks.top_k(ks.Graph("tiles", range(16)), 1, using=[(0, 2, 1, *range(3, 16))])
    assert (list(results), results.status) == ([], "unsolvable")


def test_names(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,weight\nNew York,Boston,3\nNew York,Albany,2\nAlbany,Boston,2\n")
    graph = ks.Graph(tmp_path / "roads.csv", "New York", "Boston")
    assert [path.cost for path in ks.top_k(graph, avoiding="New York Boston")] == [4]
    assert [len(graph._prepare(Run()).labels(pattern)) for pattern in ("Boston", "Albany Boston")] == [2, 1]
    for pattern, message in [("Bostn", "did you mean 'Boston'"), ("Boston Albany", "no edge .* the other way")]:
        with pytest.raises(ks.OptionError, match=message):
            list(ks.top_k(graph, using=pattern))
