"""Abstractions combined by saturated cost partitioning over diverse orders (Seipp, Keller and Helmert, 2020).

The heuristic is built in rounds. Each round gets an allowance of work and some states that the search has just
expanded, looks for abstractions and orders, and keeps the partitionings that raise those states' estimates most. A kind
of abstraction gets more of the next round's work if it has done better than the others could.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from planning_ksearch import _core
from planning_ksearch._core import abstractions
from planning_ksearch.heuristics.order_search import OrderSearch
from planning_ksearch.heuristics.orders import Order, Ranking
from planning_ksearch.heuristics.pool import Kind, Pool
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import HeuristicTuning


class CostPartitioning:
    def __init__(
        self, projector: abstractions.Projector, domains: Sequence[int], budget: Budget, tuning: HeuristicTuning
    ) -> None:
        self._projector, self._budget, self._tuning = projector, budget, tuning
        self._rng = random.Random(0)
        self._pool = Pool(projector, budget, tuning)
        self._search = OrderSearch(projector, domains, self._pool, self._rng, budget, tuning)
        self._orders: list[Order] = []
        # Good orders of dense projections alone. The heuristic does not use them, but the other kinds must beat them.
        self._rivals: list[Order] = []
        self._systematic_share = sum(tuning.systematic_share) / 2
        weights = zip(Kind, (tuning.dense_weight, tuning.sparse_weight, tuning.cartesian_weight), strict=True)
        self._weights = {kind: weight for kind, weight in weights if weight and self._search.can_build(kind)}

    def heuristic(self, space: _core.planning.PlanningSpace) -> _core.Heuristic:
        partitions = [order.partition for order in self._orders]
        return abstractions.scp(space, self._projector, partitions, self._pool.detectors, self._budget)

    def improve(self, states: list[list[int]], allowance: int) -> None:
        """Run one round. `states` are lists of facts, and the last is the initial state."""
        tuning, pool, search = self._tuning, self._pool, self._search
        is_long = allowance >= tuning.long_round_work
        kinds = [kind for kind in self._weights if is_long or kind is Kind.DENSE]
        if not kinds:
            return
        pool.take_samples(states, self._rng)
        candidates, old, systematic = self._orders + self._rivals, set(pool.kinds), None
        unit = (1 - tuning.ordering_share) * allowance / sum(self._weights[kind] for kind in kinds)
        room = pool.most_distances // tuning.refined_orders_divisor // len(kinds)
        for kind in kinds:
            work = self._weights[kind] * unit
            if kind is Kind.DENSE:
                usual, largest = self._dense_sizes(allowance, is_long)
                until = _core.spent() + int(self._systematic_share * work)
                candidates.append(systematic := search.systematic(min(usual, tuning.most_systematic_size), until))
                candidates += self._take(
                    partial(search.dense, usual, largest), (1 - self._systematic_share) * work, room
                )
            else:
                candidates += self._take(search.sparse if kind is Kind.SPARSE else search.cartesian, work, room)
        room = pool.most_distances // tuning.greedy_orders_divisor
        candidates += self._take(lambda _: search.greedy(self._takes_part), tuning.ordering_share * allowance, room)
        self._keep_best(candidates, [kind for kind in kinds if kind is not Kind.DENSE])

        if systematic is not None:
            new = [member for member, kind in pool.kinds.items() if kind is Kind.DENSE and member not in old]
            kept = (len(pool.kinds.keys() & systematic.members) + 0.5) / (len(new) + 1)
            least, most = tuning.systematic_share
            self._systematic_share = min(max((self._systematic_share + kept) / 2, least), most)

    def _dense_sizes(self, allowance: int, is_long: bool) -> tuple[int, int]:
        """The usual limit on a dense projection's abstract states, and the largest."""
        tuning = self._tuning
        usual = max(allowance // tuning.work_per_abstract_state, tuning.least_pattern_size)
        fitting = self._pool.most_distances // tuning.single_pattern_divisor
        return min(usual, fitting), min(usual * (tuning.long_round_size_factor if is_long else 1), fitting)

    def _take(self, find: Callable[[int], Iterator[Order]], work: float, room: int) -> Iterator[Order]:
        """At least one order, and more while the work and the room for their distances last."""
        until = _core.spent() + int(work)
        for order in islice(find(until), 4 * abstractions.MAX_PARTITIONS):
            yield order
            if _core.spent() >= until or (room := room - self._pool.size(order)) <= 0:
                return

    def _takes_part(self, kind: Kind) -> bool:
        """Whether a greedy order may use the kind. That is the more likely the higher its weight."""
        weight, dense = self._weights[kind], self._weights.get(Kind.DENSE, 0)
        return kind is Kind.DENSE or self._rng.random() * (weight + dense / 4) < weight

    def _keep_best(self, candidates: list[Order], judged: list[Kind]) -> None:
        """Choose the orders, drop what they do not use, and weigh these kinds anew."""
        tuning, pool = self._tuning, self._pool
        ranking = Ranking(candidates, pool.samples, pool.lookups, pool.price, self._budget)
        room = max(2, pool.most_distances // tuning.chosen_orders_divisor)
        sizes = dict(enumerate(map(pool.size, candidates)))
        chosen = ranking.choose(sizes, room, abstractions.MAX_PARTITIONS)
        dense = {i: size for i, size in sizes.items() if pool.lookups.keys().isdisjoint(candidates[i].members)}
        rivals = [] if dense.keys() >= set(chosen) else ranking.choose(dense, room // 2, tuning.most_rivals)
        for kind in judged:
            members = {member for member, its in pool.kinds.items() if its is kind}
            self._reweigh(kind, ranking.advantage(chosen, members))
        pool.price.usual_estimate = ranking.mean_maximum(chosen)
        self._orders, self._rivals = [candidates[i] for i in chosen], [candidates[i] for i in rivals if i not in chosen]
        self._search.good_orders = self._orders[:3] + self._rivals[:1]
        pool.keep_only(self._orders + self._rivals)

    def _reweigh(self, kind: Kind, advantage: float | None) -> None:
        """`advantage` is None if no chosen order uses the kind."""
        tuning, pool = self._tuning, self._pool
        steps = (advantage or 0) + tuning.steps_per_dead_end * pool.newly_dead[kind] / len(pool.states)
        # The samples are the states that the present heuristic rates too low, so they flatter the kinds it lacks.
        lowest = -1 if advantage is None else -tuning.fall_while_used
        power = math.log(steps / tuning.even_advantage, 4) if steps > 0 else lowest
        least, most = tuning.weight_bounds
        weight = self._weights[kind] * tuning.weight_factor ** min(max(power, lowest), 2)
        self._weights[kind] = min(max(weight, least), most)
