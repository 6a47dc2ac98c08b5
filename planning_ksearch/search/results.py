"""The lazy stream in which every search hands out its answers."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from planning_ksearch import _core
from planning_ksearch.errors import InputError, KSearchError, LimitReached
from planning_ksearch.runtime.checks import Number
from planning_ksearch.runtime.run import Run

Item = TypeVar("Item")
# Yields answers in batches, and returns the status.
Batches = Generator[Iterable[Item], None, str]
LIMITS = ("timeout", "memout", "interrupted", "budget")


@dataclass(frozen=True)
class Statistics:
    """The effort that a search has made so far.

    Attributes:
        expanded: How many states it has expanded.
        generated: How many successors it has generated.
        states: How many states it has stored.
        seconds: The time that it has spent in each of the phases `read`, `ground`, `heuristic` and `search`.
        details: Figures that only some searches report, such as the `calls` of each layer of estimators.
    """

    expanded: int
    generated: int
    states: int
    seconds: dict[str, float]
    details: dict[str, Any]


class Results(Iterator[Item], Generic[Item]):
    """An iterator over the answers of a search.

    The search runs only while you take answers, and dropping the iterator frees its memory. So does leaving a `with`
    block. Any thread may take the next answer or call `close`.

    Attributes:
        status: `running` until the iterator ends. Then it is `solved`, `exhausted` (there are no more answers),
            `unsolvable`, `timeout`, `memout` or `interrupted`. It is `closed` after an early `close`, and `error` after
            an exception. `estimate` may also end with `budget` or `bounded`.
        reason: Why a task is `unsolvable`, if that is known.

    Examples:
        >>> import planning_ksearch as ks
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> paths = ks.top_k(graph, 2)
        >>> next(paths).cost, paths.status
        (3, 'running')
        >>> [path.cost for path in paths], paths.status
        ([4], 'solved')
    """

    def __init__(self, run: Run, batches: Batches[Item]) -> None:
        self.status = "running"
        self.reason: str | None = None
        self._run = run
        self._batches = batches
        self._ready: Iterator[Item] = iter(())
        self._before_resuming: Callable[[], object] = lambda: None
        # One thread at a time runs or ends the search. It holds the lock, and `_searcher` is its id while it searches.
        self._lock = threading.RLock()
        self._searcher: int | None = None
        self._finalizer = weakref.finalize(self, run.close)
        _streams.add(self)

    @property
    def statistics(self) -> Statistics:
        """The effort that the search has made so far."""
        return Statistics(*self._run.totals(), self._run.seconds(), dict(self._run.details))

    @property
    def lower_bound(self) -> Number | None:
        """No plan that is still missing costs less than this.

        It is None unless a limit or a signal has ended the search, or `quick`, `suboptimality` or `anytime` was given.
        """
        return self._run.lower_bound if self.status in LIMITS or self._run.is_approximate else None

    @property
    def suboptimality(self) -> Number | None:
        """With `quick`, `suboptimality` or `anytime`, the highest cost of a plan divided by `lower_bound`.

        The i-th plan costs at most this many times as much as the i-th best. It is at least 1. It is None without those
        options, without a plan, and if the lower bound is 0 while a plan costs more.
        """
        return self._run.suboptimality

    @property
    def unproved(self) -> tuple[Any, ...]:
        """After a limit or a signal, the best plans that were found but not returned, cheapest first."""
        return tuple(self._run.unproved) if self.status in LIMITS else ()

    def __repr__(self) -> str:
        hint = "; iterate over it, or pass it to list()" * (self.status == "running")
        return f"<{type(self).__name__}: {self.status}{hint}>"

    def __next__(self) -> Item:
        while True:
            ready = self._ready
            for item in ready:
                return item
            if self.status != "running":
                raise StopIteration
            self._before_resuming()
            try:
                with self._lock:
                    # Another thread may have fetched more answers while this one waited.
                    if self._ready is ready and self.status == "running":
                        self._resume()
            finally:
                if self.status == "closed":
                    self.close()  # which could not free the search while it ran

    def close(self) -> None:
        """Stop the search and free its memory.

        If another thread is inside the search, this returns at once, and that thread's iteration ends a moment later.
        It raises no errors, and may be called more than once.

        Examples:
            >>> import planning_ksearch as ks
            >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
            >>> graph = ks.Graph(roads.get, "home", "work")
            >>> paths = ks.top_k(graph)
            >>> paths.close()
            >>> list(paths), paths.status
            ([], 'closed')
        """
        if self.status == "running":
            self.status = "closed"
        self._ready = iter(())
        locked = self._lock.acquire(blocking=False)
        try:
            if locked and self._searcher is None:
                self._end(self.status)
            elif self.status == "closed":
                self._run.budget.cancel()
        finally:
            if locked:
                self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _resume(self) -> None:
        if self._searcher is not None:
            raise KSearchError("a search cannot be resumed from inside one of its own callbacks")
        try:
            self._searcher = threading.get_ident()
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
        finally:
            self._searcher = None

    def _end(self, status: str) -> None:
        if self.status == "running":
            self.status = status
        self._batches.close()
        if self._finalizer.alive:
            self._run.close()

    def _continue_in_forked_child(self) -> None:
        """A fork copies neither threads nor helper processes, so a search that has any stays the parent's."""
        self._lock = threading.RLock()
        if self._run.cores.has_helpers or self._searcher not in (None, threading.get_ident()):
            # Ending the copy would stop the parent's helpers, or wait for threads that are not here.
            self._finalizer.detach()
            _core.never_free((self._batches, self._run))
            self._batches, self._searcher = _left_in_parent(), None


def _left_in_parent() -> Batches[Any]:
    yield ()
    raise KSearchError("this search was under way when the process forked, so only the parent can continue it")


def _after_fork() -> None:
    for stream in list(_streams):
        stream._continue_in_forked_child()


_streams = weakref.WeakSet[Results[Any]]()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
