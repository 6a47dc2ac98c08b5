"""Measured processes in a scratch directory."""

from __future__ import annotations

import atexit
import marshal
import os
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
# These would have a checkout compiled anew for every run, and slow down output and allocation. Dask sets the last.
DISTORTING = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED", "MALLOC_TRIM_THRESHOLD_")

_idle: list[subprocess.Popen[bytes]] = []  # monitors are used again, since starting one would dominate our overhead


def _monitored(request: tuple[object, ...]) -> tuple[str, int, float, float, int]:
    try:
        monitor = _idle.pop()
    except IndexError:
        command = sys.executable, "-I", "-S", HERE / "monitor.py"
        monitor = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
    assert monitor.stdin is not None and monitor.stdout is not None
    try:
        monitor.stdin.write(marshal.dumps(request))  # type: ignore[arg-type]
        monitor.stdin.flush()
        report: tuple[str, int, float, float, int] = marshal.load(monitor.stdout)
    except BaseException as error:
        monitor.communicate()  # closing its input ends the command
        if isinstance(error, EOFError | BrokenPipeError):
            raise ChildProcessError("the run's monitor was stopped") from None
        raise
    _idle.append(monitor)
    return report


@atexit.register
def _dismiss_monitors() -> None:
    while _idle:
        _idle.pop().communicate()


@dataclass(frozen=True)
class Limits:
    seconds: float = 300
    memory: int = 4 << 30


@dataclass(frozen=True)
class Ended:
    limit: str | None  # "timeout" or "memout", if we stopped it
    exit_code: int
    out: Path
    err: Path

    def last_words(self) -> str:
        """The end of what the process wrote, for a run that failed."""
        with (self.err if self.err.stat().st_size else self.out).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 1000))
            return file.read().decode(errors="replace").strip()


class Scratch:
    """Where one run works. Its commands share the time limit, and their use is added up."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder, self.limits = folder, limits
        self.wall_seconds = self.cpu_seconds = 0.0
        self.peak_bytes = self.commands = 0
        self.exit_code: int | None = None

    def python(self, *args: str, grace: float = 0, path: str | None = None) -> Ended:
        """Run this Python with `args`, importing from `path` first."""
        paths = [os.path.abspath(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
        if str(HERE.parents[1]) != sysconfig.get_path("platlib"):
            paths.insert(0, str(HERE.parents[1]))  # a checkout measures itself, not an installed copy
        return self.run(sys.executable, *args, grace=grace, paths=[path, *paths] if path else paths)

    def run(self, *command: str, grace: float = 0, paths: Sequence[str] = ()) -> Ended:
        """The command has `grace` seconds over the limit to stop itself. `paths` are all of its PYTHONPATH."""
        self.commands += 1
        out, err = (self.folder / f"{stream}.{self.commands}" for stream in ("stdout", "stderr"))
        limits = self.limits.seconds - self.wall_seconds + grace, self.limits.memory
        environment = {name: value for name, value in os.environ.items() if name not in DISTORTING}
        # One thread, as the peers have, unless the command says --threads.
        environment |= {"TMPDIR": str(self.folder), "PYTHONPATH": os.pathsep.join(paths), "KSEARCH_THREADS": "1"}
        request = str(self.folder), list(command), environment, str(out), str(err), *limits
        verdict, self.exit_code, wall, cpu, peak = _monitored(request)
        self.wall_seconds += wall
        self.cpu_seconds += cpu
        self.peak_bytes = max(self.peak_bytes, peak)
        return Ended(None if verdict == "ended" else verdict, self.exit_code, out, err)
