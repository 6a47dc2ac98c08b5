"""Small tasks in which tokens move along named edges, and a brute force for them."""

import heapq
import math

import planning_ksearch as ks

DOMAIN = """(define (domain tokens) (:requirements :adl)
  (:predicates (at ?token ?v) (edge ?e ?from ?to) (goal ?v))
  (:action move :parameters (?token ?e ?from ?to) :precondition (and (at ?token ?from) (edge ?e ?from ?to))
    :effect (and (not (at ?token ?from)) (at ?token ?to))))"""


def problem_text(edges, goals, tokens=1):
    """`edges` maps names to pairs of vertices. All tokens start at v0, and each must reach one of the `goals`."""
    vertices = sorted({0, *goals, *(v for ends in edges.values() for v in ends)})
    names = [f"t{i}" for i in range(tokens)]
    objects = [*names, *edges, *(f"v{v}" for v in vertices)]
    init = [f"(at {t} v0)" for t in names] + [f"(edge {e} v{a} v{b})" for e, (a, b) in edges.items()]
    goal = " ".join("(or " + " ".join(f"(at {t} v{v})" for v in goals) + ")" for t in names)
    return f"""(define (problem p) (:domain tokens) (:objects {" ".join(objects)})
      (:init {" ".join(init)}) (:goal (and {goal})))"""


def task(edges, goals, tokens=1):
    return ks.load(DOMAIN, problem_text(edges, goals, tokens))


def positions(state):
    return tuple(int(atom.rpartition(" v")[2]) for atom in state if atom.startswith("at "))


def goal_distance(edges, goals, start, cost):
    """Dijkstra. `cost` takes the positions, a token's number and an edge's name."""
    queue, seen = [(0, start)], set()
    while queue:
        g, state = heapq.heappop(queue)
        if all(v in goals for v in state):
            return g
        if state not in seen:
            seen.add(state)
            for token, v in enumerate(state):
                for name, (a, b) in edges.items():
                    if a == v:
                        heapq.heappush(queue, (g + cost(state, token, name), (*state[:token], b, *state[token + 1 :])))
    return math.inf


def replay(edges, goals, tokens, plan, cost):
    state, total = [0] * tokens, 0
    for action in plan.actions:
        _, token, name, *_ = action.split()
        token = int(token[1:])
        assert state[token] == edges[name][0]
        total += cost(tuple(state), token, name)
        state[token] = edges[name][1]
    assert set(state) <= set(goals)
    return total


# Example 1 of the paper.
EXAMPLE = {
    "e01": [(4, 4)],
    "e02": [(2, 6), (3, 5)],
    "e14": [(1, 10), (4, 6)],
    "e21": [(2, 3), (3, 3)],
    "e23": [(5, 9), (7, 8)],
    "e24": [(4, 6)],
}
EXAMPLE_EDGES = {name: (int(name[1]), int(name[2])) for name in EXAMPLE}


def example_task():
    return task(EXAMPLE_EDGES, [3, 4])


def example_layers(log):
    """Each estimator that is applied is appended to `log`, as in `e02:1`."""

    def layer(index):
        def estimator(action):
            name = action.arguments[1]
            if index >= len(EXAMPLE[name]):
                return None
            log.append(f"{name}:{index + 1}")
            return EXAMPLE[name][index]

        return ks.Estimator(estimator, identity=f"example {index}")

    return [layer(0), layer(1)]


def edges_of(iteration):
    return [action.split()[2] for action in iteration.plan.actions]
