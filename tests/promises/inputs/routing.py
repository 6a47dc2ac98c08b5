"""The caches know these functions by their code, so it must not change."""

DETOUR = 3


def distance(action):
    return action.cost, 4 * action.cost


def travel_time(action):
    return action.cost * (DETOUR if "market" in action.arguments else 2)
