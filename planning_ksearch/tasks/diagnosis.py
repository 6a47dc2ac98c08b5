"""Why a goal has no plan: what grounding found out, or else what a short look at the states shows."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import accumulate, combinations

from planning_ksearch import _core
from planning_ksearch.grounding.task import Condition, GroundTask
from planning_ksearch.runtime.limits import Budget

# The look takes a few hundredths of a second at most.
_OPERATORS, _WORK, _FACTS = 20_000, 10_000_000, 200_000


class Diagnosis:
    def __init__(self, ground: GroundTask, budget: Budget, constrained: bool) -> None:
        self._ground, self._budget, self._constrained = ground, budget, constrained

    def __call__(self, goal: int | None) -> str | None:
        """`goal` may be None if there is only one."""
        ground = self._ground
        if goal is None and len(ground.goals) > 1:
            return None
        if obstacle := ground.obstacles.get(goal or 0):
            return obstacle
        if (facts := ground.goals[goal or 0]) is None:
            return "no action that the constraints ask for can ever be used" if self._constrained else None
        return ("under the constraints, " if self._constrained else "") + self._after_search(facts)

    def _after_search(self, facts: Condition) -> str:
        ground = self._ground
        stored = sum(ground.domains[: len(ground.initial)])
        named = {fact: text for fact in facts if (text := self._text(fact))}
        if (states := self._states) is not None:
            seen = [fact for fact in named if fact < stored]
            for fact in seen:
                if not states[fact]:
                    return f"the goal {named[fact]} holds in no reachable state"
            for first, second in self._budget.watch(combinations(seen, 2)):
                if states[first].isdisjoint(states[second]):
                    return f"the goal needs {named[first]} and {named[second]}, which no reachable state has together"
        if len(named) == len(facts) == 1:
            return f"the search found no way to reach the goal {named[facts[0]]}"
        return "no single part of the goal is ruled out, but the search found no way to meet all its conditions"

    def _text(self, fact: int) -> str | None:
        """A goal's fact without an atom is the negation of the next one."""
        atom, following = (*self._ground.atoms[fact : fact + 2], None)[:2]
        if atom is not None:
            return f"({atom})"
        return f"(not ({following}))" if following and fact in self._first_facts else None

    @cached_property
    def _first_facts(self) -> set[int]:
        return set(accumulate(self._ground.domains, initial=0))

    @cached_property
    def _states(self) -> dict[int, set[int]] | None:
        """The reachable states in which each fact holds, if they are few."""
        if len(self._ground.operators) > _OPERATORS:
            return None
        space = _core.planning.PlanningSpace(_core.planning.Task(self._ground, self._budget), self._budget)
        search = _core.topk.AStar(space, _core.ZeroHeuristic(), [0], self._budget)
        if not search.explore(_core.INFINITY - 1, _WORK, self._budget):
            return None
        if space.state_count * len(self._ground.initial) > _FACTS:
            return None
        states = defaultdict(set)
        for state in range(space.state_count):
            for fact in space.facts(state):
                states[fact].add(state)
        return states
