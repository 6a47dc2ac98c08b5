"""Work that cannot be interrupted, done in a child process that can be ended at any moment.

A `Helper` calls one of our Python functions, and a `Program` runs somebody else's executable. An exit code of 0 proves
nothing (see `processes.py`), so the work counts as done only if its output ends with an end marker.
"""

from __future__ import annotations

import os
import pickle
import re
import signal
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, BinaryIO

from planning_ksearch.errors import KSearchError, LimitReached
from planning_ksearch.runtime import helper_main
from planning_ksearch.runtime.processes import Process

_SECONDS_BETWEEN_CHECKS = 0.005
# The waits have an end, because a process that the child has started may keep its pipes open for ever.
_SECONDS_TO_END, _SECONDS_FOR_LAST_ERRORS = 5, 1
_ERROR_BYTES_KEPT = 4000
# How Python, C++, Rust and the loader say that they got no memory, or no stack for a thread.
_NO_MEMORY = re.compile(
    "MemoryError|bad_alloc|memory allocation|(out of|cannot allocate) memory|failed to map segment|cannot map zero-fill"
    "|can't start new thread|could not build thread pool|failed to spawn thread",
    re.IGNORECASE,
)


class Child:
    """A process with a thread of ours that starts it, talks to it and outlives it.

    Once it has ended, it has either `finished`, run `out_of_memory`, met a `failure`, or been stopped.
    """

    def __init__(self, command: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        self.finished = self.out_of_memory = False
        self.failure = ""
        self._command, self._environment = command, environment
        self._process: Process | None = None
        self._stopped = False
        self._errors = b""
        self._thread: threading.Thread | None = None
        self._ended = threading.Event()

    def start(self, on_end: Callable[[], None] = lambda: None) -> None:
        thread = threading.Thread(target=self._run_thread, args=[on_end], name="ksearch child", daemon=True)
        try:
            thread.start()
            self._thread = thread
        except RuntimeError as error:
            self._record_failure(str(error))
            self._ended.set()
            on_end()

    def run(self, check: Callable[[int], None], failure_prefix: str) -> None:
        """Start it and wait until it has finished. `check` gets its resident bytes, and raises to end it."""
        try:
            self.start()
            while not self._ended.wait(_SECONDS_BETWEEN_CHECKS):
                check(self.resident_bytes())
        finally:
            self.stop()
        if not self.finished:
            check(0)
            raise LimitReached("memout") if self.out_of_memory else KSearchError(f"{failure_prefix}: {self.failure}")

    def resident_bytes(self) -> int:
        return 0 if self._process is None or self._stopped else self._process.resident_bytes()

    def stop(self) -> None:
        self._stopped = True
        if self._process is not None:
            self._process.kill_group()
        if self._thread is not None and self._thread is not threading.current_thread():
            self._thread.join(_SECONDS_TO_END)

    def _communicate(self, process: Process, output: BinaryIO) -> None:
        """Send the request and read the answer. Set `finished` if it ends with its end marker."""
        raise NotImplementedError

    def _run_thread(self, on_end: Callable[[], None]) -> None:
        try:
            self._supervise(Process(self._command, self._environment))
        except Exception as error:
            self._record_failure(f"{type(error).__name__}: {error}")
        finally:
            self._ended.set()
            on_end()

    def _supervise(self, process: Process) -> None:
        self._process = process
        error_reader = threading.Thread(target=self._read_errors, args=[process], name="ksearch child", daemon=True)
        try:
            error_reader.start()
            if not self._stopped:
                with open(process.output, "rb", closefd=False) as output:
                    self._communicate(process, output)
        finally:
            process.kill()
            code = process.wait()
            process.close()
            if error_reader.ident is None:
                process.close_errors()
            else:
                error_reader.join(_SECONDS_FOR_LAST_ERRORS)
        if not (self.finished or self._stopped):
            self._record_failure(self._errors.decode(errors="replace"), code)

    def _read_errors(self, process: Process) -> None:
        with suppress(OSError, MemoryError):
            while block := os.read(process.errors, _ERROR_BYTES_KEPT):
                since_start_up = (self._errors + block).rpartition(helper_main.READY)[2]
                self._errors = since_start_up[-_ERROR_BYTES_KEPT:]
        process.close_errors()

    def _record_failure(self, errors: str, code: int = 0) -> None:
        """Say why it did not finish."""
        # The kernel ends a process that exhausts the memory with SIGKILL.
        killed = sys.platform != "win32" and code == -signal.SIGKILL
        self.out_of_memory = killed or _NO_MEMORY.search(errors) is not None
        if not self.out_of_memory:
            # Rust ends its complaints with a note on how to get a backtrace.
            lines = [line.strip() for line in errors.splitlines() if line.strip() and not line.startswith("note:")]
            silence = f"exit code {code}" if code else "it ended before its output was complete"
            self.failure = lines[-1] if lines else silence


class Program(Child):
    """An executable that turns `request` into `output`. `is_complete` looks for the end marker in that."""

    def __init__(self, command: Sequence[str], request: bytes, is_complete: Callable[[bytes], bool]) -> None:
        super().__init__(command)
        self._request, self._is_complete = request, is_complete
        self.output = b""

    def _communicate(self, process: Process, output: BinaryIO) -> None:
        process.write(self._request)
        process.close_input()
        self.output = output.read()
        self.finished = process.wait() == 0 and self._is_complete(self.output)


class Helper(Child):
    """Calls `function(request, send)` in a new Python. What it sends is passed to `receive`, in another thread.

    `function` is `module:name`. If the module is a file in `folder` that imports nothing of ours, Python can do without
    its site packages' start-up code, and starts sooner.
    """

    def __init__(
        self,
        function: str,
        request: object,
        receive: Callable[[Any], None],
        *,
        folder: str | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        flags, path = (["-P"], sys.path) if folder is None else (["-I", "-S"], [*sys.path, folder])
        super().__init__([sys.executable, *flags, helper_main.__file__, function, *map(str, path)], environment)
        self._request, self._receive = request, receive
        self._ready = self._suspended = False
        self._suspending = threading.RLock()

    def suspend(self, suspended: bool) -> None:
        """This takes effect once the helper is ready, since only then is it sure to end with its parent."""
        with self._suspending:
            if self._ready and self._process is not None and suspended != self._suspended:
                self._process.suspend(suspended)
            self._suspended = suspended

    def _communicate(self, process: Process, output: BinaryIO) -> None:
        # Whatever comes before this line was printed by Python's start-up code.
        if not any(line.endswith(helper_main.READY) for line in output):
            return
        with self._suspending:
            self._ready = True
            process.suspend(self._suspended)
        process.write(pickle.dumps(self._request))
        with suppress(EOFError, pickle.UnpicklingError):  # it died, perhaps in the middle of a message
            while (message := pickle.load(output)) is not helper_main.END:
                self._receive(message)
            self.finished = True
