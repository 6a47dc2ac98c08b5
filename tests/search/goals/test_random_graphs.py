"""Every allowed combination against Dijkstra, with ties, zero costs, parallel edges, dead ends and goal sets."""

import heapq
import math
import random
import statistics

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks

seeds = given(seed=st.integers(0, 10**9))
many = settings(max_examples=40, deadline=None, derandomize=True, database=None)

HALF_MIN = ks.Aggregation(lambda h: min(h) / 2, admissible=True, antitone=True)
ADMISSIBLE = [
    {},
    {"algorithm": "kxa"},
    {"algorithm": "kxa-shared"},
    {"algorithm": "dijkstra"},
    {"aggregate": "min", "update": "lazy"},
    {"aggregate": "min", "update": "eager"},
    {"aggregate": HALF_MIN, "update": "lazy"},
    {"aggregate": HALF_MIN, "update": "eager"},
    {"aggregate": ks.Aggregation(lambda h: min(h) if len(h) % 2 else 0, admissible=True)},
]
CONSISTENT = [
    *({"aggregate": name} for name in ("max", "mean", "median", "projection")),
    {"aggregate": ks.Aggregation(statistics.median_high, consistent=True)},
]


def dijkstra(edges, sources):
    distance, queue = {}, [(0, source) for source in sorted(sources)]
    while queue:
        cost, vertex = heapq.heappop(queue)
        if vertex not in distance:
            distance[vertex] = cost
            for source, target, weight in edges:
                if source == vertex:
                    heapq.heappush(queue, (cost + weight, target))
    return distance


class Case:
    def __init__(self, seed, consistent):
        rng = random.Random(seed)
        size = rng.randint(1, 14)
        weights = rng.choice([(1,), (0, 1, 2), (1, 2, 3, 5, 9, 20)])
        self.edges = [(rng.randrange(size), rng.randrange(size), rng.choice(weights)) for _ in range(5 * size // 2)]
        self.sets = [rng.sample(range(size), min(size, rng.choice((0, 1, 1, 2, 3)))) for _ in range(rng.randint(1, 5))]
        self.sets += rng.choices(self.sets, k=rng.randint(0, 1))
        self.goals = [lambda vertex, members=members: vertex in members for members in self.sets]
        self.h = {}
        for goal, members in zip(self.goals, self.sets, strict=True):
            # Distances over cheaper edges are consistent. Lowering some of them at random leaves them admissible.
            cheaper = [(b, a, rng.choice((weight, weight, rng.randint(0, weight)))) for a, b, weight in self.edges]
            distance = dijkstra(cheaper, members)
            dead_end = rng.choice((math.inf, math.inf, 1000))
            self.h[goal] = [distance.get(vertex, dead_end) for vertex in range(size)]
            if not consistent:
                self.h[goal] = [rng.choice((h, h, 0, min(h, 2))) for h in self.h[goal]]
        self.distance = dijkstra(self.edges, [0])
        self.optima = [
            min((self.distance.get(v, math.inf) for v in members), default=math.inf) for members in self.sets
        ]
        self.expanded = []
        self.graph = ks.Graph(self.successors, 0, heuristic=lambda v, goal: self.h[goal][v], consistent=consistent)

    def successors(self, vertex):
        self.expanded.append(vertex)
        return [(target, weight) for source, target, weight in self.edges if source == vertex]

    def best_costs(self, members, k):
        """No vertex is needed more than k times."""
        costs, visits, queue = [], {}, [(0, 0)]
        while queue:
            cost, vertex = heapq.heappop(queue)
            visits[vertex] = visits.get(vertex, 0) + 1
            if visits[vertex] <= k:
                costs += [cost] * (vertex in members)
                for source, target, weight in self.edges:
                    if source == vertex:
                        heapq.heappush(queue, (cost + weight, target))
        return costs[:k]

    def check(self, k, options):
        results = ks.one_to_many(self.graph, self.goals, k, **options)
        answers = sorted(results, key=lambda answer: answer.index)
        assert [answer.goal for answer in answers] == self.goals
        for answer, members in zip(answers, self.sets, strict=True):
            costs = self.best_costs(members, k)
            assert [path.cost for path in answer.plans] == costs, options
            assert answer.status == ("solved" if len(costs) == k else "exhausted" if costs else "unsolvable")
            assert len(set(answer.plans)) == len(costs)
            for path in answer.plans:
                assert path.vertices[0] == 0
                assert path.vertices[-1] in members
                totals = {0}
                for step in zip(path.vertices, path.vertices[1:], strict=False):
                    totals = {total + edge[2] for total in totals for edge in self.edges if edge[:2] == step}
                assert path.cost in totals
        assert results.status == ("solved" if min(self.optima) < math.inf else "unsolvable")


@pytest.mark.usefixtures("patience")
class TestAgainstDijkstra:
    @staticmethod
    @many
    @seeds
    def test_consistent_heuristics(seed):
        case = Case(seed, consistent=True)
        for options in ADMISSIBLE + CONSISTENT:
            case.check(1, options)

    @staticmethod
    @many
    @seeds
    def test_inconsistent_heuristics(seed):
        case = Case(seed, consistent=False)
        for options in ADMISSIBLE:
            case.check(1, options)

    @staticmethod
    @many
    @seeds
    def test_k_best(seed):
        case = Case(seed, consistent=seed % 2 == 0)
        for options in ADMISSIBLE:
            case.check(2 + seed % 9, options)


@pytest.mark.parametrize("update", ["lazy", "eager"])
def test_min_expands_every_surely_expanded_node_and_no_surplus_node(update):
    """Theorems 4 and 5, and no node twice."""
    surely_seen = surplus_seen = 0
    for seed in range(300):
        case = Case(seed, consistent=True)
        results = ks.one_to_many(case.graph, case.goals, update=update)
        list(results)
        goals = list(zip(case.goals, case.optima, strict=True))
        f = {v: [(g + case.h[goal][v], optimum) for goal, optimum in goals] for v, g in case.distance.items()}
        surely = {v for v in f if any(value < optimum for value, optimum in f[v])}
        surplus = {v for v in f if all(value > optimum or value == math.inf for value, optimum in f[v])}
        assert surely <= set(case.expanded), seed
        assert not surplus & set(case.expanded), seed
        assert results.statistics.expanded == len(set(case.expanded)), seed
        surely_seen += len(surely)
        surplus_seen += len(surplus)
    assert min(surely_seen, surplus_seen) > 100
