"""Changes to the tuning that bring small tasks to the techniques of hard ones."""

ALWAYS_STUBBORN = {"stubborn_trial_below": 1.0, "stubborn_without_trial_below": 1.0}
# A* stores nothing beyond its bound.
STORING_LESS = {"free_states": 0, "states_per_expansion": 0, "repeats_per_expansion": 100}
# The dive begins at the first expansion, and never gives up.
DIVING = {"dive_start_divisor": 10**9, "dive_patience": 10**9, "most_dive_openings": 10**9}
# The exact search and the plan finder take turns of a few states each.
SHORT_TURNS = {"shortest_turn": 1000, "longest_turn": 5000, "first_widening": 500, "exact_opening": 0}
SHORT_TURNS |= {
    "finder_head_start": 0,
    "finder_head_start_with_plan": 0,
    "head_start_per_h2_pair": 0,
    "first_polish": 0,
    "least_estimate_work": 0,
    "fallback_start": 0,
    "fallback_share": 5,
}
# The plan finder answers before the exact search has begun, if it can.
FINDER_FIRST = SHORT_TURNS | {"finder_head_start": 3_000_000, "finder_head_start_with_plan": 3_000_000}
# Even the shortest round builds every kind of abstraction that has a weight, and look-ups cost nothing.
EVERY_KIND = {"long_round_work": 0, "work_per_state": 1e18}
ABSTRACTIONS = {
    "dense": EVERY_KIND | {"sparse_weight": 0, "cartesian_weight": 0},
    "sparse": EVERY_KIND | {"dense_weight": 0, "cartesian_weight": 0},
    "goals": EVERY_KIND | {"dense_weight": 0, "sparse_weight": 0, "landmarks_in_turn": (False,)},
    "landmarks": EVERY_KIND | {"dense_weight": 0, "sparse_weight": 0, "landmarks_in_turn": (True,)},
    "mixed": EVERY_KIND,
}


def opening(work):
    """The scheduler's first pause comes after this much work."""
    return {"opening_work": work, "opening_work_per_operator": 0}


def symbolic_share(share):
    return dict.fromkeys(("least_symbolic_share", "initial_symbolic_share", "most_symbolic_share"), share)
