"""Threads and an event loop for calls. Unlike those of `concurrent.futures`, a hanging one lets the process end."""

from __future__ import annotations

import contextvars
import functools
import math
import os
import threading
import time
from collections.abc import Awaitable, Callable
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from planning_ksearch.search.estimation.watchdog import NAP

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop
    from concurrent.futures import Future

Value = TypeVar("Value")

_starting_loop = threading.Lock()


class Threads:
    """There are as many as have work at once. They last until `close`, and so do the sessions that they hold."""

    def __init__(self) -> None:
        self._work: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._idle = threading.Semaphore(0)
        self._closed = False

    def submit(self, function: Callable[..., Value], *arguments: object) -> Future[Value]:
        from concurrent.futures import Future

        future: Future[Value] = Future()
        if not self._idle.acquire(blocking=False):
            threading.Thread(target=self._serve, name="ksearch estimator", daemon=True).start()
        self._work.put((future, functools.partial(contextvars.copy_context().run, function, *arguments)))
        return future

    def finish(self, awaitable: Awaitable[Value], deadline: float = math.inf) -> Value:
        """Wait for its result. It is cancelled at the deadline or on `close`."""
        import asyncio
        from concurrent.futures import wait

        with _starting_loop:
            future = asyncio.run_coroutine_threadsafe(_result_of(awaitable), _event_loop(os.getpid()))
        try:
            while not (future.done() or self._closed or time.monotonic() >= deadline):
                wait([future], NAP)
        finally:
            future.cancel()
        result = future.result()
        if isinstance(result, SystemExit):
            raise result
        return result

    def close(self) -> None:
        self._closed = True
        self._work.put(None)

    def _serve(self) -> None:
        while item := self._work.get():
            future, work = item
            try:
                report = functools.partial(future.set_result, work())
            except BaseException as error:
                report = functools.partial(future.set_exception, error)
            self._idle.release()  # before the news, so that the next call finds this thread
            report()
        self._work.put(None)  # for the next thread


async def _result_of(awaitable: Awaitable[Value]) -> Value | SystemExit:
    try:
        return await awaitable
    except SystemExit as error:  # it would end the loop
        return error


@functools.cache
def _event_loop(process: int) -> AbstractEventLoop:
    """The caller's own loop, if it has one, is blocked by the search. This one outlives a search, as clients may."""
    import asyncio

    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="ksearch event loop", daemon=True).start()
    return loop
