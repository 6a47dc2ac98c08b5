"""The lazy stream in which every search hands out its answers."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from planning_ksearch import _core
from planning_ksearch.errors import InputError, LimitReached
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run

Item = TypeVar("Item")
# Yields answers in batches, and returns the status.
Batches = Generator[Iterable[Item], None, str]
LIMITS = ("timeout", "memout", "interrupted", "budget")


@dataclass(frozen=True)
class Statistics:
    """The effort so far. `seconds` is by phase. `details` holds what only some searches report."""

    expanded: int
    generated: int
    states: int
    seconds: dict[str, float]
    details: dict[str, Any]


class Results(Iterator[Item], Generic[Item]):
    """An iterator over a search's answers. Taking one resumes the search, and dropping the iterator frees it.

    `status` is `running` until the iterator ends. Then it says why: `solved`, `exhausted`, `unsolvable`, `timeout`,
    `memout` or `interrupted`. It is `closed` after an early `close()`, and `error` after an exception.
    `estimate` may also end with `budget` or `bounded`. When a task is `unsolvable`, `reason` says why.
    """

    def __init__(self, run: Run, batches: Batches[Item]) -> None:
        self.status = "running"
        self.reason: str | None = None
        self._run = run
        self._batches = batches
        self._ready: Iterator[Item] = iter(())
        self._before_resuming: Callable[[], object] = lambda: None
        weakref.finalize(self, run.close)

    @property
    def statistics(self) -> Statistics:
        return Statistics(*self._run.totals(), self._run.seconds(), dict(self._run.details))

    @property
    def lower_bound(self) -> Number | None:
        """If a limit or a signal ended the search: no plan that it has not handed out costs less. Otherwise None."""
        return self._run.lower_bound if self.status in LIMITS else None

    def __repr__(self) -> str:
        hint = "; iterate over it, or pass it to list()" * (self.status == "running")
        return f"<{type(self).__name__}: {self.status}{hint}>"

    def __next__(self) -> Item:
        while True:
            for item in self._ready:
                return item
            if self.status != "running":
                raise StopIteration
            self._resume()

    def close(self) -> None:
        """Stop the search and free its memory."""
        self._ready = iter(())
        self._end("closed" if self.status == "running" else self.status)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _resume(self) -> None:
        self._before_resuming()
        try:
            with self._run.phase("search"):
                self._ready = iter(next(self._batches))
        except StopIteration as stop:
            self._end(stop.value)
            if self.status == "unsolvable":
                self.reason = self._run.reason()
        except LimitReached as limit:
            self._end(limit.status)
        except MemoryError:
            self._end("memout")
        except BaseException as error:
            self._end("interrupted" if isinstance(error, KeyboardInterrupt) else "error")
            if isinstance(error, _core.CostOverflow):
                raise InputError(f"the costs overflow: {error}; make them smaller or less finely divided") from None
            raise

    def _end(self, status: str) -> None:
        self.status = status
        self._batches.close()
        self._run.close()
