"""The graph of many plans, as text and as a picture."""

import json
import re
import shutil
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.topk.tasks import COURIER, switches

needs_graphviz = pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz is not installed")


def read(dot):
    """Each way through the graph: its actions, its detours together, and whether all of it is blue."""
    edges, ends = defaultdict(list), dict(re.findall(r'(n\d+) \[shape=doublecircle(?:, xlabel="\+(\d+)")?', dot))
    pattern = r'(n\d+) -> (n\d+) \[label="  (\w+)(?:\\l  (?:in \d+ plans?)?(?:, )?(?:cost \+(\d+))?)?\\l"(, color)?'
    for source, *rest in re.findall(pattern, dot):
        edges[source].append(rest)

    def ways(node):
        if node in ends:
            yield (), int(ends[node] or 0), True
        for target, action, detour, blue in edges[node]:
            for actions, more, all_blue in ways(target):
                yield (action, *actions), int(detour or 0) + more, bool(blue) and all_blue

    return list(ways(re.search(r'(n\d+) \[xlabel="start"', dot)[1]))


@settings(derandomize=True, deadline=None)
@given(st.dictionaries(st.lists(st.sampled_from("abc"), max_size=4).map(tuple), st.integers(0, 3), min_size=1))
def test_its_ways_are_the_plans_and_their_detours_add_up_to_the_costs(costs):
    dot = ks.to_dot([ks.Plan(cost, actions) for actions, cost in costs.items()])
    best = min(costs, key=costs.get)
    assert sorted((actions, costs[best] + detours) for actions, detours, _ in read(dot)) == sorted(costs.items())
    assert max((actions for actions, _, blue in read(dot) if blue), key=len) == best
    assert f"costs {costs[best]}." in dot


def test_a_choice_says_how_many_plans_take_it():
    dot = ks.to_dot([ks.Plan(2, ("a", "b")), ks.Plan(3, ("a", "c")), ks.Plan(7, ("d",))])
    assert " a\\l  in 2 plans\\l" in dot
    assert " c\\l  in 1 plan, cost +1\\l" in dot and " d\\l  in 1 plan, cost +5\\l" in dot


def test_the_extra_cost_is_marked_on_the_detour_and_not_on_a_step_of_the_best_plan():
    dot = ks.to_dot([ks.Plan(2, ("load", "fuel", "go")), ks.Plan(5, ("fuel", "load", "stray", "go"))])
    assert " stray\\l  cost +3\\l" in dot and dot.count("+3") == 1


def test_an_order_that_costs_more_is_marked_where_it_is_chosen():
    assert " b\\l  in 1 plan, cost +3\\l" in ks.to_dot([ks.Plan(2, ("a", "b")), ks.Plan(5, ("b", "a"))])


@needs_graphviz
@pytest.mark.process
@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_a_pictures_name_gets_a_picture(tmp_path, name, start):
    for _ in range(2):  # the second replaces the first
        assert cli.run(["topk", str(COURIER / "p01.pddl"), "-k", "3", "--dot", str(tmp_path / name)]) == 0
        assert (tmp_path / name).read_bytes().startswith(start)


@needs_graphviz
@pytest.mark.process
def test_a_picture_keeps_to_the_plans_that_fit_and_says_so(tmp_path, capsys):
    (task := tmp_path / "task.pddl").write_text("\n".join(switches(10)))
    assert cli.run(["topk", str(task), "-k", "3000", "--dot", str(tmp_path / "a.svg")]) == 0
    [drawn] = re.findall(r"shows only the first ([\d,]+) of 3,000 plans", capsys.readouterr().err)
    assert f"The first {drawn} of 3,000 plans" in (tmp_path / "a.svg").read_text()


def test_without_graphviz_a_picture_is_refused_before_the_search(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cli.run(["topk", str(COURIER / "p01.pddl"), "--dot", str(tmp_path / "a.png"), "--json"]) == 2
    answer = json.loads(capsys.readouterr().out)
    assert "needs Graphviz" in answer["error"] and not answer.get("plans")
    assert list(tmp_path.iterdir()) == []
    assert "Install Graphviz" in ks.to_dot([ks.Plan(1, ("a",))])._repr_html_()


@needs_graphviz
@pytest.mark.process
def test_a_notebook_draws_it_and_names_stay_text():
    html = ks.to_dot([ks.Plan(1, ('<b>&lt; "x" \\N',))])._repr_html_()
    assert html.startswith("<svg") and "&lt;b&gt;&amp;lt; &quot;x&quot; \\N" in html
