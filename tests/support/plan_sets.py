"""The plan sets by their definitions, on lists of all plans."""

import itertools
import random
from collections import Counter

from hypothesis import assume

import planning_ksearch as ks
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored, symmetric_task
from tests.support.constraints import constrained, matches, plans_without, random_patterns


class Case:
    """A small random task with constraints and a cost bound. `options` asks for it."""

    def __init__(self, seed, zero_costs=True, slacks=(0, 1, 2, 3, 4), constraints=0.4, make=None):
        self.rng = rng = random.Random(seed)
        make = make or (random_task if seed % 3 == 0 else symmetric_task)
        text = make(seed, zero_costs=zero_costs and rng.random() < 0.6)
        self.own = Explored(Interpreter(*text))
        assume(self.own.complete)
        using, avoiding = (random_patterns(self.own, rng, int(rng.random() < constraints)) for _ in range(2))
        self.task, self.space = ks.load(*text), constrained(self.own, using, avoiding)
        assume(self.space.start in self.space.distance)
        self.optimum = self.space.distance[self.space.start]
        self.bound = self.optimum + rng.choice(slacks)
        self.options = {"max_cost": self.bound, "using": using, "avoiding": avoiding, "keep_all_actions": True}

    def plans(self, without="free cycles", max_steps=6_000):
        """Each (cost, actions) within the bound that has no `free cycles`, `cycles` or `loops`."""
        plans = plans_without(without, self.space, self.bound, max_steps)
        assume(plans is not None)
        return plans

    def infinite_costs(self, counts=lambda action: True):
        """Those at which a plan can come to a state that lies on a free cycle, starting with a step that `counts`."""
        edges = self.space.edges
        cyclic = set()
        for node in edges:
            pending = [to for action, cost, to in edges[node] if not cost and counts(action)]
            reached = set(pending)
            while pending:
                pending += (fresh := {to for _, cost, to in edges[pending.pop()] if not cost} - reached)
                reached |= fresh
            cyclic |= {node} & reached
        seen, pending = set(), [(self.space.start, 0, self.space.start in cyclic)]
        while pending:
            node, paid, endless = entry = pending.pop()
            if entry not in seen and paid <= self.bound:
                seen.add(entry)
                pending += [(to, paid + cost, endless or to in cyclic) for _, cost, to in edges[node]]
        return {paid for node, paid, endless in seen if endless and node in self.space.goals}

    def expected(self, chosen):
        """The identities of the plans in the set that `chosen` asks for, but for the infinite costs."""
        minimal = chosen.get("minimal") or chosen.get("minimal_sets")
        without = "loops" if chosen.get("loopless") else "cycles" if minimal else "free cycles"
        identities = {identity(chosen, *plan) for plan in self.plans(without)}
        if minimal or chosen.get("unordered"):
            # Where the order changes the cost, only a cheapest order is wanted.
            dearest_first = sorted(identities, key=lambda plan: -plan[0])
            identities = set({plan[1:]: plan for plan in dearest_first}.values())
        if minimal:
            assume(len(identities) < 400)
            return {a for a in identities if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in identities)}
        infinite = set() if chosen.get("loopless") else self.infinite_costs()
        return {plan for plan in identities if plan[0] not in infinite}

    def check_valid(self, plans, loopless=False):
        assert [plan.cost for plan in plans] == sorted(plan.cost for plan in plans)
        for plan in plans:
            runs = [[node[0] for node in nodes] for cost, nodes in self.space.runs(plan.actions) if cost == plan.cost]
            assert any(len(set(states)) == len(states) or not loopless for states in runs), plan


def bag(actions):
    return frozenset((action, i) for action, times in Counter(actions).items() for i in range(times))


def identity(chosen, cost, actions):
    if chosen.get("minimal_sets"):
        return cost, frozenset(actions)
    if chosen.get("unordered") or chosen.get("minimal"):
        ordered = tuple(a for a in actions if any(matches(pattern, a) for pattern in chosen.get("order_of", ())))
        return cost, bag(actions), ordered
    return cost, tuple(actions)


def distance(a, b):
    a, b = Counter(a), Counter(b)
    return 1 - (a & b).total() / (a | b).total() if a or b else 0


def compared(patterns, actions):
    """The steps that match a pattern, each without the arguments that its first such pattern writes as `_`."""
    if not patterns:
        return list(actions)
    steps = []
    for action in actions:
        for pattern in [pattern for pattern in patterns if matches(pattern.replace(" _", " *"), action)][:1]:
            words = itertools.zip_longest(pattern.split(), action.split())
            steps.append(" ".join("_" if wanted == "_" else word for wanted, word in words))
    return steps


def random_comparison(case):
    patterns = random_patterns(case.own, case.rng, case.rng.choice([1, 1, 2]))
    assume(patterns)
    return [
        " ".join([name, *(case.rng.choice([word, "*", "*", "_", "_"]) for word in words)])
        for name, *words in map(str.split, patterns)
    ]


def is_padded(space, actions):
    """Whether a plan is left after removing one step, and each later step that then no longer applies."""
    for removed in range(len(actions)):
        states = {space.start}
        for place, step in enumerate(actions):
            onwards = {state: {to for action, _, to in space.edges[state] if action == step} for state in states}
            if place != removed:
                states = set().union(*(targets or [state] * (place > removed) for state, targets in onwards.items()))
        if states & space.goals:
            return True
    return False
