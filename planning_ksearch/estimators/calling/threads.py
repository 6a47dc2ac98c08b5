"""Threads for calls. Unlike those of `concurrent.futures`, one that hangs lets the process end."""

from __future__ import annotations

import contextvars
import functools
import os
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future

Value = TypeVar("Value")


class Threads:
    """There are as many as have work at once. They last until `close`, and so do the sessions that they hold."""

    def __init__(self) -> None:
        self._process = 0

    def submit(self, function: Callable[..., Value], *arguments: object) -> Future[Value]:
        from concurrent.futures import Future

        if self._process != os.getpid():  # a forked child has none of its parent's threads
            self._begin(idle=0)
        future: Future[Value] = Future()
        future.set_running_or_notify_cancel()
        if not self._idle.acquire(blocking=False):
            threading.Thread(target=self._serve, name="ksearch estimator", daemon=True).start()
        self._work.put((future, functools.partial(contextvars.copy_context().run, function, *arguments)))
        return future

    def close(self) -> None:
        if self._process == os.getpid():
            self._work.put(None)

    def serve_beside(self, client: threading.Thread) -> None:
        """Start the thread that submits the work, and do that work on this thread until `close`."""
        self._begin(idle=1)
        client.start()
        self._serve()

    def _begin(self, idle: int) -> None:
        self._work: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._idle, self._process = threading.Semaphore(idle), os.getpid()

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
