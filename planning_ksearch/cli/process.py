"""The signals and standard streams of a command that has a process to itself. Both of our commands start here."""

import io
import os
import signal
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def hold_signals() -> None:
    """Make Ctrl-C and SIGTERM wait for `release_signals`. An import that they interrupt may fail with any error."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)


def release_signals() -> None:
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)


def prepare_streams() -> None:
    """Afterwards, writing to a closed standard output raises OSError, and writing to standard error never does."""
    # The next file to be opened would take the number of a closed stream, and receive what is meant for that stream.
    for number, mode in enumerate((os.O_RDONLY, os.O_RDONLY, os.O_WRONLY)):
        try:
            os.fstat(number)
        except OSError:
            os.set_inheritable(os.open(os.devnull, mode), True)
    sys.stdout = sys.stdout or io.TextIOWrapper(io.BufferedWriter(io.FileIO(1, "w", closefd=False)), "utf-8")
    if sys.stderr is None or (sys.stderr is sys.__stderr__ and sys.platform != "win32"):
        encoding = "utf-8" if sys.stderr is None else sys.stderr.encoding
        messages = io.BufferedWriter(_Messages(2, "w", closefd=False))
        sys.stderr = io.TextIOWrapper(messages, encoding, "backslashreplace", line_buffering=True)


class _Messages(io.FileIO):
    """A message that cannot be written is dropped, since the results and the exit code are still of use."""

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data) or memoryview(data).nbytes
        except OSError:
            return memoryview(data).nbytes


def discard_output() -> None:
    """After standard output has failed, keep Python from reporting the same failure again when it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
