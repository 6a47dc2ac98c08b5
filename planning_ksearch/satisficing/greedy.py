"""Finding one plan quickly.

Several lazy best-first searches take turns, because a task that is hard for one is often easy for another. Turns and
restarts come at fixed amounts of each search's own work, so the result does not depend on how the caller slices it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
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
    boosted: bool = False
    lookahead: bool = False
    restarts: bool = False
    weight: int = 0


class _Query(NamedTuple):
    weight: int | None = None
    max_cost: int = _core.INFINITY - 1
    seed: int = 0
    penalties: Sequence[int] = ()


_ESTIMATES = (Ordering.relaxed_plan, Ordering.landmarks)
_NOVEL_ESTIMATES = (Ordering.relaxed_plan, Ordering.novel_landmarks)
# These are the queues of Nolan (Corrêa and Seipp, 2025).
_NOLAN = _Strategy(_NOVEL_ESTIMATES, _ESTIMATES, boosted=True)
_GREEDY = (
    # This one is for long plans, and for tasks in which an early mistake is fatal.
    _Strategy(_NOVEL_ESTIMATES, _ESTIMATES, boosted=True, lookahead=True, restarts=True),
    # Width search computes few relaxed plans, so it visits many times more states.
    _Strategy((Ordering.width,)),
    _NOLAN,
    # This one is for tasks in which the estimates and the preferred operators mislead.
    _Strategy((*_NOVEL_ESTIMATES, Ordering.types), _ESTIMATES),
)
# The core multiplies estimates by the weight. A larger one would give the same order, and could overflow.
_MAX_WEIGHT = 1 << 30


@dataclass(eq=False, repr=False)
class _Competitor:
    """One of the strategies that take turns, with its latest search."""

    strategy: _Strategy
    # Its work in earlier attempts, less its head start and its free turns.
    earlier_work: int = 0
    attempt: int = 1
    search: satisficing.LazyBestFirst | None = None

    def work(self) -> int:
        return self.earlier_work + (self.search.work if self.search else 0)


def _luby(position: int) -> int:
    """The sequence 1, 1, 2, 1, 1, 2, 4, ..., whose restarts waste at most a logarithmic factor."""
    half = 1 << (position.bit_length() - 1)
    return half if position == 2 * half - 1 else _luby(position - half + 1)


class GreedySearches:
    """Holds what all greedy searches for one goal share, and the present search.

    `exhausted` says that the present search has proved that no plan of at most its `max_cost` exists.
    """

    def __init__(self, ground: GroundTask, task: planning.Task, goal: int, budget: Budget, tuning: Tuning) -> None:
        self._task, self._goal, self._budget, self._tuning = task, goal, budget, tuning.greedy
        self._guidance: satisficing.Guidance | None = None
        self._work_until_h2: int | None = None
        if ground.h2_affordable:
            self._work_until_h2 = self._tuning.work_before_h2 + self._tuning.work_before_h2_per_pair * ground.h2_size
        self._head_start = self._tuning.head_start + self._tuning.head_start_per_operator * len(ground.operators)
        self._patience = self._tuning.patience + self._tuning.patience_per_operator * len(ground.operators)
        self._query = _Query()
        self._competitors: list[_Competitor] = []
        # Whose turn it is, and the work at which its turn ends.
        self._turn: tuple[_Competitor, int] | None = None
        self._earlier = _core.Statistics()
        self._plan: list[int] | None = None
        self.exhausted = False

    @property
    def statistics(self) -> _core.Statistics:
        """The counts of all searches so far."""
        total = self._earlier
        for competitor in self._competitors:
            if competitor.search is not None:
                total = competitor.search.statistics(total)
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
        They change no cost or bound. Under a bound, a high weight shares the work with a greedy search.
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
        self._competitors, self._turn = [], None

    def _search(self, work: int) -> None:
        """Go on with the present turn, or begin the next."""
        competitor, turn_end = self._turn = self._turn or self._next_turn()
        search = competitor.search = competitor.search or self._new_search(competitor)
        status = search.advance_to(search.work + min(work, turn_end - competitor.work()), self._budget)
        if status in (Status.solved, Status.no_plan):
            self._plan = search.plan() if status is Status.solved else None
            self.exhausted = status is Status.no_plan
            self.release()
        elif status is Status.gave_up:
            self._earlier, self._turn = search.statistics(self._earlier), None
            self._competitors.remove(competitor)
            if not self._competitors:
                raise _core.CostOverflow("a path costs 2^61 units or more")
        elif competitor.work() >= turn_end:
            self._end_turn(competitor, search, competitor.work() - turn_end + self._tuning.turn_work)

    def _end_turn(self, competitor: _Competitor, search: satisficing.LazyBestFirst, work: int) -> None:
        self._turn = None
        patience = max(self._patience * _luby(competitor.attempt), search.work // 2)
        if competitor.strategy.restarts and search.stalled_work > patience:
            self._earlier = search.statistics(self._earlier)
            competitor.earlier_work, competitor.search = competitor.work(), None
            competitor.attempt += 1
        elif competitor.strategy.lookahead and competitor.attempt == 1 and search.stalled_work < work:
            # While the first attempt makes progress its turns are free, so a long and easy plan waits for nobody.
            competitor.earlier_work -= work
        elif self._work_until_h2 is not None:
            self._work_until_h2 -= work

    def _next_turn(self) -> tuple[_Competitor, int]:
        if self._work_until_h2 is not None and self._work_until_h2 <= 0:
            self._work_until_h2 = None
            self._prune_with_h2()
        if not self._competitors:
            self._competitors = [_Competitor(strategy) for strategy in self._strategies()]
            self._competitors[0].earlier_work = -self._head_start
        competitor = min(self._competitors, key=_Competitor.work)
        return competitor, competitor.work() + self._tuning.turn_work

    def _prune_with_h2(self) -> None:
        """Start again without the operators that are in no plan, if there are any."""
        h2 = planning.H2(self._task, self._goal, self._budget)
        if len(h2.task.usable) < len(self._task.usable):
            self.release()
            self._guidance = satisficing.Guidance(h2.task, self._goal, h2, self._budget)

    def _strategies(self) -> list[_Strategy]:
        weight = min(self._query.weight or self._tuning.bounded_weight, _MAX_WEIGHT)
        weighted = _Strategy(_ESTIMATES, _ESTIMATES, boosted=True, weight=weight)
        bounded = self._query.max_cost < _core.INFINITY - 1
        if self._query.weight is None:
            # Only weighted A* is sure to find a plan within a bound.
            return [*_GREEDY, weighted] if bounded else list(_GREEDY)
        return [weighted, _NOLAN] if bounded and weight >= self._tuning.nearly_greedy_weight else [weighted]

    def _new_search(self, competitor: _Competitor) -> satisficing.LazyBestFirst:
        if self._guidance is None:
            self._guidance = satisficing.Guidance(self._task, self._goal, None, self._budget)
        strategy, query = competitor.strategy, self._query
        settings = satisficing.SearchSettings(
            queues=strategy.queues,
            preferred_queues=strategy.preferred_queues,
            boost=self._tuning.boost if strategy.boosted else 0,
            lookahead=strategy.lookahead,
            weight=strategy.weight,
            max_cost=query.max_cost,
            seed=(query.seed + (competitor.attempt - 1) * 2**32) % 2**64,
            penalties=query.penalties,
            novelty_bytes=self._tuning.novelty_bytes,
        )
        return satisficing.LazyBestFirst(self._guidance, settings, self._budget)
