"""Lemmas 1 to 3 and the optimality of every algorithm, against brute force."""

import functools
import itertools
import math
from collections import Counter
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import tuned
from tests.search.estimation import tokens
from tests.support.tunings import opening

seeds = given(st.integers(0, 10**9))
repeatable = settings(derandomize=True, database=None, deadline=None, max_examples=60)


class Case:
    """Has ties, free edges, cycles, parallel edges, dead ends, skipped layers, looser layers and impossible edges."""

    def __init__(self, seed):
        self.seed, self.rng = seed, Random(seed)
        rng = self.rng
        size = rng.randint(3, 8)
        self.edges = {f"e{i}": tuple(rng.sample(range(size), 2)) for i in range(rng.randint(size, 4 * size))}
        self.goals = rng.sample(range(rng.random() < 0.95, size), rng.randint(1, 2))
        self.tokens = rng.randint(1, 3 if size < 5 else 2)
        self.largest = rng.choice([1, 4, 30])
        self.dependent = [rng.random() < 0.5 for _ in range(rng.randint(1, 4))]
        if rng.random() < 0.4:
            self.dependent = [False] * len(self.dependent)
        self.bounds = functools.cache(self.bounds)
        self.task = tokens.task(self.edges, self.goals, self.tokens)
        self.l_star = self.distance((0,) * self.tokens)

    def bounds(self, layer, state, token, edge):
        rng = Random(f"{self.seed} {layer} {self.dependent[layer] and state} {token} {edge}")
        if layer and rng.random() < 0.15:
            return None
        if rng.random() < 0.02:
            return math.inf
        return rng.randint(0, self.largest * (layer + 1)), None

    def cost(self, *edge):
        answers = (self.bounds(layer, *edge) for layer in range(len(self.dependent)))
        return max(answer if answer == math.inf else answer[0] for answer in answers if answer)

    def distance(self, state):
        return tokens.goal_distance(self.edges, self.goals, state, self.cost)

    def estimator(self, layer, calls):
        def one(action, state=None):
            edge = state and tokens.positions(state), int(action.arguments[0][1:]), action.arguments[1]
            calls[layer, edge] += 1
            return self.bounds(layer, *edge)

        batch = self.rng.choice([None, None, 1, 4])
        function = one if batch is None else lambda *columns: list(map(one, *columns))
        price = self.rng.choice([None, 0, 1e-6, math.inf])
        return ks.Estimator(function, state_dependent=self.dependent[layer], batch=batch, price=price)

    def run(self, **options):
        """Checks what holds for every algorithm and option."""
        calls, layers = Counter(), range(len(self.dependent))
        results = ks.estimate(self.task, [self.estimator(layer, calls) for layer in layers], **options)
        iterations = list(results)
        details = results.statistics.details
        assert set(calls.values()) <= {1}
        assert details["calls"] == [sum(key[0] == layer for key in calls) for layer in layers]
        assert details["lower_bound"] <= self.l_star
        for iteration in iterations:
            assert 0 <= iteration.lower_bound <= self.l_star <= iteration.upper_bound
            tightest = tokens.replay(self.edges, self.goals, self.tokens, iteration.plan, self.cost)
            assert iteration.plan.cost <= tightest
            assert iteration.upper_bound == math.inf or iteration.upper_bound == iteration.plan.cost == tightest
        for before, after in itertools.pairwise(iterations):
            assert before.lower_bound <= after.lower_bound and before.upper_bound >= after.upper_bound
        return results, iterations

    def solve(self, **options):
        results, iterations = self.run(**options)
        assert results.status == ("unsolvable" if self.l_star == math.inf else "solved")
        if self.l_star < math.inf:
            assert iterations[-1].optimal
        return results.statistics, iterations


@repeatable
@seeds
def test_lemmas(seed):
    case = Case(seed)
    if case.l_star == math.inf:
        case.solve(algorithm="beauty")
        return
    l_est, l_prune = case.rng.randint(0, case.l_star + 2), case.l_star + case.rng.choice([0, 0, 3, math.inf])
    results, iterations = case.run(algorithm="beauty", l_est=l_est, l_prune=l_prune)
    assert iterations or results.status == "bounded"  # Lemma 1, unless the plan found proves impossible
    if l_est < case.l_star:
        assert results.statistics.details["lower_bound"] > l_est  # Lemma 2; `run` checks its first half
    else:
        assert iterations[0].optimal  # Lemma 3


@repeatable
@seeds
def test_the_papers_algorithms_are_optimal(seed):
    case = Case(seed)
    indifferent, _ = case.solve(algorithm="ei-ucs")
    beauty, _ = case.solve(algorithm="beauty")
    assert beauty.expanded == indifferent.expanded
    assert all(map(int.__le__, beauty.details["applications"], indifferent.details["applications"]))
    case.solve(algorithm="a-beauty")
    cap = case.rng.randint(1, 3)
    assert len(case.solve(algorithm="a-beauty", max_iterations=cap)[1]) <= cap
    _, iterations = case.solve(algorithm="a-beauty", threshold=2)
    assert all(iteration.upper_bound > 2 * iteration.lower_bound for iteration in iterations[:-2])


@repeatable
@seeds
def test_auto_is_optimal(seed):
    case = Case(seed)
    for heuristic in ("auto", case.rng.choice(["hmax", "lmcut", "scp"])):
        case.solve(heuristic=heuristic)
    with tuned(scheduler=opening(case.rng.choice([100, 2000]))):
        case.solve()


@repeatable
@seeds
def test_auto_is_optimal_with_an_inconsistent_heuristic(seed):
    case = Case(seed)

    def heuristic(state):
        where = tokens.positions(state)
        return case.distance(where) if Random(f"{seed} {where}").random() < 0.5 else 0

    case.solve(heuristic=heuristic)


@repeatable
@seeds
def test_a_budget_is_kept_and_the_bounds_hold(seed):
    case = Case(seed)
    limit = case.rng.randint(0, 40)
    results, _ = case.run(algorithm=case.rng.choice(["auto", "a-beauty", "ei-ucs"]), max_calls=limit)
    calls = sum(results.statistics.details["calls"])
    assert calls == limit if results.status == "budget" else calls <= limit
