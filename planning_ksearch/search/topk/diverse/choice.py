"""Choosing k plans with a large spread: farthest first (Gonzalez, 1985), and then swaps with a tabu list."""

from __future__ import annotations

import math
import random
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from planning_ksearch import _core
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.limits import Budget

# The work of comparing two plans in Python, which the core does not count.
COMPARISON_WORK = 2_000
# The same for handling one step of a plan.
WORK_PER_STEP = 1_000
# A search has stalled after this many swaps for each plan without an improvement.
SWAPS_UNTIL_STALL = 3
# A plan that was swapped out stays out for this many swaps.
_TABU_TENURE = 3
# This share of the swaps takes out a random plan. Always taking one of the closest pair would go round in circles.
_RANDOM_SWAP_SHARE = 0.3


@dataclass(frozen=True, slots=True, eq=False)
class Candidate:
    """`actions` are the compared steps, and `bag` has each with the number of its occurrence. `cost` is in units."""

    result: Any
    cost: int
    actions: list[int]
    bag: frozenset[Hashable]
    # None if that has not been checked, which makes the plan as welcome as one without padding.
    padded: bool | None = None
    # The batch in which the core found it, and its place there.
    path: tuple[_core.PathBatch, int] | None = None


def as_bag(actions: Iterable[Hashable]) -> frozenset[Hashable]:
    return frozenset((action, i) for action, times in Counter(actions).items() for i in range(times))


def jaccard(a: frozenset[Hashable], b: frozenset[Hashable]) -> float:
    both = len(a & b)
    either = len(a) + len(b) - both
    return (either - both) / either if either else 0.0


def jaccard_between(a: Candidate, b: Candidate) -> float:
    return jaccard(a.bag, b.bag)


class Selection(NamedTuple):
    """Chosen plans, cheapest first. They have a spread if there are at least two."""

    candidates: list[Candidate]
    spread: Number | None = None

    @classmethod
    def of(cls, plans: Iterable[Any]) -> Selection:
        """Plans of a task that will not be compared any more."""
        return cls([Candidate(plan, 0, [], frozenset()) for plan in plans])

    @property
    def plans(self) -> list[Any]:
        return [plan.result for plan in self.candidates]

    def cheapest(self) -> Selection:
        return Selection(self.candidates[:1])


def count_padded(plans: Iterable[Candidate]) -> int:
    return sum(bool(plan.padded) for plan in plans)


class Score(NamedTuple):
    """A better choice has more plans, or else fewer padded ones, a larger spread, or fewer pairs at that distance."""

    plans: int = 0
    minus_padded: int = 0
    spread: Number = 0
    minus_closest_pairs: int = 0


# It takes the plans that stay and whether the new one must be optimal, and returns plans that may be far from them.
Propose = Callable[[Sequence[Candidate], bool], Iterable[Candidate]]


class Choice:
    """Up to k plans at positive distances, of which one is optimal. `best` are those with the best score so far."""

    def __init__(self, k: int, distance: Callable[[Candidate, Candidate], Number], budget: Budget) -> None:
        self.k, self.best = k, list[Candidate]()
        self.score = Score()
        self.comparisons = 0
        self._distance, self._budget = distance, budget
        self._random = random.Random(0)
        # The plans at hand, each with its distances to the others, and how many pairs have each distance.
        self._plans: dict[Candidate, dict[Candidate, Number]] = {}
        self._pairs = Counter[Number]()
        self._tabu = deque[Candidate](maxlen=_TABU_TENURE)

    @property
    def is_full(self) -> bool:
        return len(self.best) == self.k

    def selection(self) -> Selection:
        plans = sorted(self.best, key=lambda plan: plan.cost)
        return Selection(plans, self.score.spread if len(plans) > 1 else None)

    def start_again(self) -> None:
        self._plans.clear()
        self._pairs.clear()

    def fill(self, propose: Propose, optimum: int, most: float = math.inf) -> bool:
        """Add the farthest plan until there are k, or `most`. False if the proposals run out first.

        A padded plan is added only if no other is proposed that differs from all plans at hand.
        """
        while len(self._plans) < min(self.k, most):
            if (plan := self._farthest(propose, optimum, ())) is None:
                return False
            self._add(plan)
        return True

    def swap(self, propose: Propose, optimum: int) -> bool:
        """Replace one plan, even by a worse one, but add no padding. True if that makes a new `best`."""
        spread, before = min(self._pairs), self.score
        any_plan = self._random.random() < _RANDOM_SWAP_SHARE
        old = self._random.choice([plan for plan, row in self._plans.items() if any_plan or spread in row.values()])
        for other, distance in self._plans.pop(old).items():
            del self._plans[other][old]
            self._pairs[distance] -= 1
            if not self._pairs[distance]:
                del self._pairs[distance]
        self._tabu.append(old)
        new = self._farthest(propose, optimum, self._tabu)
        self._add(old if new is None or (new.padded and not old.padded) else new)
        return self.score > before

    def _farthest(self, propose: Propose, optimum: int, tabu: Sequence[Candidate]) -> Candidate | None:
        plans = list(self._plans)
        must_be_optimal = all(plan.cost > optimum for plan in plans)
        farthest: Candidate | None = None
        largest_distance: Number = 0
        for new in self._budget.watch(propose(plans, must_be_optimal)):
            if (must_be_optimal and new.cost > optimum) or new in self._plans:
                continue
            if farthest is not None and new.padded and not farthest.padded:
                continue
            to_beat = 0 if farthest is not None and farthest.padded and not new.padded else largest_distance
            nearest: Number = math.inf
            for plan in plans:
                self.comparisons += 1
                if (nearest := min(nearest, self._distance(plan, new))) <= to_beat:
                    break
            if nearest > to_beat and all(old is not new and self._distance(old, new) for old in tabu):
                farthest, largest_distance = new, nearest
        return farthest

    def _add(self, new: Candidate) -> None:
        self._budget.check()
        distances = {plan: self._distance(plan, new) for plan in self._plans}
        for plan, distance in distances.items():
            self._plans[plan][new] = distance
        self._plans[new] = distances
        self._pairs.update(distances.values())
        spread = min(self._pairs, default=0)
        if (score := Score(len(self._plans), -count_padded(self._plans), spread, -self._pairs[spread])) > self.score:
            self.score, self.best = score, list(self._plans)
