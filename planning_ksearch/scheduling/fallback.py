"""Gives plan finders a small share of an exact search's work, so that there are plans to show if a limit is reached.

The finders work between two steps of the search, and share nothing with it. So they change none of its decisions.
"""

from __future__ import annotations

from collections.abc import Generator
from contextlib import suppress

from planning_ksearch import _core
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.run import Run
from planning_ksearch.scheduling.sharing import Mode, WorkSharing

# What a question has its finders do. It yields the work of each short turn, and frees their memory when it ends.
FinderTurns = Generator[int, None, None]


class Fallback:
    def __init__(self, run: Run, turns: FinderTurns) -> None:
        self._sharing = WorkSharing(Mode.EXACT, run.tuning.sharing, run.budget.left()["time_limit"])
        self._turns, self._counted_until = turns, _core.spent()

    def take_turns(self) -> None:
        """Count the work since the last call as the exact search's, and give the finders their share of it."""
        self._sharing.count_exact(_core.spent() - self._counted_until)
        self._run(exact_can_run=True)
        self._counted_until = _core.spent()

    def go_on_after_memout(self) -> None:
        """The exact search has freed its memory, and the finders may need much less."""
        self._sharing.exact_ran_out_of_memory()
        with suppress(LimitReached):
            self._run(exact_can_run=False)

    def close(self) -> None:
        self._turns.close()

    def _run(self, exact_can_run: bool) -> None:
        while self._sharing.next_turn(exact_can_run, True).finder and (work := next(self._turns, 0)):
            self._sharing.count_finder(work, has_plan=False, has_enough_plans=False)
            if self._sharing.finder_is_done:
                self.close()
