"""Choosing the patterns, sets of variables, that pattern databases are built on."""

from __future__ import annotations

import functools
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence

from planning_ksearch import _core
from planning_ksearch._core import abstractions
from planning_ksearch.runtime.limits import Budget

Pattern = tuple[int, ...]


class PatternSelection:
    def __init__(self, projector: abstractions.Projector, domains: Sequence[int], budget: Budget) -> None:
        self._projector = projector
        self._domains = domains
        self._budget = budget
        self._goal_variables = projector.goal_variables(through_rules=False)
        self._read_for = functools.cache(functools.partial(projector.neighbours, written=False))
        self._written_with = functools.cache(functools.partial(projector.neighbours, written=True))

    @functools.cached_property
    def _goals_reading(self) -> dict[int, list[int]]:
        readers = defaultdict(list)
        for goal in self._goal_variables:
            for variable in self._read_for(goal):
                readers[variable].append(goal)
        return readers

    def project(self, pattern: Pattern, max_size: int) -> abstractions.Abstraction | None:
        size = 1
        for variable in pattern:
            size *= self._domains[variable]
        if size > max_size and len(pattern) > 1:
            return None
        return self._projector.project(pattern, max(20_000, max_size // 4), self._budget)

    def systematic(self, max_size: int, rng: random.Random) -> Iterator[Pattern]:
        """Connected patterns in which every variable can matter to a goal, those with fewer variables first."""
        goals = set(self._goal_variables)
        level: dict[Pattern, int] = {(variable,): self._domains[variable] for variable in self._goal_variables}
        yield from rng.sample(list(level), len(level))
        while level:
            larger: dict[Pattern, int] = {}
            # Each pattern grows by one variable in turn, so that a level cut short still covers all goals.
            growing = [self._extensions(pattern, size, goals, max_size, rng) for pattern, size in level.items()]
            rng.shuffle(growing)
            while growing:
                unfinished = []
                for extensions in growing:
                    for pattern, size in extensions:
                        if pattern not in larger:
                            larger[pattern] = size
                            unfinished.append(extensions)
                            yield pattern
                            break
                growing = unfinished
            level = larger

    def _extensions(
        self, pattern: Pattern, size: int, goals: set[int], max_size: int, rng: random.Random
    ) -> Iterator[tuple[Pattern, int]]:
        self._budget.check()
        candidates = {other for variable in pattern for other in self._read_for(variable)}
        candidates.update(other for variable in pattern for other in self._written_with(variable) if other in goals)
        candidates.update(goal for variable in pattern for goal in self._goals_reading[variable])
        fitting = sorted(v for v in candidates.difference(pattern) if size * self._domains[v] <= max_size)
        rng.shuffle(fitting)
        for variable in fitting:
            yield tuple(sorted((*pattern, variable))), size * self._domains[variable]

    def refine(
        self,
        pattern: Pattern,
        costs: abstractions.Partition,
        samples: abstractions.Samples,
        sample: int,
        max_size: int,
        until: int,
        rng: random.Random,
    ) -> abstractions.Abstraction | None:
        """Grow a pattern by the variables that make its plan for a sample fail, until the work reaches `until`."""
        projection = self.project(pattern, max_size)
        if projection is None:
            return None
        while _core.spent() < until:
            seed = rng.getrandbits(63)
            flaws = self._projector.flaws(projection, costs, samples, sample, seed, False, self._budget)
            flaws = [variable for variable in flaws if projection.size * self._domains[variable] <= max_size]
            if not flaws:
                break
            larger = tuple(sorted((*pattern, rng.choice(flaws))))
            refined = self.project(larger, max_size)
            if refined is None:
                break
            pattern, projection = larger, refined
        return projection

    def refine_sparsely(
        self,
        pattern: Pattern,
        costs: abstractions.Partition,
        samples: abstractions.Samples,
        sample: int,
        max_bytes: int,
        max_work: int,
        until: int,
        rng: random.Random,
    ) -> abstractions.Abstraction | None:
        """The same with sparse projections. Their size is not known beforehand, so each may take up to `max_work`."""
        projector, budget = self._projector, self._budget
        projection = projector.project_sparsely(pattern, samples, max_bytes, max_work, budget)
        while projection is not None and _core.spent() < until:
            flaws = projector.flaws(projection, costs, samples, sample, rng.getrandbits(63), True, budget)
            if not flaws:
                break
            before, larger = _core.spent(), sorted((*projection.pattern, rng.choice(flaws)))
            refined = projector.project_sparsely(larger, samples, max_bytes, max_work, budget)
            if refined is None:
                break
            projection, growth = refined, refined.size / projection.size
            if growth * (_core.spent() - before) > 2 * max_work:
                break  # the next one would most likely be given up
        return projection
