"""The worked examples of the K* and BELA* papers."""

import pytest

import planning_ksearch as ks
from tests.search.topk.tasks import roads, route

pytestmark = pytest.mark.parametrize(
    ("algorithm", "heuristic"),
    [(a, h) for a in ("bela", "kstar", "ma") for h in ("blind", "hmax", "lmcut") if (a, h) != ("bela", "lmcut")],
)


def best(task, k, algorithm, heuristic):
    plans = ks.top_k(task, k, algorithm=algorithm, heuristic=heuristic, keep_all_actions=True)
    return [(plan.cost, route(plan)) for plan in plans]


def test_k_star_table_1(algorithm, heuristic):
    task = roads("s0 s1 3, s0 s2 5, s1 s2 4, s1 s6 7, s2 s1 1, s2 s4 1, s4 s2 1, s4 s6 1", "s0", "s6")
    found = best(task, 9, algorithm, heuristic)
    assert [cost for cost, _ in found] == [7, 9, 9, 10, 11, 11, 12, 13, 13]
    assert sorted(found[:7]) == [
        (7, "s0 s2 s4 s6"),
        (9, "s0 s1 s2 s4 s6"),
        (9, "s0 s2 s4 s2 s4 s6"),
        (10, "s0 s1 s6"),
        (11, "s0 s1 s2 s4 s2 s4 s6"),
        (11, "s0 s2 s4 s2 s4 s2 s4 s6"),
        (12, "s0 s2 s1 s2 s4 s6"),
    ]


def test_bela_star_figure_3(algorithm, heuristic):
    task = roads("s0 s1 3, s0 s2 2, s1 s1 2, s1 s2 1, s1 s4 1, s2 s3 1, s2 s4 3, s3 s2 2", "s0", "s4")
    assert best(task, 3, algorithm, heuristic) == [(4, "s0 s1 s4"), (5, "s0 s2 s4"), (6, "s0 s1 s1 s4")]


def test_bela_star_figure_2b_juxtaposes_sidetracks(algorithm, heuristic):
    task = roads("s a 1, a b 2, b c 4, c d 1, d t 2, a e 1, e b 2, c f 2, f d 1", "s", "t")
    assert best(task, 9, algorithm, heuristic) == [
        (10, "s a b c d t"),
        (11, "s a e b c d t"),
        (12, "s a b c f d t"),
        (13, "s a e b c f d t"),
    ]


def test_bela_star_figure_4_makes_a_centroid_of_a_tree_edge(algorithm, heuristic):
    task = roads("s a 4, s b 4, s c 4, a d 1, b d 1, c e 1, d e 1, e t 4", "s", "t")
    assert sorted(best(task, 9, algorithm, heuristic)) == [(9, "s c e t"), (10, "s a d e t"), (10, "s b d e t")]


def test_plans_may_pass_through_the_goal(algorithm, heuristic):
    assert best(roads("s t 1, t s 2", "s", "t"), 2, algorithm, heuristic) == [(1, "s t"), (4, "s t s t")]
