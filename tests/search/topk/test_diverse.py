"""Diverse plans against the best choice among all plans."""

import itertools
import json
import random
from collections import Counter

import networkx as nx
import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.tuning import Allowance
from planning_ksearch.search.topk.diverse import choice
from tests.search.topk.tasks import COURIER, roads, route, switches
from tests.search.topk.test_random_tasks import seeded
from tests.support.plan_sets import Case, bag, distance

EXAMPLES = 14


def spread(plans, measure=distance):
    return min(itertools.starmap(measure, itertools.combinations(plans, 2)), default=None)


def can_spread(plans, optimum, k, beyond, measure=distance):
    """Whether k of the plans, one of them optimal, are all farther apart than `beyond`."""

    def extend(missing, rest):
        return not missing or any(
            extend(missing - 1, [other for other in rest[i + 1 :] if measure(actions, other[1]) > beyond])
            for i, (cost, actions) in enumerate(rest)
            if missing < k or cost == optimum
        )

    return extend(k, sorted(plans))


def check(case, share, loopless=False):
    """`share` of the best spread is reached."""
    k, infinite = case.rng.choice([2, 3, 4]), not loopless and case.infinite_costs()
    multisets = {
        bag(actions): (cost, actions) for cost, actions in case.plans("loops" if loopless else "free cycles")[::-1]
    }
    assume(len(multisets) < 120)
    results = ks.diverse(case.task, k, loopless=loopless, allow_padding=True, **case.options)
    plans = list(results)
    case.check_valid(plans, loopless)
    assert len({bag(plan.actions) for plan in plans}) == len(plans) == (k if infinite else min(k, len(multisets)))
    assert results.status == ("solved" if len(plans) == k else "exhausted")
    assert plans[0].cost == case.optimum
    assert plans[-1].cost <= case.bound
    assert results.spread == pytest.approx(spread([plan.actions for plan in plans]))
    if share and len(plans) == k and not infinite:
        assert not can_spread(multisets.values(), case.optimum, k, results.spread / share + 1e-9)
    return Counter(name for name, value in results.statistics.details.items() if value)


def test_nearly_the_best_spread():
    @seeded(EXAMPLES)
    def run(seed):
        case = Case(seed)
        check(case, 0.9, loopless=seed % 4 == 0 and not case.options["using"])

    run()


@pytest.mark.usefixtures("impatient")
class TestWithEveryTechnique:
    def test_nearly_the_best_spread(self):
        seen = Counter()

        @seeded(EXAMPLES)
        def run(seed):
            seen.update(check(Case(seed, constraints=0.2), 0.9))

        run()
        assert seen["symmetries"] >= 2

    def test_a_part_of_the_graph_still_gives_k_plans_if_there_are_so_many(self, tune):
        tune(top_k={"diverse_exploring": Allowance(0, 0), "diverse_swapping": Allowance(0, 1_000_000)})
        seen = Counter()

        @seeded(EXAMPLES)
        def run(seed):
            seen["partly"] += "whole_graph" not in check(Case(seed), 0)

        run()
        assert seen["partly"] >= 4


def test_far_plans_are_found_in_a_graph_too_large_to_explore(tune):
    """Each of 40 lamps is lit by hand or by foot, and the goal does not tell how."""
    tune(top_k={"diverse_exploring": Allowance(0, 1_000_000), "diverse_swapping": Allowance(0, 1_000_000)})
    action = "(:action {} :parameters (?s) :precondition (not (on ?s)) :effect (on ?s))"
    domain = f"(define (domain switches) (:predicates (on ?s) (magic)) {action.format('hand')} {action.format('foot')})"
    plans = ks.diverse(ks.load(domain, switches(40)[1]), 2, quality=1, heuristic="lmcut")
    assert [plan.cost for plan in plans] == [40, 40]
    assert (plans.spread, plans.statistics.details["whole_graph"]) == (1, False)


def test_a_free_cycle_pads_no_plan_while_there_are_others():
    task = roads("s a 1, a b 0, b a 0, a t 1, a c 1, c t 0", "s", "t")
    assert sorted(map(route, ks.diverse(task, 2))) == ["s a c t", "s a t"]


def test_the_bound_is_quality_one_point_two_unless_one_is_given():
    task = roads("s t 10, s a 6, a t 6, s b 6, b t 7", "s", "t")
    assert [plan.cost for plan in ks.diverse(task, 3)] == [10, 12]
    assert [plan.cost for plan in ks.diverse(task, 3, max_cost=13)] == [10, 12, 13]
    for plans, status in (
        (ks.diverse(task, 3, max_cost=9), "solved"),
        (ks.diverse(roads("t s 1", "s", "t"), 3), "unsolvable"),
    ):
        assert (list(plans), plans.status, plans.spread) == ([], status, None)


def test_a_limit_leaves_the_best_choice_so_far(monkeypatch):
    def stop(*arguments):
        raise LimitReached("timeout")

    monkeypatch.setattr(choice.Choice, "swap", stop)
    plans = ks.diverse(ks.load(COURIER / "p01.pddl"), 3, quality=2)
    assert (len(list(plans)), plans.status) == (3, "timeout")


def test_on_a_map_paths_differ_in_their_edges(tmp_path):
    (tmp_path / "open.map").write_text("type octile\nheight 9\nwidth 9\nmap\n" + ".........\n" * 9)
    paths = ks.diverse(ks.Graph(tmp_path / "open.map", (0, 0), (8, 8), moves=4), 2, quality=1)
    first, second = paths
    assert (paths.spread, set(first.edges) & set(second.edges)) == (1, set())


def test_a_users_metric_reaches_half_of_the_best_spread():
    def places(a, b):
        return sum(x != y for x, y in itertools.zip_longest(a, b))

    @seeded(EXAMPLES // 2)
    def run(seed):
        case = Case(seed, zero_costs=False)
        every = case.plans()
        assume(len(every) < 150)
        results = ks.diverse(
            case.task, 3, distance=lambda a, b: places(a.actions, b.actions), allow_padding=True, **case.options
        )
        plans = list(results)
        case.check_valid(plans)
        assert (plans[0].cost, len(plans)) == (case.optimum, min(3, len({actions for _, actions in every})))
        assert results.spread == spread([plan.actions for plan in plans], places)
        assert len(plans) < 3 or not can_spread(every, case.optimum, 3, 2 * results.spread, places)

    run()


def test_a_users_distance_among_more_plans_than_it_can_be_asked_about():
    task = ks.load(*switches(8))
    plans = list(ks.diverse(task, 8, distance=lambda a, b: int(a.actions[0] != b.actions[0])))
    assert len({plan.actions[0] for plan in plans}) == 8
    with pytest.warns(UserWarning, match="tells only 1 of"):
        assert len(list(ks.diverse(task, 2, distance=lambda a, b: 0))) == 1


@pytest.mark.parametrize("answer", [-1, None, "far", float("nan")])
def test_a_distance_that_is_no_number_is_refused(answer):
    graph = ks.Graph(nx.MultiDiGraph([("s", "t"), ("s", "t")]), "s", "t")
    with pytest.raises(ks.OptionError, match="distance must be a number"):
        list(ks.diverse(graph, 2, distance=lambda a, b: answer))


def test_the_command_shows_how_each_plan_differs_from_the_first(capsys, tmp_path):
    words = ["diverse", str(COURIER / "p01.pddl"), "-k", "3", "--quality", "2"]
    assert cli.run([*words, "--json", "--summary", "--dot", str(tmp_path / "plans.dot")]) == 0
    answer = json.loads(capsys.readouterr().out)
    first = answer["plans"][0]["actions"]
    for plan in answer["plans"]:
        assert Counter(first) - Counter(plan["removed"]) + Counter(plan["added"]) == Counter(plan["actions"])
        assert plan["distance"] == pytest.approx(distance(first, plan["actions"]))
    assert answer["spread"] == pytest.approx(spread([plan["actions"] for plan in answer["plans"]]))
    assert "summary" in answer
    assert (tmp_path / "plans.dot").read_text().startswith("digraph")
    assert cli.run(words) == 0
    printed = capsys.readouterr()
    assert printed.out.count(";   + (") == sum(len(plan["added"]) for plan in answer["plans"]) > 0
    assert f"3 plans with spread {answer['spread']:.2f}" in printed.err


def test_the_slack_goes_into_other_routes_and_not_only_into_loops():
    grid, rng = nx.grid_2d_graph(60, 60), random.Random(1)
    nx.set_edge_attributes(grid, {edge: rng.randint(10, 1000) for edge in grid.edges}, "weight")
    paths = ks.diverse(ks.Graph(grid, (0, 0), (59, 59)), 3)
    assert len(list(paths)) == 3
    assert paths.spread > 0.8
