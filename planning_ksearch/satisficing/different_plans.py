"""Finds plans that share few actions with the known ones."""

from __future__ import annotations

from collections import Counter, defaultdict

from planning_ksearch import _core
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.step_patterns import IGNORED
from planning_ksearch.runtime.tuning import ImprovementTuning
from planning_ksearch.satisficing.greedy import GreedySearches
from planning_ksearch.satisficing.known_plans import KnownPlans

# To the local search, a step of average cost counts this much, so that the costs keep their order as small integers.
_AVERAGE_STEP = 8
_DEAREST_STEP = 1 << 20


class DifferentPlans:
    """Two searches avoid an action the more, the more of the known plans take it.

    A greedy search gives the most different plans, but may be slow, so it is spread over several attempts. The local
    search then moves its plan, or else a known one, away from the others. That is quick even on a hard task.
    """

    def __init__(
        self, ground: GroundTask, known: KnownPlans, greedy: GreedySearches, first_work: int, tuning: ImprovementTuning
    ) -> None:
        assert known.best_plan is not None
        self._known, self._greedy, self._tuning = known, greedy, tuning
        self._actions = ground.step_ids
        self._labels = defaultdict[int, list[int]](list)
        for label, action in enumerate(self._actions):
            self._labels[action].append(label)
        scale, total = _AVERAGE_STEP * len(known.best_plan), max(1, known.best_cost)
        self._costs = [1 + min(operator.cost * scale // total, _DEAREST_STEP) for operator in ground.operators]
        self._attempt_work = max(tuning.least_different_work, int(tuning.different_work_share * first_work))
        self._search_work = tuning.search_work_factor * max(first_work, self._attempt_work)
        self._work_left = 0  # for the present greedy search
        self._attempts = self._failures = 0
        self.statistics = _core.Statistics()  # of the local searches

    def add_one(self, work: int) -> bool:
        end = _core.spent() + work
        while not self._attempt():
            self._failures += 1
            if _core.spent() >= end:
                return False
        self._failures //= 2
        return True

    def release(self) -> None:
        self._work_left = 0

    def _attempt(self) -> bool:
        known, tuning = self._known, self._tuning
        self._attempts += 1
        _core.spend(tuning.work_per_search + 30 * len(self._actions) + 100 * sum(map(len, known.plans)))
        # Each failure suggests that the plans which are left are harder to find, and differ less.
        effort = min(1 + self._failures, tuning.most_different_effort)
        penalties = self._penalties(tuning.penalty * effort)
        found = self._search_greedily(penalties, effort * self._attempt_work)
        start = known.shorten(known.plans[self._attempts % len(known.plans)] if found is None else found)
        # A new best plan joins the known plans in any case, so it is taken as it is.
        if start == known.best_plan and self._add_if_new(start):
            return True
        moved = self._search_locally(start, penalties, effort * self._attempt_work)
        return self._add_if_new(moved) or self._add_if_new(start)

    def _penalties(self, highest: int) -> dict[int, int]:
        """By label. An action that all plans take gets the highest, and one that any plan takes gets some."""
        plans = self._known.plans
        uses = Counter(action for plan in plans for action in set(self._multiset(plan)))
        return {
            label: -(-highest * count // len(plans)) for action, count in uses.items() for label in self._labels[action]
        }

    def _search_greedily(self, penalties: dict[int, int], work: int) -> list[int] | None:
        if self._work_left <= 0:
            by_label = [0] * len(self._actions)
            for label, penalty in penalties.items():
                by_label[label] = penalty
            self._greedy.start(max_cost=self._known.max_cost, seed=self._attempts, penalties=by_label)
            self._work_left = self._search_work
        plan = self._greedy.advance(work)
        self._work_left = self._work_left - work if plan is None else 0
        if plan is None and self._work_left <= 0:
            self._search_work += self._search_work // 2
        return plan

    def _search_locally(self, plan: list[int], penalties: dict[int, int], work: int) -> list[int]:
        costs = self._costs.copy()
        for label, penalty in penalties.items():
            costs[label] += _AVERAGE_STEP * penalty
        search = self._known.local_search(plan, self._attempts, costs)
        end = _core.spent() + work
        while _core.spent() < end and search.improve(end - _core.spent(), work // 4, self._known.budget):
            pass
        self.statistics += search.statistics
        return search.plan

    def _add_if_new(self, plan: list[int]) -> bool:
        multiset = self._multiset(plan)
        if any(self._multiset(other) == multiset for other in self._known.plans):
            return False
        self._known.add(plan)
        return True

    def _multiset(self, plan: list[int]) -> list[int]:
        return sorted(self._actions[label] for label in plan if self._actions[label] != IGNORED)
