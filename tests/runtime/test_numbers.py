"""Wherever a number is taken, so are numpy's numbers and Fractions."""

from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import planning_ksearch as ks

YARD = Path(__file__).parents[1] / "promises" / "inputs" / "yard.map"


def answers(whole, real):
    roads = nx.DiGraph()
    roads.add_weighted_edges_from([(0, 1, real(0.5)), (1, 2, whole(1)), (0, 2, real(2.5)), (2, 0, whole(1))])
    graph = ks.Graph(roads, whole(0), whole(2), resolution=real(0.25), heuristic=lambda vertex, target: real(0))
    limits = {"time_limit": real(600), "memory_limit": whole(2**30)}
    layer = ks.Estimator(lambda edge: (real(1.5), whole(2)), price=real(0.5))
    estimates = {"max_calls": whole(50), "resolution": real(0.25), "algorithm": "a-beauty", "threshold": real(1.5)}
    paths = [
        *ks.top_k(graph, whole(3), quality=real(2.5), **limits),
        *ks.top_k(graph, max_cost=real(2.5)),
        *ks.top_k(ks.Graph(lambda n: [(n + 1, real(0.5))], 0, 2), 1),
        *ks.top_k(ks.Graph(YARD, (whole(0), whole(0)), (2, 0), moves=whole(8), diagonal_cost=real(1.5)), 2),
        *ks.sample(graph, whole(3), max_cost=whole(5), seed=whole(1)),
        *(path for answer in ks.one_to_many(graph, [whole(1), 2], k=whole(2)) for path in answer.plans),
    ]
    bounds = [step.lower_bound for step in ks.estimate(graph, [layer], max_iterations=whole(2), **estimates)]
    return [(path.cost, path.vertices) for path in paths], bounds, list(ks.count(graph, quality=real(2.5)))


@pytest.mark.parametrize(
    ("whole", "real"), [(np.int64, np.float64), (np.uint32, np.float32), (np.int32, np.float16), (int, Fraction)]
)
def test_they_give_the_same_answers(whole, real):
    assert answers(whole, real) == answers(int, float)
