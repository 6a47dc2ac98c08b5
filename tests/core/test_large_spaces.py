"""Spaces with known answers that are large enough to fill the core's tables and caches."""

import math

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import Technique
from tests.search.topk.tasks import switches


def test_millions_of_edges_are_all_kept():
    counts = ks.count(ks.load(*switches(18)), heuristic="blind")
    assert [(row.cost, row.count) for row in counts] == [(18, math.factorial(18))]
    assert (counts.statistics.states, counts.statistics.generated) == (2**18, 18 * 2**17)


def assert_distinct_orders(results, count, size):
    plans = [plan.actions for plan in results]
    assert results.statistics.details["symmetries"] > 64  # a set of them takes two words
    assert len(set(plans)) == len(plans) == count
    assert {tuple(sorted(plan)) for plan in plans} == {tuple(sorted(f"flip s{i}" for i in range(size)))}


def test_similar_plans_get_their_real_actions_under_symmetries(tune):
    tune(scheduler={"techniques": ~Technique.DIVE})  # which would find the plans before the symmetries are found
    assert_distinct_orders(ks.top_k(ks.load(*switches(70)), 3000), 3000, 70)


def test_so_do_unrelated_plans_whose_symmetries_cannot_all_be_remembered():
    assert_distinct_orders(ks.sample(ks.load(*switches(70)), 3000, seed=1), 3000, 70)
