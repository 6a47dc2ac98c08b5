"""The abstractions that are kept from round to round, and the sampled states that they are judged by."""

from __future__ import annotations

import enum
import math
import random
from collections import Counter
from collections.abc import Iterable

from planning_ksearch._core import abstractions
from planning_ksearch._core.abstractions import Abstraction
from planning_ksearch.heuristics.orders import LookupPrice, Order
from planning_ksearch.heuristics.pattern_selection import Pattern
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import HeuristicTuning

_DISTANCE_BYTES = 4


class Kind(enum.Enum):
    DENSE = enum.auto()  # a projection with an abstract state for every assignment to its pattern
    SPARSE = enum.auto()  # a projection with only the abstract states that can be reached
    CARTESIAN = enum.auto()


class Pool:
    def __init__(self, projector: abstractions.Projector, budget: Budget, tuning: HeuristicTuning) -> None:
        self._projector, self._budget, self._tuning = projector, budget, tuning
        self.kinds: dict[Abstraction, Kind] = {}
        self.projections: dict[tuple[Kind, Pattern], Abstraction] = {}
        self.lookups: dict[Abstraction, float] = {}  # the work for each state, of all but the dense projections
        self.price = LookupPrice(projector, tuning)
        self.detectors: list[Abstraction] = []  # of dead ends
        self.newly_dead = Counter[Kind]()  # the samples that this round's detectors have found
        self._dead: set[int] = set()
        self.states: list[list[int]] = []
        self.fresh: list[list[int]] = []  # the first states, which the latest round brought
        self.samples = abstractions.Samples([])
        # To a power of two, since what is left of a limit differs a little from run to run.
        memory = 2 ** round(math.log2(min(budget.memory_limit or tuning.most_memory, tuning.most_memory)))
        self.most_distances = int(memory) // tuning.bytes_per_distance
        # Of one sparse projection or Cartesian abstraction.
        self.most_bytes = _DISTANCE_BYTES * self.most_distances // tuning.single_abstraction_divisor

    def take_samples(self, states: list[list[int]], rng: random.Random) -> None:
        tuning = self._tuning
        older = rng.sample(self.states, max(0, min(len(self.states), tuning.most_samples - len(states))))
        self.states, self.fresh = states + older, states
        self.samples = abstractions.Samples(self.states)
        self._dead = {i for detector in self.detectors for i in detector.dead_ends(self.samples)}
        self.newly_dead.clear()

    def new_order(self) -> Order:
        return Order(abstractions.Partition(self._projector), [])

    def size(self, order: Order) -> int:
        """In distances. Transitions that are listed count for each order, though orders share them."""
        listed = sum(member.bytes for member in self.lookups.keys() & order.members)
        return sum(member.size for member in order.members) + listed // _DISTANCE_BYTES

    def offer(self, order: Order, kind: Kind, abstraction: Abstraction) -> bool:
        """Keep a new abstraction if the costs that `order` has left give it something to say."""
        self._consider_as_detector(kind, abstraction)
        key = kind, tuple(abstraction.pattern)
        abstraction = self.projections.get(key, abstraction)
        if not self.add(order, abstraction):
            return False
        self.kinds[abstraction] = kind
        if kind is not Kind.DENSE:
            self.lookups[abstraction] = abstraction.mean_lookup_work(self.samples)
        if kind is not Kind.CARTESIAN:
            self.projections[key] = abstraction
        return True

    def add(self, order: Order, abstraction: Abstraction, focus: int | None = None) -> bool:
        """Give an abstraction its costs in `order`. With a `focus`, it takes only what that sample needs."""
        added = order.partition.add(abstraction, self.samples, focus, self._budget)
        if added:
            order.members.append(abstraction)
        return added

    def keep_only(self, orders: Iterable[Order]) -> None:
        used = {member for order in orders for member in order.members}
        self.kinds = {member: kind for member, kind in self.kinds.items() if member in used}
        self.projections = {key: member for key, member in self.projections.items() if member in used}
        self.lookups = {member: work for member, work in self.lookups.items() if member in used}

    def _consider_as_detector(self, kind: Kind, abstraction: Abstraction) -> None:
        tuning = self._tuning
        dead = set(abstraction.dead_ends(self.samples)) - self._dead
        needed = 0 if kind is Kind.DENSE else tuning.least_dead_share * len(self.states)
        if len(dead) <= needed or len(self.detectors) >= tuning.most_dead_end_detectors:
            return
        held = sum(detector.bytes for detector in (*self.detectors, abstraction)) // _DISTANCE_BYTES
        if held <= self.most_distances // tuning.detectors_divisor:
            self.detectors.append(abstraction)
            self._dead |= dead
            self.newly_dead[kind] += len(dead)
