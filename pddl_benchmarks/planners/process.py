"""Measured processes in a scratch directory."""

from __future__ import annotations

import atexit
import marshal
import os
import sys
import sysconfig
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pddl_benchmarks.planners.machine_failures import check_error_output, check_scratch_folder
from planning_ksearch.runtime.processes import Process

HERE = Path(__file__).parent
# With these, every run would compile its modules again, and write and allocate more slowly. Dask sets the last one.
DISTORTING_VARIABLES = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED", "MALLOC_TRIM_THRESHOLD_")

_idle: list[Process] = []  # monitors are used again, since starting one would dominate our overhead


def _monitored(request: tuple[object, ...]) -> tuple[str, int, float, float, int]:
    """The monitor's report on a command. Only a whole report counts, whatever the monitor's own exit code."""
    try:
        while (monitor := _idle.pop()).inherited:
            pass
    except IndexError:
        monitor = Process([sys.executable, "-I", "-S", str(HERE / "monitor.py")])
    try:
        monitor.write(marshal.dumps(request))  # type: ignore[arg-type]
        with open(monitor.output, "rb", closefd=False) as reports:
            failure, report = marshal.load(reports)
    except BaseException as error:
        _stop_monitor(monitor)
        if isinstance(error, EOFError):
            raise ChildProcessError("the run's monitor was stopped") from None
        raise
    _idle.append(monitor)
    if failure:
        raise OSError(*failure)
    return report  # type: ignore[no-any-return]


def _stop_monitor(monitor: Process) -> None:
    monitor.close_input()  # which also ends its command
    monitor.wait()
    monitor.close()
    monitor.close_errors()


@atexit.register
def _stop_idle_monitors() -> None:
    while _idle:
        if not (monitor := _idle.pop()).inherited:
            _stop_monitor(monitor)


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

    def output_tail(self) -> str:
        """The end of what the process wrote, for a run that failed."""
        with (self.err if self.err.stat().st_size else self.out).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 1000))
            return file.read().decode(errors="replace").strip()


class Scratch:
    """The folder in which one run works. Its commands share the time limit, and their use of resources is added up."""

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
        """The command has `grace` seconds over the limit to stop itself. `paths` are all of its PYTHONPATH.

        An OSError means that the machine has failed, and not the command.
        """
        self.commands += 1
        out, err = (self.folder / f"{stream}.{self.commands}" for stream in ("stdout", "stderr"))
        limits = self.limits.seconds - self.wall_seconds + grace, self.limits.memory
        environment = {name: value for name, value in os.environ.items() if name not in DISTORTING_VARIABLES}
        # A run has one thread, as the peers do, unless its command says --threads.
        environment |= {"TMPDIR": str(self.folder), "PYTHONPATH": os.pathsep.join(paths), "KSEARCH_THREADS": "1"}
        request = str(self.folder), list(command), environment, str(out), str(err), *limits
        verdict, self.exit_code, wall, cpu, peak = _monitored(request)
        self.wall_seconds += wall
        self.cpu_seconds += cpu
        self.peak_bytes = max(self.peak_bytes, peak)
        ended = Ended(None if verdict == "ended" else verdict, self.exit_code, out, err)
        check_scratch_folder(self.folder)
        if self.exit_code:
            check_error_output(ended.output_tail())
        return ended
