"""Pattern databases combined by saturated cost partitioning over diverse orders (Seipp, Keller and Helmert, 2020).

The heuristic is built in rounds. Each round gets an allowance of work and some states that the search has just
expanded, looks for patterns and orders, and keeps the partitionings that raise those states' estimates most.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from planning_ksearch import _core
from planning_ksearch._core import abstractions
from planning_ksearch.heuristics.pattern_selection import Pattern, PatternSelection
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import HeuristicTuning


class _Order(NamedTuple):
    partition: abstractions.Partition
    patterns: list[Pattern]  # those that received costs


class CostPartitioning:
    def __init__(
        self, projector: abstractions.Projector, domains: Sequence[int], budget: Budget, tuning: HeuristicTuning
    ) -> None:
        self._projector, self._tuning = projector, tuning
        self._patterns = PatternSelection(projector, domains, budget)
        self._budget = budget
        self._rng = random.Random(0)
        self._pool: dict[Pattern, abstractions.Projection] = {}
        self._detectors: list[abstractions.Projection] = []
        self._orders: list[_Order] = []
        self._states: list[list[int]] = []
        self._samples = abstractions.Samples([])
        self._fresh = 0  # the first samples, which the latest round brought
        self._dead: set[int] = set()
        self._systematic_share = sum(tuning.systematic_share) / 2
        # To a power of two, since what is left of a limit differs a little from run to run.
        memory = 2 ** round(math.log2(min(budget.memory_limit or tuning.most_memory, tuning.most_memory)))
        self._most_distances = int(memory) // tuning.bytes_per_distance

    def heuristic(self, space: _core.planning.PlanningSpace) -> _core.Heuristic:
        partitions = [order.partition for order in self._orders]
        return abstractions.scp(space, self._projector, partitions, self._detectors, self._budget)

    def improve(self, states: list[list[int]], allowance: int) -> None:
        """Run one round. `states` are lists of facts."""
        if not self._patterns.goal_variables:
            return
        tuning = self._tuning
        older = self._rng.sample(self._states, max(0, min(len(self._states), tuning.most_samples - len(states))))
        self._states, self._fresh = states + older, len(states)
        self._samples = abstractions.Samples(self._states)
        self._dead = {i for detector in self._detectors for i in detector.dead_ends(self._samples)}
        max_size = max(allowance // tuning.work_per_abstract_state, tuning.least_pattern_size)
        max_size = min(max_size, tuning.most_pattern_size, self._most_distances // tuning.single_pattern_divisor)

        finding, candidates, old = (1 - tuning.ordering_share) * allowance, list(self._orders), set(self._pool)
        until = _core.spent() + int(self._systematic_share * finding)
        candidates.append(self._systematic(min(max_size, tuning.most_systematic_size), until))
        until = _core.spent() + int((1 - self._systematic_share) * finding)
        candidates += self._take(
            self._refined(max_size, until), until, self._most_distances // tuning.refined_orders_divisor
        )
        until = _core.spent() + int(tuning.ordering_share * allowance)
        candidates += self._take(self._greedy(), until, self._most_distances // tuning.greedy_orders_divisor)
        systematic, self._orders = candidates[len(self._orders)].patterns, self._select(candidates)

        used = {pattern for order in self._orders for pattern in order.patterns}
        self._pool = {pattern: projection for pattern, projection in self._pool.items() if pattern in used}
        kept = (len(used.intersection(systematic)) + 0.5) / (len(used - old) + 1)
        least, most = tuning.systematic_share
        self._systematic_share = min(max((self._systematic_share + kept) / 2, least), most)

    def _take(self, orders: Iterator[_Order], until: int, room: int) -> Iterator[_Order]:
        """At least one, and more while the work and the room for their distances last."""
        for order in islice(orders, 4 * abstractions.MAX_PARTITIONS):
            yield order
            if _core.spent() >= until or (room := room - self._size(order)) <= 0:
                return

    def _size(self, order: _Order) -> int:
        return sum(self._pool[pattern].size for pattern in order.patterns)

    def _offer(self, order: _Order, pattern: Pattern, projection: abstractions.Projection) -> bool:
        """Keep a projection if the costs that `order` has left give it something to say."""
        dead = projection.dead_ends(self._samples)
        if len(self._detectors) < self._tuning.most_dead_end_detectors and not self._dead.issuperset(dead):
            self._detectors.append(projection)
            self._dead.update(dead)
        projection = self._pool.get(pattern, projection)
        if not order.partition.add(projection, self._budget):
            return False
        order.patterns.append(pattern)
        self._pool[pattern] = projection
        return True

    def _new_order(self) -> _Order:
        return _Order(abstractions.Partition(self._projector), [])

    def _systematic(self, max_size: int, until: int) -> _Order:
        """Seipp's (2019) selection. Skipping the patterns we have leaves their costs to larger ones."""
        order = self._new_order()
        for pattern in self._patterns.systematic(max_size, self._rng):
            if len(pattern) > 1 and _core.spent() >= until:
                break
            if pattern in self._pool or (self._orders and len(pattern) == 1):
                continue
            projection = self._patterns.project(pattern, max_size)
            if projection is not None:
                self._offer(order, pattern, projection)
        return order

    def _refined(self, max_size: int, until: int) -> Iterator[_Order]:
        """Orders of patterns that are each refined under the costs that the earlier ones leave."""
        while True:
            order, sample = self._new_order(), self._rng.randrange(self._fresh)
            size = max(100, max_size >> self._rng.choice((0, 0, 2, 4, 6)))
            covered: set[int] = set()
            goals = self._patterns.goal_variables
            starts: list[Pattern] = [(goal,) for goal in self._rng.sample(goals, len(goals))]
            if self._orders and self._rng.random() < self._tuning.resume_probability:
                size, good = max_size, self._rng.choice(self._orders[:3])
                starts[:0] = sorted(good.patterns, key=len, reverse=True)
            for start in starts:
                if covered.issuperset(set(start).intersection(goals)) or _core.spent() >= until:
                    continue
                found = self._patterns.refine(start, order.partition, self._samples, sample, size, until, self._rng)
                if found is not None and self._offer(order, *found):
                    covered.update(found[0])
            yield order

    def _greedy(self) -> Iterator[_Order]:
        """For one sample after another, the order that puts first what gives it most and takes least from others."""
        patterns, projections = list(self._pool), list(self._pool.values())
        stolen = self._projector.stolen_costs(projections, self._budget)
        for turn in count():
            sample = self._rng.randrange(self._fresh)
            noise = 0.0 if turn % 4 < 2 else 1.0
            scores = [
                projection.distance(self._samples, sample) / max(1, taken) * (1 + noise * self._rng.random())
                for projection, taken in zip(projections, stolen, strict=True)
            ]
            ranking = sorted(range(len(patterns)), key=scores.__getitem__, reverse=True)
            order = self._new_order()
            if turn % 2 == 0:
                # First only what the sample needs, then all that is left: the saturator perim*.
                for i in ranking:
                    if scores[i] and order.partition.add_for(projections[i], self._samples, sample, self._budget):
                        order.patterns.append(patterns[i])
            order.patterns.extend(patterns[i] for i in ranking if order.partition.add(projections[i], self._budget))
            yield order

    def _select(self, candidates: list[_Order]) -> list[_Order]:
        """Greedily, those that add most to the maximum over the samples."""
        rows = [order.partition.estimates(self._samples, self._budget) for order in candidates]
        alive = [i for i in range(len(self._states)) if all(row[i] < _core.INFINITY for row in rows)]
        rows = [[row[i] for i in alive] for row in rows]
        best, chosen = [0] * len(alive), list[_Order]()
        # A gain can only fall as others are chosen, so an old one is an upper bound.
        gains = dict.fromkeys(range(len(rows)), math.inf)
        room = max(1, self._most_distances // self._tuning.chosen_orders_divisor)
        while gains and len(chosen) < abstractions.MAX_PARTITIONS and room > 0:
            self._budget.check()
            top = max(gains, key=gains.__getitem__)
            raised = list(map(max, best, rows[top]))
            gain = sum(raised) - sum(best)
            if gain < gains[top]:
                gains[top] = gain
            elif gain > 0 or not chosen:
                best = raised
                chosen.append(candidates[top])
                room -= self._size(chosen[-1])
                del gains[top]
            else:
                break
        return chosen
