"""Constraints by brute force, on the whole state space of a small task."""

import copy

from tests.support.brute_force import distances


def matches(pattern, action):
    name, *wanted = pattern.split()
    given, *arguments = action.split()
    fit = len(wanted) == len(arguments) and all(w in ("*", a) for w, a in zip(wanted, arguments, strict=True))
    return name == given and (fit or not wanted)


def random_patterns(space, rng, count):
    """Patterns for actions that apply somewhere."""
    actions = sorted({action for edges in space.edges.values() for action, _, _ in edges})
    patterns = []
    for action in rng.choices(actions, k=count) if actions else ():
        name, *arguments = action.split()
        patterns.append(" ".join([name, *(rng.choice([a, a, a, "*"]) for a in arguments * (rng.random() < 0.85))]))
    return patterns


def product(space, memory, step, accepts):
    """The `Explored` space whose states also hold a memory. `step(memory, action)` is the next one, or None."""
    result = copy.copy(space)
    result.start, result.edges, pending = (space.start, memory), {}, [(space.start, memory)]
    while pending:
        if (node := pending.pop()) not in result.edges:
            edges = [(action, cost, (to, step(node[1], action))) for action, cost, to in space.edges[node[0]]]
            result.edges[node] = [edge for edge in edges if edge[2][1] is not None]
            pending += [to for _, _, to in result.edges[node]]
    result.goals = {node for node in result.edges if node[0] in space.goals and accepts(node[1])}
    result.distance = distances(result.edges, result.goals)
    return result


def constrained(space, using, avoiding):
    def step(unmet, action):
        if any(matches(pattern, action) for pattern in avoiding):
            return None
        return frozenset(pattern for pattern in unmet if not matches(pattern, action))

    return product(space, frozenset(using), step, lambda unmet: not unmet)


def plans_without(repeats, space, max_cost, max_steps=2_000):
    """Each (cost, actions) of a `product` that has no `free cycles`, `cycles` or `loops`. None if there are too many.

    A cycle returns to a state with the same memory, and a loop returns to the task's own state.
    """

    def mark(node, paid):
        return {"free cycles": (node, paid), "cycles": node, "loops": node[0]}[repeats]

    found, pending = set(), [(0, (), space.start, {mark(space.start, 0)})]
    for _ in range(max_steps):
        if not pending:
            return sorted(found)
        paid, actions, node, seen = pending.pop()
        if node in space.goals:
            found.add((paid, actions))
        for action, cost, to in space.edges[node]:
            if mark(to, paid + cost) not in seen and paid + cost + space.distance.get(to, 1e99) <= max_cost:
                pending.append((paid + cost, (*actions, action), to, seen | {mark(to, paid + cost)}))
    return None
