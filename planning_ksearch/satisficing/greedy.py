"""Finding one plan quickly. Several lazy best-first searches take turns, since each is fast on other tasks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from planning_ksearch import _core
from planning_ksearch._core import planning, satisficing
from planning_ksearch._core.satisficing import Ordering, Status
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import Tuning


class _Strategy(NamedTuple):
    queues: tuple[Ordering, ...]
    preferred_queues: tuple[Ordering, ...] = ()
    lookahead: bool = False
    weight: int = 0


class _Query(NamedTuple):
    weight: int | None = None
    max_cost: int = _core.INFINITY - 1
    seed: int = 0
    penalties: Sequence[int] = ()


_ESTIMATES = (Ordering.relaxed_plan, Ordering.landmarks)
_GREEDY = (
    _Strategy((Ordering.relaxed_plan, Ordering.novel_landmarks), _ESTIMATES, lookahead=True),
    _Strategy((Ordering.width,)),
    _Strategy((Ordering.relaxed_plan, Ordering.novel_landmarks), _ESTIMATES),
)
# The core multiplies estimates by the weight. A larger one would give the same order, and could overflow.
_MAX_WEIGHT = 1 << 30


class GreedySearches:
    """Holds what all greedy searches for one goal share, and the present search.

    `exhausted` says that the present search has proved that no plan of at most its `max_cost` exists.
    """

    def __init__(self, ground: GroundTask, task: planning.Task, goal: int, budget: Budget, tuning: Tuning) -> None:
        self._task, self._goal, self._budget, self._tuning = task, goal, budget, tuning.greedy
        self._guidance: satisficing.Guidance | None = None
        self._work_until_h2: int | None = None
        if ground.h2_affordable:
            size = len(ground.atoms) * (len(ground.atoms) + len(ground.operators))
            self._work_until_h2 = self._tuning.work_before_h2 + self._tuning.work_before_h2_per_pair * size
        self._query = _Query()
        self._searches: list[satisficing.LazyBestFirst] = []
        self._turn: tuple[satisficing.LazyBestFirst, int] | None = None
        self._earlier = _core.Statistics()
        self._plan: list[int] | None = None
        self.exhausted = False

    @property
    def statistics(self) -> _core.Statistics:
        """The counts of all searches so far."""
        total = self._earlier
        for search in self._searches:
            total = search.statistics(total)
        return total

    def start(
        self,
        *,
        weight: int | None = None,
        max_cost: int = _core.INFINITY - 1,
        seed: int = 0,
        penalties: Sequence[int] | None = None,
    ) -> None:
        """Drop the present search and begin another, for a plan of at most `max_cost`.

        Without a `weight` it takes the fastest way to any plan, and with one it is weighted A* on the real costs. A
        `seed` other than 0 shuffles ties. `penalties` make the heuristics count each operator as that many more steps.
        They change no cost or bound.
        """
        self.release()
        self._query = _Query(weight, min(max_cost, _core.INFINITY - 1), seed, tuple(penalties or ()))
        self._plan, self.exhausted = None, False

    def advance(self, work: int) -> list[int] | None:
        """A plan, which ends this search; or None once about `work` is spent or the search is exhausted."""
        end = _core.spent() + work
        try:
            while self._plan is None and not self.exhausted:
                self._search(max(end - _core.spent(), 1))
                if _core.spent() >= end:
                    break
        except BaseException:
            # An interrupted step may have lost a successor, and the search could then claim a false proof.
            self.release()
            raise
        return self._plan

    def release(self) -> None:
        """Free the present search's memory. If it is advanced again, it starts from the beginning."""
        self._earlier = self.statistics
        self._searches, self._turn = [], None

    def _search(self, work: int) -> None:
        """Go on with the present turn. Turns end at fixed amounts of work, however the caller slices it."""
        search, turn_end = self._turn = self._turn or self._next_turn()
        before = search.work
        status = search.advance_to(min(turn_end, before + work), self._budget)
        if self._work_until_h2 is not None:
            self._work_until_h2 -= search.work - before
        if status is Status.searching:
            if search.work >= turn_end:
                self._turn = None
        elif status is Status.gave_up:
            self._earlier = search.statistics(self._earlier)
            self._searches.remove(search)
            self._turn = None
            if not self._searches:
                raise _core.CostOverflow("a path costs 2^61 units or more")
        else:
            self._plan = search.plan() if status is Status.solved else None
            self.exhausted = status is Status.no_plan
            self.release()

    def _next_turn(self) -> tuple[satisficing.LazyBestFirst, int]:
        if self._work_until_h2 is not None and self._work_until_h2 <= 0:
            self._work_until_h2 = None
            h2 = planning.H2(self._task, self._goal, self._budget)
            self.release()
            self._guidance = satisficing.Guidance(h2.task, self._goal, h2, self._budget)
        if not self._searches:
            self._searches = [self._new_search(strategy) for strategy in self._strategies()]
        search = min(self._searches, key=lambda search: search.work)
        return search, search.work + self._tuning.turn_work

    def _strategies(self) -> list[_Strategy]:
        weight = self._query.weight
        weighted = _Strategy(_ESTIMATES, _ESTIMATES, weight=min(weight or self._tuning.bounded_weight, _MAX_WEIGHT))
        if weight is not None:
            return [weighted]
        # Only weighted A* is sure to find a plan within a bound.
        return [*_GREEDY, weighted] if self._query.max_cost < _core.INFINITY - 1 else list(_GREEDY)

    def _new_search(self, strategy: _Strategy) -> satisficing.LazyBestFirst:
        if self._guidance is None:
            self._guidance = satisficing.Guidance(self._task, self._goal, None, self._budget)
        query = self._query
        settings = satisficing.SearchSettings(
            **strategy._asdict(),
            boost=self._tuning.boost,
            max_cost=query.max_cost,
            seed=query.seed % 2**64,
            penalties=query.penalties,
            novelty_bytes=self._tuning.novelty_bytes,
        )
        return satisficing.LazyBestFirst(self._guidance, settings, self._budget)
