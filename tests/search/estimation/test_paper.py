"""The paper's examples and its synthesis."""

import math
from fractions import Fraction

import pytest

import estimators
import planning_ksearch as ks
from tests.search.estimation.tokens import edges_of, example_layers, example_task


@pytest.mark.parametrize("algorithm", ["auto", "a-beauty", "beauty", "ei-ucs"])
def test_example_1(algorithm):
    *_, best = ks.estimate(example_task(), example_layers([]), algorithm=algorithm)
    assert edges_of(best) == ["e02", "e24"]
    assert (best.lower_bound, best.upper_bound, best.optimal) == (7, 7, True)
    assert (best.cost_interval, best.suboptimality) == ((7, 11), Fraction(11, 7))


def test_example_2():
    log = []
    results = ks.estimate(example_task(), example_layers(log), algorithm="beauty")
    assert len(list(results)) == 1
    assert log == ["e01:1", "e02:1", "e02:2", "e21:1", "e23:1", "e23:2", "e24:1", "e14:1", "e14:2"]
    assert results.statistics.details["applications"] == [6, 3]
    assert results.statistics.expanded == 3


def test_example_3():
    log = []
    results = ks.estimate(example_task(), example_layers(log), algorithm="a-beauty")
    first = next(results)
    assert log == ["e01:1", "e02:1", "e21:1", "e23:1", "e24:1", "e14:1", "e14:2"]
    assert (edges_of(first), first.lower_bound, first.upper_bound) == (["e01", "e14"], 5, 8)
    assert first.cost_interval == (8, 10)  # over l* = 7, Example 1's B
    log.clear()
    (second,) = results
    assert log == ["e02:2"]
    assert (edges_of(second), second.lower_bound, second.upper_bound) == (["e02", "e24"], 7, 7)
    assert results.status == "solved"


def test_ei_ucs_applies_every_estimator():
    results = ks.estimate(example_task(), example_layers([]), algorithm="ei-ucs")
    list(results)
    assert results.statistics.details["applications"] == [6, 4]


def test_pruning_is_counted_and_proves_only_a_bound():
    results = ks.estimate(example_task(), example_layers([]), algorithm="beauty", l_prune=7)
    (only,) = results
    assert (only.evaluated, only.pruned) == (4, 1)
    results = ks.estimate(example_task(), example_layers([]), algorithm="beauty", l_prune=6, l_est=math.inf)
    assert (list(results), results.status, results.statistics.details["lower_bound"]) == ([], "bounded", 6)


def test_table_1():
    columns = [estimators.factors(cost, 0) for cost in range(9)]
    assert list(zip(*columns, strict=True)) == [
        (1, 2, 3, 1, 2, 3, 1, 2, 3),
        (2, 3, 4, 3, 4, 5, 4, 5, 6),
        (3, 4, 5, 4, 5, 6, 5, 6, 7),
    ]
    assert estimators.factors(7, 4) == columns[2]


def test_a_free_action_has_one_exact_estimate():
    free = ks.Action("wait", (), 0)
    assert [layer.listed(free) for layer in estimators.preset(3).layers] == [(0, 0), None, None]
