"""The combinations that are refused, each with a graph on which the paper's pseudocode goes wrong."""

import itertools
import math
import statistics

import networkx as nx
import pytest

import planning_ksearch as ks


def undirected(*edges):
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    return graph


def perfect(graph):
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    return lambda vertex, goal: distance[vertex][goal]


def as_printed(graph, goals, h, aggregate, lazy=False):
    """The costs that the paper's kA* finds from s."""
    g, active, costs = {"s": 0}, list(goals), {}

    def key(vertex):
        return g[vertex] + aggregate([h(vertex, goal) for goal in active])

    queue = {"s": key("s")}
    while True:
        best = min(queue, key=queue.get)
        if key(best) > queue.pop(best):
            queue[best] = key(best)
            continue
        if best in active:
            costs[best] = g[best]
            active.remove(best)
            if not active:
                return costs
            if not lazy:
                queue = {vertex: key(vertex) for vertex in queue}
        for successor, edge in graph[best].items():
            if g[best] + edge["weight"] < g.get(successor, math.inf):
                g[successor] = g[best] + edge["weight"]
                queue[successor] = key(successor)


def ours(graph, goals, h, consistent=True, **options):
    answers = ks.one_to_many(ks.Graph(graph, "s", heuristic=h, consistent=consistent), goals, **options)
    return {answer.goal: answer.plans[0].cost for answer in answers}


def test_lazy_max():
    graph, goals = undirected(("s", "t1", 4), ("s", "a", 5), ("t1", "t2", 5), ("a", "t2", 3)), ["t1", "t2"]
    assert as_printed(graph, goals, perfect(graph), max, lazy=True) == {"t1": 4, "t2": 9}
    assert ours(graph, goals, perfect(graph), aggregate="max", update="eager") == {"t1": 4, "t2": 8}
    for aggregate in ("max", "mean", "median", "projection", ks.Aggregation(max, consistent=True)):
        with pytest.raises(ks.OptionError, match="antitone"):
            ours(graph, goals, perfect(graph), aggregate=aggregate, update="lazy")


def test_sum():
    graph, goals = undirected(("s", "t1", 7), ("s", "a", 1), ("a", "t1", 5), ("t1", "t2", 1)), ["t1", "t2"]
    assert as_printed(graph, goals, perfect(graph), sum)["t1"] == 7
    assert ours(graph, goals, perfect(graph), aggregate="mean") == {"t1": 6, "t2": 7}
    for aggregate in ("sum", sum):
        with pytest.raises(ks.OptionError, match="not a consistent aggregation"):
            ours(graph, goals, perfect(graph), aggregate=aggregate)


@pytest.mark.parametrize(
    ("name", "function"),
    [("max", max), ("mean", statistics.mean), ("median", statistics.median), ("projection", lambda h: h[0])],
)
def test_inconsistent_heuristics_allow_only_min(name, function):
    graph, goals = undirected(("s", "t1", 3), ("s", "a", 1), ("a", "t1", 1), ("t1", "t2", 9)), ["t2", "t1"]

    def h(vertex, goal):
        return 10 if (vertex, goal) == ("a", "t2") else 0

    assert as_printed(graph, goals, h, function)["t1"] == 3
    assert ours(graph, goals, h, consistent=False, aggregate="min") == {"t1": 2, "t2": 11}
    with pytest.raises(ks.OptionError, match="needs consistent heuristics"):
        ours(graph, goals, h, consistent=False, aggregate=name)


@pytest.mark.parametrize("aggregate", ["max", "mean", "median", "projection"])
def test_the_first_state_of_a_goal_need_not_be_its_cheapest(aggregate):
    """Theorem 1 is about goals that are single states."""
    graph = undirected(("s", "near", 4), ("s", "far", 5), ("far", "t", 1))
    distance = perfect(graph)

    def either(vertex):
        return vertex in ("near", "far")

    def h(vertex, goal):
        return distance(vertex, "t") if goal == "t" else min(distance(vertex, "near"), distance(vertex, "far"))

    assert ours(graph, ["t", either], h, aggregate=aggregate) == {"t": 6, either: 4}


@pytest.mark.parametrize(
    ("aggregate", "reason"),
    [
        (min, "declare what"),
        (ks.Aggregation(min), "neither admissible nor consistent"),
        (ks.Aggregation(max, admissible=True), "declared admissible"),
        (ks.Aggregation(lambda h: None, consistent=True), "returned None"),
        (ks.Aggregation(lambda h: math.nan, consistent=True), "returned nan"),
    ],
)
def test_a_function_must_declare_its_properties_and_keep_to_them(aggregate, reason):
    graph = undirected(("s", "a", 1), ("a", "b", 1))
    with pytest.raises(ks.OptionError, match=reason):
        ours(graph, ["a", "b"], perfect(graph), aggregate=aggregate)


@pytest.mark.parametrize(
    "options",
    [
        *({"algorithm": name} for name in ("auto", "ka", "kxa", "kxa-shared", "dijkstra")),
        *({"aggregate": name} for name in ("max", "mean", "median", "projection")),
        *({"algorithm": name, "k": 3} for name in ("auto", "ka", "kxa", "dijkstra")),
    ],
    ids=str,
)
def test_unreachable_goals_in_an_endless_graph_hold_up_no_other(options):
    graph = ks.Graph(lambda n: [(n + 1, 1), (n + 2, 3)], 0, heuristic=lambda n, t: max(0, t - n), consistent=True)
    with ks.one_to_many(graph, [-1, -2, 600, -3, 5], time_limit=20, **options) as results:
        assert {(a.goal, a.plans[0].cost) for a in itertools.islice(results, 2)} == {(600, 600), (5, 5)}
