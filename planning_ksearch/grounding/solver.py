"""Running clingo within the budget. Its grounder cannot be interrupted, so a large program goes to a child process."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator

from planning_ksearch.errors import KSearchError, LimitReached
from planning_ksearch.grounding import _clingo
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.machine import resident_bytes

# Ground rule instances that clingo gets through in a small fraction of a second.
SMALL_PROGRAM = 50_000
_POLL_SECONDS = 0.01


def solve(program: str, size_bound: float, budget: Budget) -> Iterator[str]:
    """The lines of `_clingo.model_lines`. `size_bound` is an upper bound on the number of ground rules."""
    if size_bound <= SMALL_PROGRAM or not sys.executable or os.name != "posix":
        return _clingo.model_lines(program)
    return iter(_solve_in_child(program.encode(), budget))


def _solve_in_child(program: bytes, budget: Budget) -> list[str]:
    import selectors
    import signal
    import subprocess

    # In a session of its own, the child does not see the terminal's Ctrl-C: we decide what that means.
    command = [sys.executable, "-I", "-S", _clingo.__file__, *map(str, sys.path)]
    pipe = subprocess.PIPE
    lines: list[str] = []
    with subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True) as child:
        try:
            assert child.stdin and child.stdout and child.stderr
            unsent, partial, complaints = memoryview(b"%d\n%b" % (len(program), program)), b"", b""
            os.set_blocking(child.stdin.fileno(), False)
            with selectors.DefaultSelector() as selector:
                selector.register(child.stdin, selectors.EVENT_WRITE)
                selector.register(child.stdout, selectors.EVENT_READ)
                selector.register(child.stderr, selectors.EVENT_READ)
                while selector.get_map():
                    budget.check(resident_bytes(child.pid))
                    for key, _ in selector.select(_POLL_SECONDS):
                        if key.fileobj is child.stdin:
                            unsent = unsent[_send(key.fd, unsent) :]
                            if not unsent:
                                selector.unregister(key.fileobj)
                        elif not (block := os.read(key.fd, 2**20)):
                            selector.unregister(key.fileobj)
                        elif key.fileobj is child.stdout:
                            *whole, partial = (partial + block).split(b"\n")
                            lines += map(bytes.decode, whole)
                        else:
                            complaints += block
            code = child.wait()
        finally:
            child.kill()
    if code == 0:
        return lines
    budget.check()
    # The kernel ends a process that exhausts the memory with SIGKILL, and C++ aborts when an allocation fails.
    if code in (_clingo.OUT_OF_MEMORY, -signal.SIGKILL, -signal.SIGABRT):
        raise LimitReached("memout")
    raise KSearchError(f"clingo failed with exit code {code}: {complaints.decode(errors='replace').strip()[-300:]}")


def _send(descriptor: int, data: memoryview) -> int:
    try:
        return os.write(descriptor, data)
    except BlockingIOError:
        return 0
    except BrokenPipeError:  # the child is gone, and its exit code will say why
        return len(data)
