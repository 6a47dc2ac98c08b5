"""Paths by plain enumeration, in exact arithmetic."""

import heapq
import itertools


def distances_to(edges, target):
    """Bellman and Ford, over `(tail, head, weight)`."""
    distance, changed = {target: 0}, True
    while changed:
        changed = False
        for tail, head, weight in edges:
            if head in distance and (tail not in distance or weight + distance[head] < distance[tail]):
                distance[tail], changed = weight + distance[head], True
    return distance


def best_costs(successors, source, is_goal, k):
    """The costs of the k best paths: no vertex is needed more than k times."""
    order, visits, costs = itertools.count(), {}, []
    queue = [(0, next(order), source)]
    while queue and len(costs) < k:
        cost, _, vertex = heapq.heappop(queue)
        visits[vertex] = visits.get(vertex, 0) + 1
        if visits[vertex] <= k:
            costs += [cost] * is_goal(vertex)
            for head, weight in successors(vertex):
                heapq.heappush(queue, (cost + weight, next(order), head))
    return costs


def loopless_costs(successors, vertex, target, seen=()):
    if vertex == target:
        return [0]
    seen = (*seen, vertex)
    steps = [(head, weight) for head, weight in successors(vertex) if head not in seen]
    return sorted(weight + rest for head, weight in steps for rest in loopless_costs(successors, head, target, seen))


def replay(successors, path):
    """The path's cost, if each of its edges exists."""
    return sum([weight for to, weight in successors(tail) if to == head][key] for tail, head, key in path.edges)
