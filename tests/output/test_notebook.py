"""What a notebook shows."""

import html
import re

import pytest

import planning_ksearch as ks
from tests.search.topk.tasks import COURIER

ERRANDS = ["(at books school)", "(at books harbour)"]


@pytest.fixture(scope="module")
def task():
    return ks.load(COURIER / "p01.pddl")


def shown(result):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", result._repr_html_())).split())


def test_a_plan_and_a_summary():
    plans = [ks.Plan(3, ("walk", "pay")), ks.Plan(4, ("pay",))]
    assert shown(plans[0]) == "Cost 3, 2 steps 1 walk 2 pay"
    assert shown(ks.summarize(plans)) == "The actions of 2 plans plans action 2 pay 1 walk"
    assert shown(ks.summarize([])) == "The actions of 0 plans plans action"


def test_a_long_plan_is_cut_short():
    assert shown(ks.Plan(1, ("go",) * 1200)).endswith("200 go And 1,000 more.")


def test_a_goals_answer(task):
    [answer] = ks.one_to_many(task, ERRANDS[:1])
    assert shown(answer).startswith("(at books school): solved Cost 6, 3 steps 1 pick-up books depot")


def test_a_recognition_has_the_likeliest_goal_first(task):
    text = shown(ks.recognize(task, ERRANDS, ["pick-up books depot", "drive depot market"]))
    assert re.search(r"goal 1 0\.731 7 8 .*\(at books harbour\) 2 0\.269 7 6 .*\(at books school\)$", text)


def test_an_estimated_plan(task):
    *_, best = ks.estimate(task, [lambda action: (action.cost, 2 * action.cost)])
    assert shown(best).startswith("This plan truly costs 13 to 26. No plan costs less than 13. Cost 13")


def test_names_stay_text():
    name = "<img src=x>&amp;"
    graph = ks.Graph(lambda vertex: [(name, 1)], source="a", target=name)
    path, [answer] = next(ks.top_k(graph)), ks.one_to_many(graph, [name])
    for result in (path, answer, ks.Plan(1, (name,)), ks.summarize([path])):
        assert name in shown(result) and "<img" not in result._repr_html_()
