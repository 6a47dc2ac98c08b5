"""Independent answers for small state spaces, and small random tasks with symmetric objects."""

import heapq
import itertools
import random
from collections import Counter


def distances(edges, goals):
    """The cost of a cheapest way to a goal, for each state that has one."""
    distance, changed = dict.fromkeys(goals, 0), True
    while changed:
        changed = False
        for state, steps in edges.items():
            for _, cost, target in steps:
                if target in distance and cost + distance[target] < distance.get(state, 1e99):
                    distance[state], changed = cost + distance[target], True
    return distance


class Explored:
    """The whole state space of an `Interpreter`, with states numbered from 0."""

    def __init__(self, interpreter, max_states=150):
        self.start, self.states, self.edges = 0, [interpreter.initial], {}
        numbers = {interpreter.initial: 0}
        while len(self.edges) < len(self.states) <= max_states:
            edges = []
            for action, cost, target in interpreter.successors(self.states[len(self.edges)]):
                if numbers.setdefault(target, len(self.states)) == len(self.states):
                    self.states.append(target)
                edges.append((action, int(cost) if cost == int(cost) else cost, numbers[target]))
            self.edges[len(self.edges)] = edges
        self.complete = len(self.edges) == len(self.states)
        if self.complete:
            self.goals = {state for state in self.edges if interpreter.is_goal(self.states[state])}
            self.distance = distances(self.edges, self.goals)

    def best_plans(self, k, loopless=False, max_cost=1e99, max_steps=5_000):
        """Up to k distinct (cost, actions), cheapest first. None if that takes too long."""
        found, tie = {}, itertools.count()
        queue = [(self.distance[self.start], 0, next(tie), 0, (), (self.start,))] if self.start in self.distance else []
        while queue and len(found) < k and queue[0][0] <= max_cost:
            _, _, age, paid, actions, states = heapq.heappop(queue)
            if age > max_steps:
                return None
            if states[-1] in self.goals:
                found[paid, actions] = None
            for action, cost, target in self.edges[states[-1]]:
                if target in self.distance and not (loopless and target in states):
                    estimate = paid + cost + self.distance[target]
                    entry = (estimate, len(states), next(tie), paid + cost, (*actions, action), (*states, target))
                    heapq.heappush(queue, entry)
        return list(found)

    def runs(self, actions):
        """Each (cost, states) with which the actions reach a goal."""
        runs = {(0, (self.start,))}
        for step in actions:
            runs = {
                (paid + cost, (*states, target))
                for paid, states in runs
                for action, cost, target in self.edges[states[-1]]
                if action == step
            }
        return {(paid, states) for paid, states in runs if states[-1] in self.goals}

    def check(self, plans, expected, loopless=False):
        """Valid, distinct, and with the same costs as the expected ones: so no cheaper plan is missing."""
        assert [plan.cost for plan in plans] == [cost for cost, _ in expected]
        assert len(set(plans)) == len(plans)
        for plan in plans:
            assert any(
                cost == plan.cost and not (loopless and len(set(states)) < len(states))
                for cost, states in self.runs(plan.actions)
            ), plan


def multisets(plans):
    return Counter((cost, tuple(sorted(actions))) for cost, actions in plans)


def cheapest_multisets(plans):
    """Each multiset of actions once, with its lowest cost, and cheapest first."""
    lowest = {actions: cost for cost, actions in sorted(multisets(plans), reverse=True)}
    return sorted((cost, actions) for actions, cost in lowest.items())


def symmetric_task(seed, zero_costs=True, varying_costs=False):
    """Interchangeable boxes, carts and rooms, with dead ends and sometimes ADL.

    With `varying_costs`, a cart's load makes it dearer to push, and another cart's load makes it dearer to load.
    """
    rng = random.Random(seed)
    rooms = [f"r{i}" for i in range(rng.randint(2, 4))]
    boxes = [f"b{i}" for i in range(rng.randint(1, 3 if len(rooms) < 4 else 2))]
    carts = [f"c{i}" for i in range(rng.randint(1, 2 if len(boxes) * len(rooms) < 7 else 1))]

    def cost():
        return f"(increase (total-cost) {rng.choice([1, 1, 2, 3, *[0, 0] * zero_costs])})"

    def surcharge(condition):
        return f"(forall (?o - cart) (when {condition} (increase (total-cost) 1)))" * varying_costs

    extras = [
        f"""(:action smash :parameters (?b - box ?c - cart) :precondition (in ?b ?c)
             :effect (and (not (in ?b ?c)) {cost()}))""",
        f"""(:action tip :parameters (?c - cart ?r - room) :precondition (parked ?c ?r)
             :effect (and (forall (?b - box) (when (in ?b ?c) (and (not (in ?b ?c)) (at ?b ?r))))
                          (free ?c) {cost()}))""",
        f"""(:action slide :parameters (?b - box ?r ?s - room) :effect (and (not (at ?b ?r)) (at ?b ?s) {cost()})
             :precondition (and (at ?b ?r) (door ?r ?s) (exists (?c - cart) (or (parked ?c ?r) (parked ?c ?s)))))""",
    ]
    domain = f"""(define (domain carts) (:types box cart room) (:functions (total-cost))
      (:predicates (at ?b - box ?r - room) (in ?b - box ?c - cart) (parked ?c - cart ?r - room) (free ?c - cart)
                   (door ?r ?s - room))
      (:action push :parameters (?c - cart ?r ?s - room) :precondition (and (parked ?c ?r) (door ?r ?s))
        :effect (and (not (parked ?c ?r)) (parked ?c ?s) {cost()} {surcharge("(and (= ?o ?c) (not (free ?o)))")}))
      (:action load :parameters (?b - box ?c - cart ?r - room) :precondition (and (at ?b ?r) (parked ?c ?r) (free ?c))
        :effect (and (not (at ?b ?r)) (not (free ?c)) (in ?b ?c) {cost()} {surcharge("(not (free ?o))")}))
      (:action drop :parameters (?b - box ?c - cart ?r - room) :precondition (and (in ?b ?c) (parked ?c ?r))
        :effect (and (at ?b ?r) (free ?c) (not (in ?b ?c)) {cost()}))
      {" ".join(extra for extra in extras if rng.random() < 0.35)})"""
    density = rng.choice([1, 1, 0.7])
    facts = [f"(door {r} {s})" for r in rooms for s in rooms if r != s and rng.random() < density]
    facts += [f"(at {box} {rng.choice(rooms[1:])})" for box in boxes]
    facts += [f"(parked {cart} {rng.choice(rooms)}) (free {cart})" for cart in carts]
    goal = rng.choice(
        ["(forall (?b - box) (at ?b r0))"] * 3
        + ["(exists (?b - box) (at ?b r0))", "(at b0 r0)", "(forall (?b - box) (not (at ?b r1)))"]
    )
    objects = f"{' '.join(boxes)} - box {' '.join(carts)} - cart {' '.join(rooms)} - room"
    problem = f"""(define (problem p) (:domain carts) (:objects {objects}) (:init {" ".join(facts)}) (:goal {goal})
      (:metric minimize (total-cost)))"""
    return domain, problem


def errands_task(seed, varying_costs=False):
    """Actions on few atoms each, so that most of them commute and some interfere in each possible way.

    With `varying_costs`, many actions cost more while some other atom holds, so their order changes a plan's cost.
    """
    rng = random.Random(seed)
    atoms = [f"(p{i})" for i in range(rng.randint(6, 8))]

    def literals(pool, count):
        return " ".join(atom if rng.random() < 0.75 else f"(not {atom})" for atom in rng.sample(pool, count))

    actions = []
    for i in range(rng.randint(8, 12)):
        near = [atoms[(i + offset) % len(atoms)] for offset in range(3)]
        maybe = f"(when (and {literals(near, 1)}) (and {literals(near, 1)}))" if rng.random() < 0.2 else ""
        effect = (
            f"{near[0]} {literals(near[1:], rng.random() < 0.3)} {maybe} (increase (total-cost) {rng.randint(0, 3)})"
        )
        if varying_costs and rng.random() < 0.5:
            effect += f" (when {rng.choice(atoms)} (increase (total-cost) 1))"
        precondition = f"(not {near[0]}) {literals(near[1:], rng.randint(0, 1))}"
        actions.append(f"(:action a{i} :precondition (and {precondition}) :effect (and {effect}))")
    domain = f"(define (domain errands) (:predicates {' '.join(atoms)}) (:functions (total-cost)) {' '.join(actions)})"
    goal = f"(:goal (and {' '.join(rng.sample(atoms, 5))}))"
    return domain, f"(define (problem p) (:domain errands) (:init) {goal} (:metric minimize (total-cost)))"
