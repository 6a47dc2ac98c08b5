"""Diverse plans without padding, against the definition of padding on whole state spaces."""

import json
import pickle
import random
from collections import Counter
from functools import partial

import networkx as nx
import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch import cli, planners
from planning_ksearch.runtime.tuning import Allowance
from tests.search.topk import test_overlapping_names as overlapping
from tests.search.topk.tasks import ROADS, haul, roads, roads_problem, route
from tests.search.topk.test_diverse_unproved import SHORT_ROUNDS
from tests.search.topk.test_random_tasks import seeded
from tests.search.topk.test_unproved import turns
from tests.support.adl import random_task
from tests.support.brute_force import errands_task, symmetric_task
from tests.support.plan_sets import Case, bag, compared, is_padded, random_comparison
from tests.symbolic.conftest import inline  # noqa: F401

pytestmark = pytest.mark.usefixtures("inline")
MODES = [{"quick": True}, {"suboptimality": 3}, {"anytime": True}]
KINDS = {
    "adl": random_task,
    "symmetric": symmetric_task,
    "varying costs": partial(symmetric_task, varying_costs=True),
    "errands": lambda seed, zero_costs: errands_task(seed, varying_costs=seed % 2),
}


def check(case, **mode):
    """Padded plans are marked, and are added only once every multiset without padding is taken."""
    loopless = case.rng.random() < 0.25 and not case.options["using"]
    compare = random_comparison(case) if case.rng.random() < 0.4 else []
    every = case.plans("loops" if loopless else "free cycles", max_steps=3_000)
    unpadded = [(cost, bag(compared(compare, steps))) for cost, steps in every if not is_padded(case.space, steps)]
    k = max(1, len({each for _, each in unpadded}) + case.rng.choice([-1, 0, 0, 1, 2]))
    assume(k < 25)
    plans = list(results := ks.diverse(case.task, k, loopless=loopless, compare=compare, **case.options, **mode))
    case.check_valid(plans, loopless)
    assert [plan.padded for plan in plans] == [is_padded(case.space, plan.actions) for plan in plans]
    bags = [bag(compared(compare, plan.actions)) for plan in plans]
    assert len(set(bags)) == len(plans) and plans[-1].cost <= case.bound
    assert results.status == ("solved" if len(plans) == k else "exhausted")
    if len(plans) < k:
        assert set(bags) >= {bag(compared(compare, steps)) for _, steps in every}
    if not mode or "anytime" in mode:
        assert plans[0].cost == case.optimum
        # The optimal plan stays even where all of them are padded.
        optional = plans if any(cost == case.optimum for cost, _ in unpadded) else plans[1:]
        if any(plan.padded for plan in optional):
            assert set(bags) >= {each for _, each in unpadded}
    return Counter(padded=any(plan.padded for plan in plans), symmetries="symmetries" in results.statistics.details)


@pytest.mark.parametrize("kind", KINDS)
def test_padded_plans_come_last_and_are_marked(kind, tune):
    tune(top_k={"diverse_swapping": Allowance(0, 10_000_000)})
    seen = Counter()

    @seeded(10)
    def run(seed):
        seen.update(check(Case(seed, slacks=(1, 2, 3, 4), make=KINDS[kind])))

    run()
    assert seen["padded"]


@pytest.mark.usefixtures("impatient")
class TestWithEveryTechnique:
    def test_padded_plans_come_last_and_are_marked(self, tune):
        tune(top_k={"diverse_swapping": Allowance(0, 10_000_000)})
        seen = Counter()

        @seeded(10)
        def run(seed):
            seen.update(check(Case(seed, slacks=(2, 3, 4), constraints=0.2, make=symmetric_task)))

        run()
        assert seen["symmetries"] and seen["padded"]


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_each_mode_marks_its_plans(mode, tune):
    tune(top_k=SHORT_ROUNDS | {"diverse_swapping": Allowance(0, 10_000_000)})

    @seeded(6)
    def run(seed):
        case = Case(seed, slacks=(1, 2, 3), make=KINDS[random.Random(seed).choice(list(KINDS))])
        assume("suboptimality" not in mode or case.bound <= 3 * case.optimum)
        with turns(seed):
            check(case, **mode)

    run()


@seeded(10)
def test_a_step_applies_if_any_schema_of_its_name_does(seed):
    edges, goals = overlapping.random_automaton(seed)

    def is_left(steps, removed):
        states = {0}
        for place, step in enumerate(steps):
            onwards = {at: {to for start, name, _, to in edges if (start, name) == (at, step)} for at in states}
            if place != removed:
                states = set().union(*(targets or [at] * (place > removed) for at, targets in onwards.items()))
        return bool(states & set(goals))

    for plan in ks.diverse(overlapping.automaton(edges, goals), 6, max_cost=overlapping.BOUND, **overlapping.ALL):
        assert plan.padded == any(is_left(plan.actions, removed) for removed in range(len(plan.actions)))


@pytest.mark.parametrize("mode", [{}, {"loopless": True}, *MODES], ids=str)
def test_two_routes_are_chosen_before_a_parcel_is_unloaded_and_loaded_again(mode):
    plans = list(ks.diverse(ks.load(*haul(3)), 3, max_cost=30, **mode))
    assert [(plan.cost, plan.padded) for plan in plans[:2]] == [(26, False), (26, False)]
    assert plans[2].padded is True


def test_with_padding_allowed_the_spread_is_larger_and_the_plans_are_still_marked():
    plain, padded = (ks.diverse(ks.load(*haul(3)), 2, max_cost=30, allow_padding=allow) for allow in (False, True))
    assert [[plan.padded for plan in plans] for plans in (plain, padded)] == [[False, False], [False, True]]
    assert plain.spread == 0.4 < padded.spread


def test_too_few_plans_without_padding_are_proved_without_listing_their_orders():
    plans = ks.diverse(ks.load(*haul(7)), 3, max_cost=36)
    assert [plan.padded for plan in plans] == [False, False, True]
    assert plans.statistics.details["padding_unavoidable"] is True


def test_an_order_without_padding_is_found_among_padded_orders_of_the_same_steps():
    """`light` is needless if `match` comes before `read`, but not if it comes last."""
    domain = """(define (domain lamp) (:predicates (lit) (read) (warm))
      (:action light :effect (lit)) (:action match :effect (and (lit) (warm)))
      (:action read :precondition (lit) :effect (read)))"""
    task = ks.load(domain, "(define (problem p) (:domain lamp) (:init) (:goal (and (read) (warm))))")
    plans = list(ks.diverse(task, 3, max_cost=3))
    assert [plan.actions for plan in plans if not plan.padded] == [("match", "read"), ("light", "read", "match")]


def test_without_the_work_for_that_proof_nothing_is_claimed(tune):
    tune(top_k={"diverse_swapping": Allowance(0, 1_000), "diverse_listing": Allowance(0, 1_000)})
    plans = ks.diverse(ks.load(*haul(3)), 3, max_cost=30)
    assert [plan.padded for plan in plans] == [False, False, True]
    assert plans.statistics.details["padding_unavoidable"] is False


def test_a_step_that_the_user_demands_is_not_needless():
    plans = ks.diverse(roads("s t 1, s x 1, x s 1", "s", "t"), 2, max_cost=5, using=["drive s x"])
    assert [(route(plan), plan.padded) for plan in plans] == [("s x s t", False), ("s x s x s t", True)]


def test_the_first_plan_is_optimal_even_if_it_must_be_padded():
    domain = """(define (domain fares) (:predicates (pass) (there)) (:functions (total-cost))
      (:action buy :effect (and (pass) (increase (total-cost) 1)))
      (:action ride :effect (and (there) (when (not (pass)) (increase (total-cost) 5)))))"""
    problem = "(define (problem p) (:domain fares) (:init) (:goal (there)) (:metric minimize (total-cost)))"
    plans = list(ks.diverse(ks.load(domain, problem), 2, max_cost=5, keep_all_actions=True))
    assert [(plan.cost, plan.padded) for plan in plans] == [(1, True), (5, False)]


@pytest.mark.parametrize("mode", [{}, *MODES], ids=str)
def test_a_users_distance_cannot_buy_padding(mode):
    def lengths(a, b):
        return abs(len(a.actions) - len(b.actions)) + 0.1 * (set(a.actions) != set(b.actions))

    task = ks.load(*haul(2))
    for allow, marks in ((False, [False, False]), (True, [False, True])):
        plans = ks.diverse(task, 2, max_cost=28, distance=lengths, allow_padding=allow, **mode)
        assert [plan.padded for plan in plans] == marks


@seeded(25)
def test_paths_are_judged_like_the_plans_of_the_same_roads(seed):
    rng = random.Random(seed)
    edges = [(f"v{a}", f"v{b}", rng.randint(1, 3)) for a in range(5) for b in range(5) if a != b and rng.random() < 0.5]
    assume(edges)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    assume({"v0", "v4"} <= set(graph))
    demands = [edge[:2] for edge in rng.sample(edges, rng.randint(0, min(2, len(edges))))]
    task = roads(", ".join(" ".join(map(str, edge)) for edge in edges), "v0", "v4")
    paths = list(ks.diverse(ks.Graph(graph, "v0", "v4"), 30, max_cost=8, using=demands))
    plans = list(ks.diverse(task, 30, max_cost=8, using=[f"drive {a} {b}" for a, b in demands]))
    assume(len(paths) < 30)
    unpadded = [
        {bag(step.removeprefix("drive ") for step in each.actions) for each in chosen if each.padded is False}
        for chosen in (paths, plans)
    ]
    assert unpadded[0] == unpadded[1] and len(paths) == len(plans)


def test_a_path_that_passes_a_goal_is_padded():
    graph = ks.Graph({"s": {"t1": 1, "a": 2}, "t1": {"t2": 1}, "a": {"t2": 2}, "t2": {}}.get, "s", lambda v: "t" in v)
    assert [path.cost for path in ks.diverse(graph, 2, max_cost=4)] == [1, 4]
    assert [path.padded for path in ks.diverse(graph, 3, max_cost=4)] == [False, True, False]


def test_a_marked_plan_is_the_same_plan():
    task = roads("s t 1, s x 1, x s 1", "s", "t")
    plain, marked = list(ks.top_k(task, 2)), list(ks.diverse(task, 2, max_cost=3))
    assert plain == marked and set(plain) == set(marked) and repr(plain) == repr(marked)
    assert [plan.padded for plan in plain + pickle.loads(pickle.dumps(marked))] == [None, None, False, True]


def test_the_command_and_the_peers_function_mark_padded_plans(capsys, tmp_path):
    files = tmp_path / "domain.pddl", tmp_path / "problem.pddl"
    for file, text in zip(files, (ROADS, roads_problem("s t 1, s x 1, x s 1", "s", "t")), strict=True):
        file.write_text(text)
    words = ["diverse", *map(str, files), "-k", "2", "--max-cost", "3"]
    assert cli.run([*words, "--json"]) == 0
    assert [plan["padded"] for plan in json.loads(capsys.readouterr().out)["plans"]] == [False, True]
    assert cli.run(words) == 0
    printed = capsys.readouterr()
    assert printed.out.count("; padded") == printed.out.count("; plan 2\n; padded") == 1 and "(1 padded)" in printed.err
    assert [plan["padded"] for plan in planners.plan_diverse_agl(*files, 2)["plans"]] == [False, True]
