"""Random tasks with goals of several parts, and runs of the literal interpreter on them."""

import heapq
import itertools
import os
import re

from tests.support.adl import random_task
from tests.support.brute_force import errands_task, symmetric_task

# KSEARCH_TEST_EFFORT=10 tries ten times as many tasks.
EFFORT = int(os.environ.get("KSEARCH_TEST_EFFORT", "1"))


def any_task(seed):
    """Most have conditional effects, derived predicates, quantifiers or schemas that share a name."""
    if seed % 4 == 0:
        return errands_task(seed, varying_costs=seed % 8 == 0)
    return symmetric_task(seed, varying_costs=seed % 8 == 1) if seed % 4 == 1 else random_task(seed)


def with_goal(problem, parts):
    """Returns the problem with that conjunction as its goal."""
    return re.sub(r"\(:goal .*?(?=\s*\(:metric|\s*\)$)", f"(:goal (and {' '.join(parts)}))", problem, flags=re.S)


def random_parts(domain, states, rng, count):
    """Distinct literals and disjunctions, about derived atoms and those that differ among the states."""
    changing = sorted(frozenset.union(*states) - frozenset.intersection(*states))
    atoms = [f"({' '.join(atom)})" for atom in changing] + ["(e a)", "(e b)"] * ("(:derived (e" in domain)
    literals = [atom if rng.random() < 0.7 else f"(not {atom})" for atom in atoms * 2]
    rng.shuffle(literals)
    parts = list(dict.fromkeys(literals[:count]))
    if len(set(literals[-2:])) == 2 and rng.random() < 0.4:
        parts[:1] = [f"(or {literals[-1]} {literals[-2]})"]
    return parts


def runs(interpreter, actions):
    """Each last state and cost that the actions can have."""
    found = {(interpreter.initial, 0)}
    for step in actions:
        edges = ((edge, paid) for state, paid in found for edge in interpreter.successors(state))
        found = {(target, paid + cost) for (action, cost, target), paid in edges if action == step}
    return found


def costs(interpreter, actions):
    return {paid for state, paid in runs(interpreter, actions) if interpreter.is_goal(state)}


def cheapest(space, using=None, avoiding=None):
    """By state of an `Explored`, the lowest cost of a way there that has the one step and lacks the other."""
    queue, tie, lowest = [(0, 0, space.start, using is None)], itertools.count(1), {}
    while queue:
        paid, _, state, has_used = heapq.heappop(queue)
        if (state, has_used) not in lowest:
            lowest[state, has_used] = paid
            for action, cost, target in space.edges[state]:
                if action != avoiding:
                    heapq.heappush(queue, (paid + cost, next(tie), target, has_used or action == using))
    return {state: paid for (state, has_used), paid in lowest.items() if has_used}
