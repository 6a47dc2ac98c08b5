"""A bound beyond the core's integers is an overflow if it admits a plan beyond them, and changes nothing otherwise."""

import itertools
import math
import random

import networkx as nx
import pytest

import planning_ksearch as ks
from planning_ksearch.search.topk.counting import Count
from tests.search.topk.tasks import roads
from tests.search.topk.test_random_tasks import seeded

STEP = 2**55
HUGE = [{"max_cost": 2**61}, {"max_cost": 10**30}, {"quality": 10**30}, {"max_cost": 10**30, "quality": 10**30}]


def chain(source, steps, target):
    places = [source, *(f"{source}{i}" for i in range(steps - 1)), target]
    return ", ".join(f"{a} {b} {STEP}" for a, b in itertools.pairwise(places))


@pytest.mark.parametrize("bound", HUGE)
@pytest.mark.parametrize(
    "edges",
    [f"s t {STEP}, t s {STEP}", "s t 1, t s 1", f"s m 1, m t 1, {chain('s', 32, 'm')}, {chain('m', 32, 't')}"],
    ids=["dear cycle", "cheap cycle", "two dear detours"],
)
def test_plans_beyond_the_core_are_an_overflow(edges, bound):
    task = roads(edges, "s", "t")
    for unordered in (False, True):
        for results in (ks.count(task, unordered=unordered, **bound), ks.sample(task, 1, unordered=unordered, **bound)):
            with pytest.raises(ks.InputError, match="overflow"):
                list(results)


@pytest.mark.parametrize("bound", HUGE)
def test_a_huge_bound_that_changes_nothing_is_no_error(bound):
    task = roads(f"s m 1, m t 1, {chain('s', 32, 'm')}, {chain('m', 31, 't')}", "s", "t")
    costs = [2, 31 * STEP + 1, 32 * STEP + 1, 63 * STEP]
    for results in (ks.count(task, **bound), ks.sample(task, 9, **bound), ks.top_k(task, **bound)):
        assert [item.cost for item in results] == costs
    cycle = roads("s t 1, t s 1", "s", "t")
    for finite in ({"loopless": True}, {"minimal": True}):
        assert list(ks.count(cycle, **bound, **finite)) == [Count(1, 1)]
        assert [plan.cost for plan in ks.sample(cycle, 2, **bound, **finite)] == [1]
    assert [plan.cost for plan in ks.top_k(cycle, 3, **bound)] == [1, 3, 5]


def test_the_lower_of_two_bounds_decides():
    task = roads(f"s t {STEP}, t s {STEP}", "s", "t")
    assert len(list(ks.count(task, max_cost=2**61 - 1, quality=10**30))) == 32
    assert len(list(ks.count(task, max_cost=10**30, quality=3))) == 2


@seeded(60)
def test_only_a_cycle_with_a_cost_on_the_way_to_the_goal_overflows(seed):
    rng, graph = random.Random(seed), nx.gnm_random_graph(7, 10, seed, directed=True)
    graph.add_edge(0, 6)
    nx.set_edge_attributes(graph, {edge: int(rng.random() < 0.3) for edge in graph.edges}, "weight")
    used = graph.subgraph({0, 6} | nx.descendants(graph, 0) & nx.ancestors(graph, 6))
    cycles = [nx.path_weight(used, [*cycle, cycle[0]], "weight") for cycle in nx.simple_cycles(used)]
    counts = ks.count(ks.Graph(graph, 0, 6), max_cost=10**30)
    if any(cycles):
        with pytest.raises(ks.InputError, match="overflow"):
            list(counts)
    else:
        assert sum(row.count for row in counts) == (math.inf if cycles else len(list(nx.all_simple_paths(graph, 0, 6))))


@pytest.mark.parametrize("k", [1, 2])
def test_an_only_plan_that_costs_too_much_is_an_error_and_no_proof_that_there_is_none(k):
    task = roads(", ".join(f"a{i} a{i + 1} {STEP + i % 2}" for i in range(70)), "a0", "a70")
    with pytest.raises(ks.InputError, match="cost"):
        list(ks.top_k(task, k, heuristic="blind"))
