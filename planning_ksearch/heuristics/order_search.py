"""The ways to find orders: each kind of abstraction has its own, and greedy orders then mix what those have found."""

from __future__ import annotations

import functools
import random
from collections.abc import Callable, Iterator, Sequence
from itertools import count, cycle

from planning_ksearch import _core
from planning_ksearch._core import abstractions
from planning_ksearch._core.abstractions import Abstraction
from planning_ksearch.heuristics.orders import Order
from planning_ksearch.heuristics.pattern_selection import Pattern, PatternSelection
from planning_ksearch.heuristics.pool import Kind, Pool
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import HeuristicTuning


class OrderSearch:
    """Its iterators never end. They stop building abstractions when the work reaches `until`."""

    def __init__(
        self,
        projector: abstractions.Projector,
        domains: Sequence[int],
        pool: Pool,
        rng: random.Random,
        budget: Budget,
        tuning: HeuristicTuning,
    ) -> None:
        self._projector, self._pool, self._rng, self._budget, self._tuning = projector, pool, rng, budget, tuning
        self._patterns = PatternSelection(projector, domains, budget)
        self._goals = projector.goal_variables(through_rules=False)
        # Only a sparse projection can use the variables that a derived goal is computed from.
        self._behind_goals = projector.goal_variables(through_rules=True)
        self.good_orders: list[Order] = []  # refinement may go on from their patterns

    def can_build(self, kind: Kind) -> bool:
        return bool(self._behind_goals if kind is Kind.SPARSE else self._goals)

    def systematic(self, max_size: int, until: int) -> Order:
        """Seipp's (2019) selection. Skipping the patterns we have leaves their costs to larger ones."""
        pool, order = self._pool, self._pool.new_order()
        for pattern in self._patterns.systematic(max_size, self._rng):
            if len(pattern) > 1 and _core.spent() >= until:
                break
            if (Kind.DENSE, pattern) in pool.projections or (self.good_orders and len(pattern) == 1):
                continue
            projection = self._patterns.project(pattern, max_size)
            if projection is not None:
                pool.offer(order, Kind.DENSE, projection)
        return order

    def dense(self, usual_size: int, largest_size: int, until: int) -> Iterator[Order]:
        """Orders of patterns that are each refined under the costs that the earlier ones leave."""
        pool, rng = self._pool, self._rng
        while True:
            order, sample, resumed = pool.new_order(), rng.randrange(len(pool.fresh)), self._resumed(Kind.DENSE)
            smaller = [] if resumed else [max(100, usual_size >> shift) for shift in (2, 4, 6)]
            size = rng.choice([largest_size, usual_size, *smaller])
            for start in self._starts(self._goals, resumed, order, until):
                found = self._patterns.refine(start, order.partition, pool.samples, sample, size, until, rng)
                if found is not None:
                    pool.offer(order, Kind.DENSE, found)
            yield order

    def sparse(self, until: int) -> Iterator[Order]:
        """The same with sparse projections. They are slow to build, so the first useless one ends an order."""
        pool, rng, total = self._pool, self._rng, until - _core.spent()
        while True:
            order, sample = pool.new_order(), rng.randrange(len(pool.fresh))
            work = total >> rng.choice((1, 3, 5))
            for start in self._starts(self._behind_goals, self._resumed(Kind.DENSE, Kind.SPARSE), order, until):
                found = self._patterns.refine_sparsely(
                    start, order.partition, pool.samples, sample, pool.most_bytes, work, until, rng
                )
                if found is None or not pool.offer(order, Kind.SPARSE, found):
                    break
            yield order

    def cartesian(self, until: int) -> Iterator[Order]:
        """Orders with an abstraction for each fact of the goal, and in turn for each landmark before those."""
        pool, rng, goals, turns = self._pool, self._rng, self._projector.goal_facts, self._tuning.landmarks_in_turn
        share = (until - _core.spent()) // len(turns)
        for with_landmarks in cycle(turns):
            order, landmarks = pool.new_order(), self._landmarks if with_landmarks else []
            end = min(_core.spent() + share, until)
            targets = [(fact, True) for fact in rng.sample(landmarks, len(landmarks))]
            targets += [(fact, False) for fact in rng.sample(goals, len(goals))]
            starts = abstractions.Samples([pool.fresh[-1], *rng.choices(pool.fresh, k=self._tuning.cartesian_starts)])
            for done, (fact, as_landmark) in enumerate(targets):
                if (work := (end - _core.spent()) // (len(targets) - done)) <= 0:
                    break
                found = self._projector.refine_cartesian(
                    fact, as_landmark, order.partition, starts, pool.most_bytes, work, self._budget
                )
                if found is not None:
                    pool.offer(order, Kind.CARTESIAN, found)
            yield order

    def greedy(self, takes_part: Callable[[Kind], bool]) -> Iterator[Order]:
        """For one sample after another, the order that puts first what gives it most and takes least from others."""
        pool, rng = self._pool, self._rng
        present = [kind for kind in Kind if kind in pool.kinds.values()]
        stolen: dict[tuple[Kind, ...], list[int]] = {}
        for turn in count():
            sample = rng.randrange(len(pool.fresh))
            kinds = tuple(filter(takes_part, present))
            if turn == 1 and Kind.DENSE in present:
                kinds = (Kind.DENSE,)  # which shows what the other kinds are worth
            members = [member for member, kind in pool.kinds.items() if kind in kinds]
            if kinds not in stolen:
                stolen[kinds] = self._projector.stolen_costs(members, self._budget)
            noise = 0.0 if turn % 4 < 2 else 1.0
            scores = {
                member: member.distance(pool.samples, sample) / max(1, taken) * (1 + noise * rng.random())
                for member, taken in zip(members, stolen[kinds], strict=True)
            }
            members.sort(key=scores.__getitem__, reverse=True)
            order = pool.new_order()
            if turn % 2 == 0:
                # First only what the sample needs, then all that is left: the saturator perim*.
                for member in filter(scores.get, members):
                    pool.add(order, member, sample)
            for member in members:
                pool.add(order, member)
            yield order

    @functools.cached_property
    def _landmarks(self) -> list[int]:
        return self._projector.landmarks(self._budget)

    def _resumed(self, *kinds: Kind) -> list[Abstraction]:
        """Now and then, the members of a good order."""
        if not self.good_orders or self._rng.random() >= self._tuning.resume_probability:
            return []
        return [member for member in self._rng.choice(self.good_orders).members if self._pool.kinds[member] in kinds]

    def _starts(self, goals: list[int], resumed: list[Abstraction], order: Order, until: int) -> Iterator[Pattern]:
        """The patterns to refine for an order. Each has a goal that the order does not cover when its turn comes."""
        patterns = sorted((tuple(member.pattern) for member in resumed), key=len, reverse=True)
        uncovered, seen = set(goals), 0
        for pattern in patterns + [(goal,) for goal in self._rng.sample(goals, len(goals))]:
            if _core.spent() >= until:
                return
            uncovered.difference_update(*(member.pattern for member in order.members[seen:]))
            seen = len(order.members)
            if not uncovered.isdisjoint(pattern):
                yield pattern
