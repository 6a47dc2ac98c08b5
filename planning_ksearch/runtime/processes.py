"""A child process and the pipes to it, made safe against whatever the host program does.

The host may ignore SIGCHLD or reap every child itself. The exit code is then lost, and the process id may be given to
another process at any time. The host may also fork, close its standard descriptors, or leave SIGPIPE at its default.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress

from planning_ksearch.runtime.machine import resident_bytes

# A pipe ends only when every copy of it is closed, so a fork of the host must close its copies of these descriptors.
_descriptors: set[int] = set()
# Held while that set changes, and while the host forks.
_no_fork = threading.RLock()


class Process:
    """We write its standard input with `write`, and read its `output` and `errors`. In a fork of the host it has ended.

    It has a process group of its own, so it does not see the terminal's Ctrl-C: we decide what that means.
    """

    def __init__(self, command: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        self._parent, self._reaped, self._pidfd = os.getpid(), False, None
        with _no_fork:
            before = set(_descriptors)
            try:
                (stdin, self._input), (self.output, stdout), (self.errors, stderr) = _pipe(), _pipe(), _pipe()
                group = None if sys.platform == "win32" else 0
                self._popen = subprocess.Popen(
                    command, stdin=stdin, stdout=stdout, stderr=stderr, env=environment, process_group=group
                )
            except BaseException:
                _close(*_descriptors - before)
                raise
            _close(stdin, stdout, stderr)
            # A pidfd names this process for ever, while its id may be used again.
            with suppress(AttributeError, OSError):
                self._pidfd = _own(os.pidfd_open(self._popen.pid))
            self._open = _descriptors - before

    def write(self, data: bytes) -> None:
        """What a process has not read when it ends is dropped. Its output then lacks the end marker."""
        if sys.platform != "win32":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
        try:
            with suppress(OSError):
                unsent = memoryview(data)
                while unsent:
                    unsent = unsent[os.write(self._input, unsent) :]
        finally:
            if sys.platform != "win32":
                if signal.SIGPIPE in signal.sigpending():
                    signal.sigwait([signal.SIGPIPE])
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def close_input(self) -> None:
        self._release(self._input)

    def close_errors(self) -> None:
        self._release(self.errors)

    def close(self) -> None:
        """Close our descriptors but for `errors`, which another thread may still be reading. Call `wait` first."""
        self._release(*self._open - {self.errors})

    @property
    def inherited(self) -> bool:
        """Whether we are a fork of the process that started it."""
        return os.getpid() != self._parent

    def running(self) -> bool:
        """Whether its id is still its own."""
        return self._signal(0)

    def resident_bytes(self) -> int:
        return resident_bytes(self._popen.pid) if self.running() else 0

    def suspend(self, suspended: bool) -> None:
        if sys.platform == "win32":
            import psutil

            with suppress(psutil.Error):
                process = psutil.Process(self._popen.pid)
                process.suspend() if suspended else process.resume()
        else:
            self._signal(signal.SIGSTOP if suspended else signal.SIGCONT)

    def kill(self) -> None:
        if sys.platform == "win32":
            self._popen.kill()
        else:
            self._signal(signal.SIGKILL)

    def kill_group(self) -> None:
        """Kill it with the processes that it has started, since a program may be only a script around another."""
        if sys.platform != "win32" and self.running():
            with suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        self.kill()

    def wait(self) -> int:
        """The exit code, or minus the signal that ended it. A code that was lost reads 0, so 0 proves nothing."""
        if self._pidfd is not None and self._popen.returncode is None:
            try:
                ended = os.waitid(os.P_PIDFD, self._pidfd, os.WEXITED)
                assert ended is not None
                self._popen.returncode = ended.si_status if ended.si_code == os.CLD_EXITED else -ended.si_status
            except ChildProcessError:
                self._popen.returncode = 0
            except OSError:
                pass  # Linux 5.3 has pidfds, but cannot wait for one
        code = self._popen.wait()
        self._reaped = True
        return code

    def _signal(self, number: int) -> bool:
        """Whether the process was still there to receive it."""
        with _no_fork:  # which also keeps the pidfd open
            if self._reaped or self.inherited:
                return False
            try:
                if self._pidfd is not None:
                    signal.pidfd_send_signal(self._pidfd, number)
                elif self._popen.poll() is not None:
                    return False
                elif number:
                    self._popen.send_signal(number)
            except OSError:
                return False
            return True

    def _release(self, *descriptors: int) -> None:
        with _no_fork:
            if not self.inherited:
                _close(*self._open.intersection(descriptors))
            self._open.difference_update(descriptors)


def _pipe() -> tuple[int, int]:
    reader, writer = os.pipe()
    return _own(reader), _own(writer)


def _own(descriptor: int) -> int:
    """Record it, under a number above 2. The host may write to a closed standard descriptor, or open it again."""
    if descriptor > 2:
        _descriptors.add(descriptor)
        return descriptor
    try:
        return _own(os.dup(descriptor))
    finally:
        os.close(descriptor)


def _close(*descriptors: int) -> None:
    for descriptor in descriptors:
        _descriptors.remove(descriptor)
        with suppress(OSError):
            os.close(descriptor)


def _close_in_fork() -> None:
    _close(*_descriptors)
    _no_fork.release()


if sys.platform != "win32":
    os.register_at_fork(before=_no_fork.acquire, after_in_parent=_no_fork.release, after_in_child=_close_in_fork)
