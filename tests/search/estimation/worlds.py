"""Random tasks and graphs whose true costs are hidden inside the estimators' intervals, and a brute force for them."""

import functools
import heapq
import math
from collections import Counter
from random import Random

import planning_ksearch as ks
from tests.search.estimation import tokens


class World:
    """Has ties, free edges and cycles, parallel edges, dead ends, skipped and looser layers, and impossible edges.

    A step is the tokens' positions, a token's number and an edge's name.
    """

    def __init__(self, seed):
        self.seed, self.rng = seed, Random(seed)
        rng = self.rng
        size = rng.randint(3, 7)
        self.edges = {f"e{i}": tuple(rng.sample(range(size), 2)) for i in range(rng.randint(size, 4 * size))}
        self.goals = rng.sample(range(rng.random() < 0.95, size), rng.randint(1, 2))
        self.is_graph = rng.random() < 0.35
        self.tokens = 1 if self.is_graph else rng.randint(1, 2)
        self.costs = rng.choice([(0, 2), (1, 3), (1, 30), (10, 20)])
        self.dependent = [rng.random() < 0.5 for _ in range(rng.randint(1, 3))]
        if self.is_graph or rng.random() < 0.5:
            self.dependent = [False] * len(self.dependent)
        self.exact = rng.random() < 0.5
        self.bounds = functools.cache(self.bounds)
        self.calls = Counter()
        if self.is_graph:
            self.problem = ks.Graph(self._successors, 0, self.goals.__contains__)
        else:
            self.problem = tokens.task(self.edges, self.goals, self.tokens)

    def _successors(self, vertex):
        return [(head, 1) for tail, head in self.edges.values() if tail == vertex]

    def _name(self, tail, head, key):
        return [name for name, ends in self.edges.items() if ends == (tail, head)][key]

    def _range(self, token, edge):
        """Of an action's true costs over all states."""
        rng = Random(f"{self.seed} {token} {edge}")
        least = math.inf if rng.random() < 0.03 else rng.randint(*self.costs)
        return least, least + (2 if any(self.dependent) else 0)

    def true(self, state, token, edge):
        least, most = self._range(token, edge)
        return least if least == most else Random(f"{self.seed} {state} {token} {edge}").randint(least, most)

    def bounds(self, layer, state, token, edge):
        rng = Random(f"{self.seed} {layer} {self.dependent[layer] and state} {token} {edge}")
        least, most = [self.true(state, token, edge)] * 2 if self.dependent[layer] else self._range(token, edge)
        to_come = len(self.dependent) - layer - 1
        if least == math.inf:
            return (rng.randint(0, 9), None) if to_come else (math.inf, None)
        if self.exact and not to_come:
            return least, most
        if layer and rng.random() < 0.15:
            return None
        slack = (to_come + 1) * (least + 2) // 4
        return max(0, least - rng.randint(0, slack)), None if rng.random() < 0.05 else most + rng.randint(0, slack)

    def tightest(self, *step):
        return max(answer[0] for layer in range(len(self.dependent)) if (answer := self.bounds(layer, *step)))

    def answer(self, layer, action, state=None):
        if self.is_graph:
            step = None, 0, self._name(action.tail, action.head, action.key)
        else:
            step = state and tokens.positions(state), int(action.arguments[0][1:]), action.arguments[1]
        self.calls[layer, step] += 1
        return self.bounds(layer, *step)

    def layers(self, wrap=lambda function: function):
        rng, layers = Random(self.seed), []
        for layer, dependent in enumerate(self.dependent):
            one, batch = functools.partial(self.answer, layer), rng.choice([None, None, 3])
            function = one if batch is None else lambda *columns, one=one: list(map(one, *columns))
            price = rng.choice([None, 0, 1e-6, math.inf])
            layers.append(ks.Estimator(wrap(function), state_dependent=dependent, batch=batch, price=price))
        return layers

    def cost(self, plan, measure):
        """Replays the plan."""
        if self.is_graph:
            plan = ks.Plan(0, tuple(f"move t0 {self._name(*edge)}" for edge in plan.edges))
        return tokens.replay(self.edges, self.goals, self.tokens, plan, measure)

    def cheapest(self, k, measure):
        """The costs of the k best plans, by a Dijkstra that expands each state up to k times."""
        queue, visits, costs = [(0, (0,) * self.tokens)], Counter(), []
        while queue and len(costs) < k:
            g, state = heapq.heappop(queue)
            visits[state] += 1
            if visits[state] > k:
                continue
            if set(state) <= set(self.goals):
                costs.append(g)
            for token, vertex in enumerate(state):
                for name, (tail, head) in self.edges.items():
                    if tail == vertex and (cost := measure(state, token, name)) < math.inf:
                        heapq.heappush(queue, (g + cost, (*state[:token], head, *state[token + 1 :])))
        return costs

    def inconsistent_heuristic(self, state):
        """It is admissible under the tightest bounds only."""
        where = (state,) if self.is_graph else tokens.positions(state)
        informed = Random(f"{self.seed} {where}").random() < 0.5
        return tokens.goal_distance(self.edges, self.goals, where, self.tightest) if informed else 0
