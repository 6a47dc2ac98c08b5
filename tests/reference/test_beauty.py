"""BEAUTY and A-BEAUTY, against the paper's examples, the core and brute force."""

import functools
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch import reference
from tests.graphs.brute_paths import distances_to
from tests.reference.graphs import edge_lists, seeds, successors_of, thorough, vertices
from tests.search.estimation.tokens import edges_of, example_layers, example_task
from tests.search.topk.tasks import COURIER, roads


def test_example_2():
    log = []
    [only] = reference.beauty(example_task(), example_layers(log))
    assert log == ["e01:1", "e02:1", "e02:2", "e21:1", "e23:1", "e23:2", "e24:1", "e14:1", "e14:2"]
    assert (edges_of(only), only.optimal, only.cost_interval) == (["e02", "e24"], True, (7, 11))


def test_example_3():
    log = []
    results = reference.a_beauty(example_task(), example_layers(log))
    first = next(results)
    assert log == ["e01:1", "e02:1", "e21:1", "e23:1", "e24:1", "e14:1", "e14:2"]
    assert (edges_of(first), first.lower_bound, first.upper_bound) == (["e01", "e14"], 5, 8)
    [second] = results
    assert log[7:] == ["e02:2"]
    assert (edges_of(second), second.lower_bound, second.upper_bound) == (["e02", "e24"], 7, 7)


def test_a_worse_path_does_not_replace_the_best():
    graph = ks.Graph(successors_of([(0, 1, 1), (0, 1, 2)]), 0, 1)
    iterations = reference.a_beauty(graph, [lambda edge: edge.cost, lambda edge: 4 * edge.cost + 1])
    assert [(each.lower_bound, each.upper_bound) for each in iterations] == [(1, 5), (2, 5), (5, 5)]


@pytest.mark.parametrize("options", [{}, {"l_est": 0}, {"l_prune": 7}, {"l_prune": 6}, {"l_est": 3, "l_prune": 5}])
def test_thresholds_work_as_in_the_core(options):
    ours = reference.beauty(example_task(), example_layers([]), **options)
    core = ks.estimate(example_task(), example_layers([]), algorithm="beauty", **options)
    assert (list(ours), ours.status) == (list(core), core.status)
    assert ours.statistics.details["applications"] == core.statistics.details["applications"]


@thorough
@given(edge_lists, vertices, seeds, st.sampled_from([None, 1, 2]))
def test_random_graphs(edges, target, seed, cap):
    @functools.cache
    def bounds(tail, head, key, weight):
        """Later layers may be looser, have no estimator, or find that the edge cannot be used."""
        rng = random.Random(f"{seed} {tail} {head} {key}")
        return weight, rng.choice([None, 0, 2 * weight, weight + 1]), rng.choice([None, 3 * weight, 4, 7, math.inf])

    def layer(index):
        def estimator(edge):
            calls.append((index, edge))
            return bounds(edge.tail, edge.head, edge.key, edge.cost)[index]

        return estimator

    keys = [sum(other[:2] == edge[:2] for other in edges[:i]) for i, edge in enumerate(edges)]
    tightest = {
        (tail, head, key): max(bound or 0 for bound in bounds(tail, head, key, weight))
        for (tail, head, weight), key in zip(edges, keys, strict=True)
    }
    l_star = distances_to([(*edge[:2], bound) for edge, bound in tightest.items()], target).get(0, math.inf)
    graph, layers = ks.Graph(successors_of(edges), 0, target), [layer(index) for index in range(3)]
    for search, options in ((reference.beauty, {}), (reference.a_beauty, {"max_iterations": cap})):
        calls = []
        iterations = list(results := search(graph, layers, **options))
        assert len(set(calls)) == len(calls)
        assert results.status == ("solved" if l_star < math.inf else "unsolvable")
        assert len(iterations) <= (cap or math.inf)
        for each in iterations:
            assert each.lower_bound <= l_star <= each.upper_bound == sum(map(tightest.get, each.plan.edges))
        core = list(ks.estimate(graph, layers, algorithm=search.__name__.replace("_", "-"), **options))
        for found in (iterations, core):
            assert [(x.plan.cost, x.optimal) for x in found[-1:]] == [(l_star, True)] * (l_star < math.inf)


def test_the_papers_synthesis_on_a_task():
    task = ks.load(COURIER / "p01.pddl")
    *_, ours = reference.a_beauty(task, "paper", seed=3)
    *_, core = ks.estimate(task, "paper", seed=3)
    assert ours.optimal and ours.cost_interval == core.cost_interval


def test_estimators_may_read_the_state_and_may_fail():
    task = roads("a b 1, b c 1, a c 5", "a", "c")
    [only] = reference.beauty(task, [lambda action, state: action.cost + 9 * ("at b" in state)])
    assert only.plan == ks.Plan(5, ("drive a c",))
    with pytest.raises(ks.EstimatorError, match="cannot be negative"):
        list(reference.a_beauty(task, [lambda action: -1]))
