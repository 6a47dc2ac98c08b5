"""Greedy searches for plans that share few actions with the known ones."""

from __future__ import annotations

from collections import Counter

from planning_ksearch import _core
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.tuning import ImprovementTuning
from planning_ksearch.satisficing.greedy import GreedySearches
from planning_ksearch.satisficing.known_plans import KnownPlans


class DifferentPlans:
    """The heuristic avoids an action the more, the more of the known plans take it."""

    def __init__(
        self, ground: GroundTask, known: KnownPlans, greedy: GreedySearches, first_work: int, tuning: ImprovementTuning
    ) -> None:
        self._actions = [operator.action for operator in ground.operators]
        self._known, self._greedy, self._tuning = known, greedy, tuning
        self._search_work = max(tuning.least_different_work, tuning.search_work_factor * first_work)
        self._work_left = 0  # for the present search
        self._seed = 0
        self._penalty = tuning.penalty

    def add_one(self, work: int) -> bool:
        known, end = self._known, _core.spent() + work
        while known.lower_bound <= known.max_cost:
            if self._work_left <= 0:
                self._start_search()
            start = _core.spent()
            plan = self._greedy.advance(max(1, min(end - start, self._work_left)))
            self._work_left -= _core.spent() - start
            if plan is not None:
                self._work_left = 0
                if self._add_if_new(known.shorten(plan)):
                    return True
                self._penalty = min(2 * self._penalty + 1, self._tuning.highest_penalty)
            elif self._greedy.exhausted:
                known.prove(known.max_cost + 1)
            elif self._work_left <= 0:
                # The penalties may be what misleads the search.
                self._penalty //= 2
                self._search_work += self._search_work // 2
            if _core.spent() >= end:
                break
        return False

    def release(self) -> None:
        self._work_left = 0

    def _start_search(self) -> None:
        plans = self._known.plans
        uses = Counter(action for plan in plans for action in set(self._multiset(plan)))
        # An action that all plans take gets the whole penalty, and one that any plan takes gets some.
        by_action = {action: -(-self._penalty * count // len(plans)) for action, count in uses.items()}
        penalties = [by_action.get(action, 0) for action in self._actions]
        self._seed += 1
        self._greedy.start(max_cost=self._known.max_cost, seed=self._seed, penalties=penalties)
        self._work_left = self._search_work
        _core.spend(self._tuning.work_per_search + 50 * len(penalties))

    def _add_if_new(self, plan: list[int]) -> bool:
        multiset = self._multiset(plan)
        if any(len(other) == len(plan) and self._multiset(other) == multiset for other in self._known.plans):
            return False
        self._known.add(plan)
        return True

    def _multiset(self, plan: list[int]) -> list[int]:
        return sorted(self._actions[label] for label in plan)
