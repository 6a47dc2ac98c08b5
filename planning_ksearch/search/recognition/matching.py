"""Which observations a plan explains."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from planning_ksearch.model.plan import Plan
from planning_ksearch.model.step_patterns import ActionPattern, PatternIndex
from planning_ksearch.runtime.limits import Budget


class Matcher:
    """Compares plans with one sequence of observations, within a budget."""

    def __init__(self, observations: Sequence[ActionPattern], budget: Budget) -> None:
        self._observations, self._budget = observations, budget
        # For each action, a number with a bit for each observation that it matches.
        self._matches: dict[str, int] = {}

    def explains(self, plan: Plan) -> bool:
        observations, explained = self._observations, 0
        if len(plan.actions) < len(observations):
            return False
        for action in self._budget.watch(plan.actions):
            if explained == len(observations):
                break
            name, *arguments = action.split(" ")
            explained += observations[explained].matches(name, arguments)
        return explained == len(observations)

    def fewest_discards(self, plan: Plan) -> tuple[int, ...]:
        """The observations outside a longest common subsequence with the plan.

        Each row of the usual table is one number (Allison and Dix, 1986). Its bit i is 0 where observation i makes the
        common subsequence longer.
        """
        count = len(self._observations)
        rows = [all_bits := (1 << count) - 1]
        for action in self._budget.watch(plan.actions):
            if matched := rows[-1] & self._matches_of(action):
                rows.append(((rows[-1] + matched) | (rows[-1] - matched)) & all_bits)
        kept, unassigned = set[int](), all_bits
        for step in self._budget.watch(range(len(rows) - 1, 0, -1)):
            gains = unassigned & ~rows[step]
            if gains.bit_count() > (unassigned & ~rows[step - 1]).bit_count():
                kept.add(place := gains.bit_length() - 1)
                unassigned = (1 << place) - 1
        return tuple(place for place in range(count) if place not in kept)

    def _matches_of(self, action: str) -> int:
        if action not in self._matches:
            name, *arguments = action.split(" ")
            self._matches[action] = _with_bits(self._index.positions(name, arguments), len(self._observations))
        return self._matches[action]

    @cached_property
    def _index(self) -> PatternIndex:
        return PatternIndex(self._budget.watch(self._observations))


def _with_bits(places: Iterable[int], size: int) -> int:
    bits = bytearray(size // 8 + 1)
    for place in places:
        bits[place // 8] |= 1 << place % 8
    return int.from_bytes(bits, "little")
