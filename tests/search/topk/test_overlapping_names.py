"""Where one printed plan stands for several paths, each plan comes once, and costs the work of one."""

import math
import random
from collections import Counter

import pytest

import planning_ksearch as ks
from tests.support.brute_force import cheapest_multisets

BOUND = 6
ALL = {"keep_all_actions": True}  # a loop at one state changes nothing


def automaton(edges, goals):
    """An edge is a source, a name, a cost and a target. Plans start in state 0."""
    actions = "".join(
        f"(:action {name} :precondition (s{a}) :effect (and (not (s{a})) (s{b}) (increase (total-cost) {cost})))"
        for a, name, cost, b in edges
    )
    states = {0, *goals, *(edge[0] for edge in edges), *(edge[3] for edge in edges)}
    domain = f"(define (domain d) (:predicates {' '.join(f'(s{state})' for state in states)}) {actions})"
    goal = " ".join(f"(s{state})" for state in goals)
    problem = f"(define (problem p) (:domain d) (:init (s0)) (:goal (or {goal})) (:metric minimize (total-cost)))"
    return ks.load(domain, problem)


def random_automaton(seed):
    """Only forward edges are free, so that finitely many plans have each cost."""
    rng = random.Random(seed)
    ends = [(rng.randrange(4), rng.randrange(4)) for _ in range(rng.randint(5, 10))]
    costs = rng.choice([[1], [1, 2], [0, 1, 3]])
    edges = [(a, rng.choice("ffg"), max(rng.choice(costs), int(a >= b)), b) for a, b in ends]
    return edges, rng.sample(range(4), 2)


def brute_force(edges, goals, loopless=False):
    runs, plans = {(0, (), (0,))}, set()
    while runs:
        plans |= {ks.Plan(cost, names) for cost, names, states in runs if states[-1] in goals}
        runs = {
            (paid + cost, (*names, name), (*states, b) if loopless else (b,))
            for paid, names, states in runs
            for a, name, cost, b in edges
            if a == states[-1] and paid + cost <= BOUND and not (loopless and b in states)
        }
    return plans


def assert_lists(found, expected):
    found = [plan for plan in found if plan.cost <= BOUND]
    assert [plan.cost for plan in found] == sorted(plan.cost for plan in expected)
    assert set(found) == expected


@pytest.mark.parametrize("seeds", [range(30), range(30, 60)])
def test_against_brute_force(seeds, tune):
    tune(top_k={"duplicates_tolerated": seeds[0] // 10})
    if seeds[0]:
        tune(scheduler={"opening_work": 1000})
    for seed in seeds:
        edges, goals = random_automaton(seed)
        task, plans = automaton(edges, goals), brute_force(edges, goals)
        options = {"max_cost": BOUND, **ALL}
        for algorithm in ("auto", "bela", "kstar"):
            assert_lists(ks.top_k(task, algorithm=algorithm, **options), plans)
        assert_lists(ks.top_k(task, len(plans) + 1, algorithm="ma", heuristic="hmax", **options), plans)
        assert_lists(ks.sample(task, len(plans) + 1, **options), plans)
        assert_lists(ks.top_k(task, loopless=True, **options), brute_force(edges, goals, loopless=True))
        counts = ks.count(task, by_action=True, **options)
        assert {row.cost: row.count for row in counts} == Counter(plan.cost for plan in plans), seed
        assert +Counter(counts.by_action) == Counter(name for plan in plans for name in set(plan.actions)), seed
        multisets = [(plan.cost, tuple(sorted(plan.actions))) for plan in ks.top_k(task, unordered=True, **options)]
        assert sorted(multisets) == cheapest_multisets((plan.cost, plan.actions) for plan in plans), seed
        counts = ks.count(task, unordered=True, **options)
        assert {row.cost: row.count for row in counts} == Counter(cost for cost, _ in multisets), seed
        each = [brute_force(edges, [goal]) for goal in goals]
        k = max(map(len, each)) + 1
        for answer in ks.one_to_many(task, [f"(s{goal})" for goal in goals], k, **ALL):
            assert_lists(answer.plans, each[answer.index])


TWINS = [(a, "f", 1, b) for a in (0, 1) for b in (0, 1)]


def test_plans_with_exponentially_many_paths():
    task = automaton(TWINS, [1])
    assert list(ks.top_k(task, 200, **ALL)) == [ks.Plan(n, ("f",) * n) for n in range(1, 201)]
    assert [row.count for row in ks.count(task, max_cost=200, **ALL)] == [1] * 200
    assert len(set(ks.sample(task, 50, max_cost=200, **ALL))) == 50
    (answer,) = ks.one_to_many(task, ["(s1)"], 200, **ALL)
    assert answer.plans[-1].cost == 200


def test_costs_that_drift_apart():
    """n steps may cost anything from n to 2n."""
    task = automaton([(0, "f", 1, 0), (0, "f", 2, 0), (0, "end", 0, 1)], [1])
    expected = {cost: cost // 2 + 1 for cost in range(81)}
    assert Counter(plan.cost for plan in ks.top_k(task, sum(expected.values()), **ALL)) == expected
    assert {row.cost: row.count for row in ks.count(task, max_cost=80, **ALL)} == expected


def test_drifting_costs_in_a_dead_end_do_not_keep_the_search_going():
    chain = [(a + 2 * i, "f", 1, b + 2 * i + 2) for i in range(12) for a in (0, 1) for b in (0, 1)]
    task = automaton([*chain, (0, "g", 1, 30), (30, "g", 1, 30), (30, "g", 2, 30)], [24])
    plans = ks.top_k(task, 2, heuristic="blind", **ALL)
    assert (list(plans), plans.status) == ([ks.Plan(12, ("f",) * 12)], "exhausted")


def test_a_free_cycle():
    twins = [(0, "go", 1, 1), (0, "go", 1, 2), (1, "end", 0, 4), (2, "end", 0, 4)]
    task = automaton([*twins, (0, "detour", 2, 3), (3, "idle", 0, 3), (3, "end", 0, 4), (0, "fly", 3, 4)], [4])
    assert [(row.cost, row.count) for row in ks.count(task, max_cost=3, **ALL)] == [(1, 1), (2, math.inf), (3, 1)]
    plans = ks.sample(task, 2, **ALL)
    assert (list(plans), plans.status) == ([ks.Plan(1, ("go", "end"))], "exhausted")
    with pytest.raises(ks.OptionError, match="no draw is uniform"):
        list(ks.sample(task, 2, max_cost=2, **ALL))
