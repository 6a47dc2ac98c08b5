"""The script that a helper process runs: `helper_main.py MODULE:FUNCTION PATH...`. It imports nothing of ours.

It writes the line `READY`, reads a pickled request, and calls the function. It then writes the function's messages as
pickles, and last of all `END`. Anything else that is printed from `READY` on goes to standard error.
"""

import _thread
import os
import sys

READY = b"\0the ksearch helper is ready\n"
END = None

_PR_SET_PDEATHSIG, _SIGKILL = 1, 9
# A helper's threads only wait and report. A default stack would count in full against `ulimit -v` and `ulimit -d`.
_THREAD_STACK_BYTES = 1 << 19


def _serve(function: str) -> None:
    import importlib
    import pickle

    _ask_to_be_killed_with_parent()
    sending = _thread.allocate_lock()
    messages = os.dup(1)

    def send(message: object) -> None:
        unsent = memoryview(pickle.dumps(message))
        with sending:
            while unsent:
                unsent = unsent[os.write(messages, unsent) :]

    os.dup2(2, 1)
    if sys.stdout is not None:
        sys.stdout.flush()
    os.write(2, READY)
    os.write(messages, READY)
    module, name = function.split(":")
    serve = getattr(importlib.import_module(module), name)
    with open(0, "rb", closefd=False) as requests:
        request = pickle.load(requests)
    _thread.stack_size(_THREAD_STACK_BYTES)
    _thread.start_new_thread(_exit_when_input_ends, ())
    serve(request, send)
    send(END)
    os._exit(0)


def _ask_to_be_killed_with_parent() -> None:
    """A helper that is suspended, or inside a library that holds the GIL, could not notice that its parent is gone."""
    if sys.platform == "linux":
        try:
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _SIGKILL)
        except (ImportError, OSError):
            pass


def _exit_when_input_ends() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    sys.path[:] = sys.argv[2:]
    try:
        _serve(sys.argv[1])
    except BaseException as error:
        os.write(2, f"\n{type(error).__name__}: {error}\n".encode(errors="replace"))
    finally:
        os._exit(1)
