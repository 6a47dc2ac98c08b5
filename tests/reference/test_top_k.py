"""K*, BELA* and mA*, against the core and against brute force."""

import itertools
import math
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch import reference
from tests.graphs.brute_paths import best_costs, distances_to, replay
from tests.reference.graphs import edge_lists, guided_graph, seeds, successors_of, thorough, vertices
from tests.search.topk import test_overlapping_names as overlapping
from tests.search.topk.tasks import roads, route, switches
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored, symmetric_task

ALL = [reference.k_star, reference.bela_star, reference.ma_star]
OPEN_ENDED = ALL[:2]


def assert_same(found, expected):
    """Only among those that tie for last place is there a choice."""
    assert [result.cost for result in found] == [result.cost for result in expected]
    assert len(set(found)) == len(found)
    assert {x for x in found if x.cost < found[-1].cost} == {x for x in expected if x.cost < found[-1].cost}


@thorough
@given(edge_lists, vertices, st.integers(1, 40), st.booleans(), seeds)
def test_random_graphs(edges, target, k, consistent, seed):
    graph, successors = guided_graph(edges, target, consistent, random.Random(seed)), successors_of(edges)
    core = ks.top_k(graph, k)
    expected = list(core)
    assert [path.cost for path in expected] == best_costs(successors, 0, lambda vertex: vertex == target, k)
    for search, heuristic in itertools.product(ALL, ("auto", "blind")):
        if search is not reference.bela_star or consistent or heuristic == "blind":
            results = search(graph, k, heuristic=heuristic)
            assert_same(paths := list(results), expected)
            assert all(replay(successors, path) == path.cost and path.vertices[-1] == target for path in paths)
            assert results.status == core.status


@pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")
@pytest.mark.parametrize("generator", [random_task, symmetric_task])
def test_random_tasks(generator):
    solvable = 0
    for seed in range(20):
        texts = generator(seed)
        truth = Explored(Interpreter(*texts), max_states=80)
        if not truth.complete or (expected := truth.best_plans(25)) is None:
            continue
        solvable += bool(expected)
        task = ks.load(*texts)
        space, core = ks.state_space(task, keep_all_actions=True), list(ks.top_k(task, 25))
        for search in ALL:
            heuristic = "hmax" if search is reference.bela_star else "lmcut"
            truth.check(list(search(space, 25, heuristic=heuristic)), expected)
            assert_same(list(search(task, 25)), core)
    assert solvable >= 5


@pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")
@pytest.mark.parametrize("seed", range(8))
def test_paths_that_print_alike_are_one_plan(seed):
    task = overlapping.automaton(*overlapping.random_automaton(seed))
    for search in ALL:
        assert_same(list(search(task, 12)), list(ks.top_k(task, 12)))


@pytest.mark.parametrize("search", ALL)
def test_the_papers_examples(search):
    table_1 = roads("s0 s1 3, s0 s2 5, s1 s2 4, s1 s6 7, s2 s1 1, s2 s4 1, s4 s2 1, s4 s6 1", "s0", "s6")
    assert [plan.cost for plan in search(table_1, 9)] == [7, 9, 9, 10, 11, 11, 12, 13, 13]
    figure_3 = roads("s0 s1 3, s0 s2 2, s1 s1 2, s1 s2 1, s1 s4 1, s2 s3 1, s2 s4 3, s3 s2 2", "s0", "s4")
    plans = search(ks.state_space(figure_3, keep_all_actions=True), 3)
    assert list(map(route, plans)) == ["s0 s1 s4", "s0 s2 s4", "s0 s1 s1 s4"]


@pytest.mark.parametrize("search", [reference.k_star, reference.ma_star])
@pytest.mark.parametrize("k", [1, 3])
def test_a_state_may_be_expanded_before_its_cheapest_path_is_known(search, k):
    edges = [(0, 1, 1), (0, 2, 5), (1, 2, 1), (2, 3, 1), (0, 3, 7), (3, 4, 5)]
    graph = ks.Graph(successors_of(edges), 0, 4, heuristic=lambda vertex, _: 7 * (vertex == 1))
    assert [path.cost for path in search(graph, k)] == [8, 11, 12][:k]


@pytest.mark.parametrize("edges", [[(0, 1, 1), (0, 1, 1), (1, 2, 1)], [(0, 1, 0), (1, 0, 0), (1, 2, 1)]])
def test_a_tree_edge_may_come_after_its_head_has_a_suffix(edges):
    exact = ks.Graph(successors_of(edges), 0, 2, heuristic=lambda v, t: distances_to(edges, t)[v], consistent=True)
    assert_same(list(reference.bela_star(exact, 9)), list(ks.top_k(exact, 9)))


@pytest.mark.parametrize("search", OPEN_ENDED)
def test_streams_are_lazy(search):
    plans = search(ks.load(*switches(12)), heuristic="scp")
    assert [plan.cost for plan in itertools.islice(plans, 1)] == [12]
    assert plans.status == "running" and 12 <= plans.statistics.expanded < 100
    endless = ks.Graph(lambda n: [(n + 1, 1), (n - 1, 1)], 0, 2)
    assert [path.cost for path in itertools.islice(search(endless), 6)] == [2, 4, 4, 4, 4, 6]


@pytest.mark.parametrize("search", OPEN_ENDED)
def test_long_paths_with_many_ties(search):
    ladder = ks.Graph(lambda n: [(n + 1, 1), (n + 1, 1)] * (n < 1200), 0, 1200)
    assert {path.cost for path in search(ladder, 5)} == {1200}


@pytest.mark.parametrize("search", ALL)
def test_float_weights_tie_as_in_the_core(search):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3), (2, 0, math.sqrt(2))])
    assert_same(list(search(ks.Graph(graph, 0, 2), 9)), list(ks.top_k(ks.Graph(graph, 0, 2), 9)))


@pytest.mark.parametrize("search", ALL)
def test_an_unsolvable_task_says_why(search):
    results, core = search(roads("b a 1", "a", "b"), 1), ks.top_k(roads("b a 1", "a", "b"))
    assert list(results) == list(core) == []
    assert results.status == "unsolvable" and results.reason == core.reason is not None


@pytest.mark.parametrize("search", ALL)
def test_a_heuristic_guides_as_well_when_costs_are_decimal(search):
    edges = [(0, 1, 0.5), (1, 2, 0.5), (0, 3, 0.25), (3, 4, 0.25), (4, 2, 1.5)]
    perfect = {0: 1, 1: 0.5, 2: 0, 3: 1.75, 4: 1.5}
    expanded = []

    def successors(vertex):
        expanded.append(vertex)
        return successors_of(edges)(vertex)

    graph = ks.Graph(successors, 0, 2, heuristic=lambda vertex, _: perfect[vertex], consistent=True)
    assert [path.cost for path in search(graph, 1)] == [1]
    assert 3 not in expanded


def test_refusals():
    task = roads("a b 1", "a", "b")
    with pytest.raises(ks.OptionError, match="needs a consistent heuristic"):
        reference.bela_star(task, heuristic="lmcut")
    with pytest.raises(ks.OptionError, match="at least 1"):
        reference.k_star(task, 0)
    with pytest.raises(ks.OptionError, match="takes one goal"):
        reference.k_star(ks.state_space(task, goals=["(at a)", "(at b)"]))
    edges = [(0, 1, 1), (0, 2, 3), (1, 2, 1), (2, 3, 5)]
    false_promise = ks.Graph(successors_of(edges), 0, 3, heuristic=lambda v, _: 6 * (v == 1), consistent=True)
    with pytest.raises(ks.OptionError, match="declared consistent"):
        list(reference.bela_star(false_promise))
