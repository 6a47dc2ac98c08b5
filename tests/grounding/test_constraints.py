"""`using` and `avoiding` on tasks, in every question, against a brute force."""

import random
from collections import Counter

import pytest
from hypothesis import assume

import planning_ksearch as ks
from tests.search.topk.conftest import impatient  # noqa: F401
from tests.search.topk.tasks import COURIER, switches
from tests.search.topk.test_random_tasks import best, make, seeded, status_for
from tests.support.brute_force import multisets
from tests.support.constraints import constrained, plans_without, random_patterns


def draw(seed, zero_costs=True):
    task, space = make(seed, zero_costs)
    rng = random.Random(seed)
    using, avoiding = (random_patterns(space, rng, rng.choice(counts)) for counts in ([0, 1, 1, 2], [0, 0, 1, 2]))
    options = {"using": using, "avoiding": avoiding, "keep_all_actions": True}
    return task, constrained(space, using, avoiding), options


def pairs(plans):
    return sorted((plan.cost, plan.actions) for plan in plans)


@seeded(30)
def test_the_k_best(seed):
    task, space, options = draw(seed)
    expected = best(space, 25)
    for algorithm, heuristic in [("auto", "auto"), ("bela", "hmax"), ("kstar", "lmcut"), ("ma", "blind")]:
        results = ks.top_k(task, 25, algorithm=algorithm, heuristic=heuristic, **options)
        space.check(list(results), expected)
        assert results.status == status_for(expected, 25)


@pytest.mark.usefixtures("impatient")
class TestWithSymmetriesAndPatterns:
    @staticmethod
    @seeded(25)
    def test_the_k_best(seed):
        task, space, options = draw(2 * seed)
        space.check(list(ks.top_k(task, 40, **options)), best(space, 40))


@seeded(25)
def test_bounded_sets(seed):
    task, space, options = draw(seed, zero_costs=False)
    assume(space.start in space.distance)
    expected = best(space, 10**6, max_cost=space.distance[space.start] * 5 / 4 + 1e-9)
    options["quality"] = 1.25
    assert pairs(ks.top_k(task, **options)) == sorted(expected)
    assert {row.cost: row.count for row in ks.count(task, **options)} == Counter(cost for cost, _ in expected)
    assert set(pairs(ks.sample(task, 5, **options))) <= set(expected)
    assert multisets(pairs(ks.top_k(task, unordered=True, **options))) == Counter(set(multisets(expected)))


@seeded(40)
def test_loopless_means_the_tasks_own_states(seed):
    task, space, options = draw(seed)
    assume(space.start in space.distance)
    options["max_cost"] = space.distance[space.start] + 2
    expected = plans_without("loops", space, options["max_cost"])
    assume(expected is not None)
    assert pairs(ks.top_k(task, loopless=True, **options)) == expected


@seeded(40)
def test_leaving_out_useless_actions_keeps_the_optimum(seed):
    task, space, options = draw(seed)
    options["keep_all_actions"] = False
    space.check(list(ks.top_k(task, 1, **options)), best(space, 1))


@seeded(30)
def test_estimation(seed):
    task, space, options = draw(seed)
    iterations = list(ks.estimate(task, [lambda action: 0, lambda action: action.cost], **options))
    assert [last.lower_bound for last in iterations[-1:] if last.plan] == [cost for cost, _ in best(space, 1)]


def test_an_action_that_is_asked_for_is_not_useless_and_no_loop():
    domain = """(define (domain d) (:predicates (done) (ready) (waved)) (:action work :effect (done))
      (:action stretch :effect (ready)) (:action wave :precondition (ready) :effect (waved)))"""
    task = ks.load(domain, "(define (problem p) (:domain d) (:init) (:goal (done)))")
    assert len(list(ks.top_k(task, loopless=True, using="wave"))) == 3
    assert [plan.actions for plan in ks.top_k(task, loopless=True)] == [("work",)]


def test_an_impossible_constraint_is_proved_without_listing_plans():
    results = ks.top_k(ks.load(*switches(40)), 1, using=["flip s3"], avoiding=["flip *"])
    assert (list(results), results.status, results.statistics.expanded) == ([], "unsolvable", 0)


def test_each_of_many_goals_meets_the_constraints():
    goals = ["(at books school)", "(van-at market)"]
    for algorithm in ("auto", "ka", "kxa", "kxa-shared", "dijkstra"):
        options = {"using": ["pick-up fish *"], "avoiding": ["drive market harbour"], "algorithm": algorithm}
        answers = ks.one_to_many(ks.load(COURIER / "p01.pddl"), goals, **options)
        assert {answer.index: answer.plans[0].cost for answer in answers} == {0: 9, 1: 10}


def test_users_functions_see_the_tasks_own_states():
    seen, plain = set(), set()
    task = ks.load(COURIER / "p01.pddl")
    list(ks.count(task, max_cost=60, heuristic=lambda state: plain.add(state) or 0))
    list(ks.top_k(task, 5, using="drive school depot", heuristic=lambda state: seen.add(state) or 0))
    assert seen and seen <= plain
