"""Finding a user's plan again in the ground task."""

from __future__ import annotations

from collections.abc import Sequence

from planning_ksearch._core import planning
from planning_ksearch.runtime.limits import Budget


def labels_of(
    steps: Sequence[str], task: planning.Task, names: Sequence[str], goal: int, budget: Budget
) -> list[int] | None:
    """A path to the goal along these steps, or None if there is none, as when they break a constraint.

    A step that grounding has dropped as useless is passed over.
    """
    space = planning.PlanningSpace(task, budget)
    # A step may have several operators, so we keep the cheapest path to each state.
    paths: dict[int, tuple[int, list[int]]] = {space.initial_state(): (0, [])}
    for step in steps:
        longer: list[tuple[int, list[int], int]] = []
        for state, (paid, path) in paths.items():
            budget.check()
            edges = [edge for edge in space.expand(state) if names[edge[0]] == step]
            longer += [(paid + cost, [*path, label], target) for label, target, cost in edges] or [(paid, path, state)]
        paths = {state: (paid, path) for paid, path, state in sorted(longer, reverse=True)}
    return min((way for state, way in paths.items() if space.is_goal(state, goal)), default=(0, None))[1]
