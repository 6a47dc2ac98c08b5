"""Each of many goals gets what `top_k` gives it alone, under any bound, plan set and constraint."""

import random
from collections import Counter

import pytest

import planning_ksearch as ks
from tests.search.recognition.test_costs import draw
from tests.search.topk.tasks import ROADS, roads_problem
from tests.search.topk.test_random_tasks import best, seeded
from tests.support.brute_force import multisets
from tests.support.constraints import constrained, plans_without, random_patterns

ALGORITHMS = ("auto", "ka", "kxa", "kxa-shared", "dijkstra")


def expected_plans(space, options):
    if space.start not in space.distance:
        return []
    bound = options.get("max_cost", space.distance[space.start] * options.get("quality", 0))
    if not options["loopless"]:
        return best(space, 10**6, max_cost=bound, max_steps=1500)
    plans = plans_without("loops", space, bound)
    if "quality" in options:
        return None if not plans or plans[0][0] > space.distance[space.start] else plans
    return plans


@seeded(20)
def test_bounds_and_plan_sets(seed):
    (task, goals, _), rng = draw(seed, zero_costs=False), random.Random(seed)
    patterns = random_patterns(next(iter(goals.values())), rng, 2)
    options = rng.choice([{"quality": 1}, {"quality": 1.5}, {"max_cost": 4}])
    options |= {name: rng.random() < 0.5 for name in ("loopless", "unordered")}
    options |= {"using": patterns[: rng.randint(0, 1)], "avoiding": patterns[rng.randint(1, 2) :]}
    spaces = [constrained(space, options["using"], options["avoiding"]) for space in goals.values()]
    expected = [expected_plans(space, options) for space in spaces]
    for algorithm in ALGORITHMS:
        for answer in ks.one_to_many(task, list(goals), algorithm=algorithm, keep_all_actions=True, **options):
            found, wanted = [(plan.cost, plan.actions) for plan in answer.plans], expected[answer.index]
            if wanted is None:
                continue
            assert set(found) <= set(wanted) and found == sorted(found, key=lambda plan: plan[0])
            assert multisets(found) == Counter(set(multisets(wanted)) if options["unordered"] else multisets(wanted))
            assert answer.status == "solved" or not found


@seeded(12)
def test_the_shared_search_merges_plans_as_the_separate_ones_do(seed):
    (task, goals, _), rng = draw(seed), random.Random(seed)
    patterns = random_patterns(next(iter(goals.values())), rng, 2)
    ordered = {"unordered": True, "order_of": patterns[:1], "loopless": True}
    for options in ({"minimal": True}, {"minimal_sets": True}, ordered):
        options |= {"max_cost": 3, "using": patterns[rng.randint(1, 2) :]}
        kind, found = set if "minimal_sets" in options else list, []
        for algorithm in ("kxa", "ka", "dijkstra"):
            answers = ks.one_to_many(task, list(goals), algorithm=algorithm, **options)
            found.append(sorted((a.index, plan.cost, sorted(kind(plan.actions))) for a in answers for plan in a.plans))
        assert found[0] == found[1] == found[2]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_k_and_the_bound_end_each_goal(algorithm):
    task = ks.load(ROADS, roads_problem("s a 1, a s 1, a t 4, t b 0, b t 0, u s 1", "s", "t"))

    def answers(*k, goals=("(at a)", "(at t)", "(at u)"), **options):
        found = sorted(ks.one_to_many(task, goals, *k, algorithm=algorithm, **options), key=lambda answer: answer.index)
        return [(answer.status, [plan.cost for plan in answer.plans]) for answer in found]

    assert answers(max_cost=4) == [("solved", [1, 3]), ("solved", []), ("unsolvable", [])]
    assert answers(1, max_cost=5) == [("solved", [1]), ("solved", [5]), ("unsolvable", [])]
    assert answers(3, quality=1) == [("solved", [1]), ("solved", [5, 5, 5]), ("unsolvable", [])]
    assert answers(3, loopless=True) == [("exhausted", [1]), ("exhausted", [5]), ("unsolvable", [])]
    with pytest.raises(ks.OptionError, match="infinitely many plans cost 5"):
        answers(quality=1)


def test_an_aggregation_that_may_overestimate_is_refused():
    with pytest.raises(ks.OptionError, match="with a cost bound or a plan set the aggregation must be admissible"):
        ks.one_to_many(ks.load(ROADS, roads_problem("s t 1", "s", "t")), ["(at t)"], quality=2, aggregate="max")
