"""What the Python interface promises, apart from the plans being right."""

import itertools
import math
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from scipy.stats import chisquare

import planning_ksearch as ks
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run
from tests.search.topk.tasks import COURIER, roads, route, switches


def test_the_search_is_lazy_and_resumes():
    for algorithm in ("bela", "kstar", "ma"):
        plans = ks.top_k(ks.load(*switches(10, shortcut=True)), algorithm=algorithm, heuristic="blind")
        assert next(plans).actions == ("wish",)
        assert (plans.status, plans.statistics.expanded < 10) == ("running", True)
        assert next(plans).cost == 10
        assert plans.statistics.expanded > 1000
        plans.close()
        assert (list(plans), plans.status) == ([], "closed")


@pytest.mark.parametrize("quality", [1.1, "1.1", Fraction(11, 10)])
def test_quality_is_inclusive_and_exact(quality):
    task = roads("s t 10, s a 1, a t 10, s b 2, b t 10", "s", "t")
    assert [plan.cost for plan in ks.top_k(task, quality=quality)] == [10, 11]


def test_decimal_costs_tie_exactly():
    plans = ks.top_k(roads("s a 0.1, a t 0.2, s t 0.3", "s", "t"), max_cost=0.3)
    assert [plan.cost for plan in plans] == [Fraction(3, 10)] * 2


@pytest.mark.parametrize(
    ("options", "count", "status"),
    [
        ({"k": 2}, 2, "solved"),
        ({"k": 3}, 2, "exhausted"),
        ({}, 2, "exhausted"),
        ({"max_cost": 100}, 2, "solved"),
        ({"max_cost": 1, "k": 3}, 1, "solved"),
        ({"max_cost": 0.5}, 0, "solved"),
    ],
)
def test_status(options, count, status):
    plans = ks.top_k(roads("s t 1, s a 1, a t 1", "s", "t"), **options)
    assert (len(list(plans)), plans.status) == (count, status)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"k": 0}, "at least 1"),
        ({"k": 1.5}, "whole number"),
        ({"quality": 0.9}, "at least 1"),
        ({"max_cost": math.nan}, "at least 0"),
        ({"algorithm": "dfs"}, "choose from"),
        ({"heuristic": "ff"}, "choose from"),
        ({"algorithm": "bela", "heuristic": "lmcut"}, "needs a consistent heuristic"),
        ({"algorithm": "ma", "loopless": True}, "cannot use ma"),
        ({"algorithm": "eppstein"}, "explicit graph"),
        ({"unordered": True, "filter": bool}, "one ordering"),
        ({"memory_limit": "lots"}, "500M"),
        ({"heuristic": lambda state: -1}, "at least 0"),
    ],
)
def test_refusals_give_the_reason(options, reason):
    with pytest.raises(ks.OptionError, match=reason):
        list(ks.top_k(roads("s t 1", "s", "t"), **options))


def test_overflow_is_an_error():
    cost = 2**55
    with pytest.raises(ks.InputError, match="overflow"):
        list(ks.top_k(roads(f"s t {cost}, t s {cost}", "s", "t"), 100))


def test_filter_counts_only_accepted_plans():
    task = roads("s t 1, t s 1, s a 2, a t 2", "s", "t")
    plans = ks.top_k(task, 3, filter=lambda plan: "drive s a" in plan.actions)
    assert sorted(map(route, plans)) == ["s a t", "s a t s t", "s t s a t"]


def test_loopless_ends_and_does_not_drown():
    clique = ", ".join(f"x{i} x{j} 0" for i, j in itertools.permutations(range(12), 2))
    task = roads(f"s hub 1, hub x0 0, x0 hub 0, {clique}, hub t 1, s t 1000000", "s", "t")
    plans = ks.top_k(task, 10, loopless=True)
    assert (list(map(route, plans)), plans.status) == (["s hub t", "s t"], "exhausted")


def test_unordered_does_not_list_orderings():
    plans = ks.top_k(ks.load(*switches(13)), 5, unordered=True)
    assert ([plan.cost for plan in plans], plans.status) == ([13], "exhausted")


def test_counts_outgrow_64_bits():
    [row] = ks.count(ks.load(*switches(40)), time_limit=60)
    assert row.count == math.factorial(40)


def test_symmetric_plans_are_real_and_distinct():
    plans = list(ks.sample(ks.load(*switches(40)), 50, time_limit=60))
    assert len(set(plans)) == 50
    assert all(sorted(plan.actions) == sorted(f"flip s{i}" for i in range(40)) for plan in plans)


def test_sampling_is_uniform_and_seeded():
    # A walk that chose each step uniformly would take the direct road a third of the time.
    task = roads("s t 3, s a 1, s b 1, a b 1, b a 1, a t 1, b t 1, t s 1", "s", "t")
    everything = set(ks.top_k(task, max_cost=6))
    drawn = Counter(
        plan for seed in range(400) for plan in ks.sample(task, 3, max_cost=6, seed=seed, heuristic="blind")
    )
    assert set(drawn) == everything
    assert chisquare(list(drawn.values())).pvalue > 0.01
    assert list(ks.sample(task, 3, max_cost=6, seed=7)) == list(ks.sample(task, 3, max_cost=6, seed=7))


def test_an_infinite_set_cannot_be_sampled():
    with pytest.raises(ks.OptionError, match="infinitely many plans cost 1"):
        list(ks.sample(roads("s t 1, t a 0, a t 0", "s", "t"), 3))


def test_dot_has_exactly_the_plans_and_keeps_names_as_text():
    dot = ks.to_dot([ks.Plan(2, ("a", 'say "x"')), ks.Plan(2, ("b", 'say "x"'))])
    assert dot.count("->") == 3
    assert 'label="  say \\"x\\"\\l"' in dot


def test_threads_do_not_interfere():
    task = ks.load(COURIER / "p01.pddl")
    alone = list(ks.top_k(task, 2000))
    together = threading.Barrier(4)

    def search(time_limit):
        together.wait()
        plans = ks.top_k(task, 2000, time_limit=time_limit)
        return list(plans), plans.status

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(search, [None, 0, None, None]))
    assert results == [(alone, "solved"), ([], "timeout"), (alone, "solved"), (alone, "solved")]


@pytest.mark.parametrize(
    ("limit", "status"),
    [({"time_limit": 1.5}, "timeout"), pytest.param({"memory_limit": "40M"}, "memout", marks=pytest.mark.process)],
)
@pytest.mark.parametrize("algorithm", ["bela", "kstar", "ma"])
def test_a_limit_keeps_the_plans_proved(algorithm, limit, status):
    plans = ks.top_k(ks.load(*switches(40, shortcut=True)), 2, algorithm=algorithm, heuristic="blind", **limit)
    assert ([plan.actions for plan in plans], plans.status) == ([("wish",)], status)


def test_ctrl_c_in_a_callback_propagates_and_sets_the_status():
    def heuristic(state):
        raise KeyboardInterrupt

    plans = ks.top_k(roads("s t 1", "s", "t"), heuristic=heuristic)
    with pytest.raises(KeyboardInterrupt):
        next(plans)
    assert plans.status == "interrupted"


def test_keeping_all_actions_keeps_the_irrelevant_and_the_idle():
    domain = """(define (domain d) (:predicates (done) (tune))
      (:action finish :precondition (not (done)) :effect (done))
      (:action whistle :precondition (and (done) (not (tune))) :effect (tune))
      (:action wait :precondition (done) :effect (and (not (done)) (done))))"""
    task = ks.load(domain, "(define (problem p) (:domain d) (:init) (:goal (done)))")
    assert [plan.actions for plan in ks.top_k(task, 9)] == [("finish",)]
    everything = {plan.actions for plan in ks.top_k(task, max_cost=2, keep_all_actions=True)}
    assert everything == {("finish",), ("finish", "whistle"), ("finish", "wait")}


def test_a_limit_holds_over_many_short_calls_into_the_core():
    instance = ks.load(*switches(10))._prepare(Run())
    heuristic, start, spent = instance.heuristic("hmax"), instance.space.initial_state(), Budget(time_limit=0)
    with pytest.raises(ks.LimitReached):
        for _ in range(500_000):
            heuristic.evaluate([start], spent)
