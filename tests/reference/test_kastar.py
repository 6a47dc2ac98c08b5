"""kA*, against the core and against brute force."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch import reference
from planning_ksearch.reference import kastar
from tests.graphs.brute_paths import distances_to, replay
from tests.reference.graphs import edge_lists, guided_graph, seeds, successors_of, thorough, vertices
from tests.search.topk.tasks import roads

MIN = [{"update": "lazy"}, {"update": "eager"}]
OTHERS = [{"aggregate": name} for name in ("max", "mean", "median", "projection")]


def costs(answers):
    return {answer.index: (answer.goal, answer.status, [plan.cost for plan in answer.plans]) for answer in answers}


@thorough
@given(edge_lists, st.lists(vertices, min_size=1, max_size=4), st.booleans(), seeds)
def test_random_graphs(edges, goals, consistent, seed):
    graph = guided_graph(edges, None, consistent, random.Random(seed))
    distances = [distances_to(edges, goal).get(0) for goal in goals]
    expected = {
        i: (goals[i], "unsolvable", []) if cost is None else (goals[i], "solved", [cost])
        for i, cost in enumerate(distances)
    }
    for options in MIN + OTHERS * consistent:
        results, core = reference.ka_star(graph, goals, **options), ks.one_to_many(graph, goals, **options)
        answers = list(results)
        assert costs(answers) == costs(core) == expected
        assert len(answers) == len(goals) and results.status == core.status
        for answer in answers:
            for path in answer.plans:
                assert (replay(successors_of(edges), path), path.vertices[-1]) == (path.cost, answer.goal)


@pytest.mark.parametrize("heuristic", ["auto", "lmcut", lambda state, goal: 0])
def test_a_state_may_answer_several_goals(heuristic):
    task = roads("a b 2, b c 3, a c 6, d a 1", "a", "c")
    goals = ["(at c)", "(at d)", "(or (at b) (at c))", "(at b)", "(at a)"]
    expected = sorted(ks.one_to_many(task, goals), key=lambda answer: answer.index)
    for problem in ((task, goals), (ks.state_space(task, goals=goals),)):
        answers = sorted(reference.ka_star(*problem, heuristic=heuristic), key=lambda answer: answer.index)
        assert answers == expected
        assert answers[1].reason == expected[1].reason is not None


@pytest.mark.parametrize(("update", "renewed"), [("lazy", 1), ("eager", 28)])
def test_lazy_updating_renews_only_the_keys_that_come_up(update, renewed, monkeypatch):
    keys = []
    monkeypatch.setitem(kastar.AGGREGATIONS, "min", lambda estimates: keys.append(estimates) or min(estimates))
    star = ks.Graph(lambda v: [(n, n) for n in range(1, 30)] * (v == 0), 0)
    assert [answer.goal for answer in reference.ka_star(star, [1, 2], update=update)] == [1, 2]
    assert sum(len(estimates) == 1 for estimates in keys) == renewed


def test_a_dead_end_for_one_goal_does_not_lower_the_key():
    edges = [(0, 1, 5), (0, 2, 1), (2, 1, 1), (2, 3, 90), (0, 3, 50)]
    graph = ks.Graph(successors_of(edges), 0, heuristic=lambda v, t: distances_to(edges, t).get(v), consistent=True)
    for options in OTHERS:
        assert costs(reference.ka_star(graph, [1, 3], **options)) == {0: (1, "solved", [2]), 1: (3, "solved", [50])}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"aggregate": "max", "update": "lazy"}, "antitone"),
        ({"aggregate": "sum"}, "Corollary 3"),
        ({"aggregate": "mean", "heuristic": "lmcut"}, "needs consistent heuristics"),
        ({"update": "never"}, "unknown update"),
        ({"goals": None}, "no goals"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ks.OptionError, match=message):
        reference.ka_star(roads("a b 1", "a", "b"), **{"goals": ["(at b)"]} | options)
