"""What is known about which sets of goals one plan can reach together. A set of goals is a bit set.

A plan for a set is a plan for its subsets, and a set without a plan rules out its supersets. So only the largest
reachable sets and the smallest unreachable ones are stored, and no operation goes through all subsets.
"""

from __future__ import annotations

from collections.abc import Iterator

from planning_ksearch.model.bit_sets import below, members
from planning_ksearch.model.plan import Plan
from planning_ksearch.runtime.limits import Budget


class _LargestSets:
    """Sets of which none contains another. Each gets a number, and groups of them are bit sets of those numbers."""

    def __init__(self, goal_count: int) -> None:
        self._all_goals = below(goal_count)
        self._sets: list[int] = []
        self._kept = 0
        # By goal, the sets that have it.
        self._having = [0] * goal_count

    def __iter__(self) -> Iterator[int]:
        return map(self._sets.__getitem__, members(self._kept))

    def superset(self, goals: int) -> int | None:
        supersets = self._kept
        for goal in members(goals):
            supersets &= self._having[goal]
        return self._sets[supersets.bit_length() - 1] if supersets else None

    def add(self, goals: int) -> bool:
        """Returns whether no earlier set contains it."""
        if self.superset(goals) is not None:
            return False
        new, not_subsets = 1 << len(self._sets), 0
        for goal in members(self._all_goals & ~goals):
            not_subsets |= self._having[goal]
        for goal in members(goals):
            self._having[goal] |= new
        self._sets.append(goals)
        self._kept = self._kept & not_subsets | new
        return True

    def smallest_outside(self, budget: Budget) -> Iterator[int]:
        """The smallest sets that lie in none of those that are stored when the iteration begins.

        They are the minimal hitting sets of the complements, listed by Murakami and Uno's MMCS. A goal escapes the sets
        that lack it, and may stay chosen only while it is the only one to escape some set.
        """
        having, stack = list(self._having), [(0, list[int](), self._kept, self._all_goals)]
        while stack:
            budget.check()
            chosen, escaped_alone, supersets, candidates = stack.pop()
            if not supersets:
                yield chosen
                continue
            escaping = candidates & ~self._sets[supersets.bit_length() - 1]
            for goal in reversed(list(members(escaping))):
                # Later branches may add the goals of earlier ones, but not the other way round, so no set comes twice.
                candidates &= ~(1 << goal)
                still_alone = [sets & having[goal] for sets in escaped_alone]
                if all(still_alone):
                    still_alone.append(supersets & ~having[goal])
                    stack.append((chosen | 1 << goal, still_alone, supersets & having[goal], candidates))


class GoalSets:
    def __init__(self, goal_count: int) -> None:
        self.all_goals = below(goal_count)
        # Whether it is known of every set if it is reachable.
        self.is_complete = False
        self._reachable = _LargestSets(goal_count)
        # The complements of the unreachable sets, which are largest when those are smallest.
        self._complements = _LargestSets(goal_count)
        self._plans: dict[int, Plan] = {}

    def add_plan(self, goals: int, plan: Plan) -> None:
        if self._reachable.add(goals):
            self._plans[goals] = plan
        self.is_complete |= goals == self.all_goals

    def rule_out(self, goals: int) -> None:
        self._complements.add(self.all_goals ^ goals)

    def reached_with(self, goals: int) -> int | None:
        """All the goals of a known plan that reaches these."""
        return self._reachable.superset(goals)

    def is_ruled_out(self, goals: int) -> bool:
        return self._complements.superset(self.all_goals ^ goals) is not None

    def is_open(self, goals: int) -> bool:
        return self.reached_with(goals) is None and not self.is_ruled_out(goals)

    def smallest_without_plan(self, budget: Budget) -> Iterator[int]:
        """If all of these are ruled out, no set is open."""
        return self._reachable.smallest_outside(budget)

    def largest_not_ruled_out(self, budget: Budget) -> Iterator[int]:
        """If all of these have a plan, no set is open."""
        return (self.all_goals ^ goals for goals in self._complements.smallest_outside(budget))

    def plans(self) -> Iterator[tuple[int, Plan]]:
        """The largest sets for which a plan is known."""
        return ((goals, self._plans[goals]) for goals in self._reachable)

    def ruled_out(self) -> Iterator[int]:
        """The smallest sets that are known to have no plan."""
        return (self.all_goals ^ goals for goals in self._complements)

    def is_proved_largest(self, goals: int) -> bool:
        others = members(self.all_goals & ~goals)
        return all(self.is_ruled_out(goals | 1 << goal) for goal in others)

    def is_proved_smallest(self, goals: int) -> bool:
        return all(self.reached_with(goals ^ 1 << goal) is not None for goal in members(goals))
