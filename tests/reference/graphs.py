"""Small random graphs with ties, free edges, cycles, parallel edges and dead ends, and heuristics for them."""

from hypothesis import settings
from hypothesis import strategies as st

import planning_ksearch as ks
from tests.graphs.brute_paths import distances_to

SIZE = 6
vertices = st.integers(0, SIZE - 1)
# Free cycles make the cheapest paths infinitely many, and would hide all dearer ones if every graph had them.
edge_lists = st.sampled_from([(0, 1), (0, 1, 2, 3), (1,), (1, 2), (0, 1, 1, 2, 3, 5, 8)]).flatmap(
    lambda weights: st.lists(st.tuples(vertices, vertices, st.sampled_from(weights)), min_size=5, max_size=18)
)
seeds = st.integers(0, 10**6)
thorough = settings(max_examples=100, derandomize=True, deadline=None, database=None)


def successors_of(edges):
    return lambda vertex: [(head, weight) for tail, head, weight in edges if tail == vertex]


def guided_graph(edges, target, consistent, rng):
    """A consistent heuristic is the distance under lighter weights. The other one is now perfect and now 0."""
    lighter = [(tail, head, rng.choice([weight, weight, weight // 2])) for tail, head, weight in edges]
    tables = {goal: distances_to(lighter if consistent else edges, goal) for goal in range(SIZE)}
    if not consistent:
        tables = {goal: {v: h * rng.randint(0, 1) for v, h in table.items()} for goal, table in tables.items()}
    return ks.Graph(successors_of(edges), 0, target, heuristic=lambda v, t: tables[t].get(v), consistent=consistent)
