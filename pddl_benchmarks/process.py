"""Measured processes in a scratch directory."""

from __future__ import annotations

import os
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent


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
        """Run Python with `args`, importing from `path` first. It has `grace` seconds over the limit to stop itself."""
        self.commands += 1
        out, err = (self.folder / f"{stream}.{self.commands}" for stream in ("stdout", "stderr"))
        limits = str(self.limits.seconds - self.wall_seconds + grace), str(self.limits.memory)
        with subprocess.Popen(
            [sys.executable, "-I", "-S", HERE / "monitor.py", *limits, out, err, sys.executable, *args],
            cwd=self.folder,
            env=self._environment(path),
            stdin=subprocess.PIPE,  # held open for as long as we live
            stdout=subprocess.PIPE,
            start_new_session=True,
            text=True,
        ) as monitor:
            assert monitor.stdout is not None
            report = monitor.stdout.read().split()
        if not report:
            raise ChildProcessError(f"the run's monitor ended early, with exit code {monitor.returncode}")
        verdict, exit_code, wall, cpu, peak = report
        self.exit_code = int(exit_code)
        self.wall_seconds += float(wall)
        self.cpu_seconds += float(cpu)
        self.peak_bytes = max(self.peak_bytes, int(peak))
        return Ended(None if verdict == "ended" else verdict, self.exit_code, out, err)

    def _environment(self, first: str | None) -> dict[str, str]:
        path = [os.path.abspath(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
        if str(HERE.parent) != sysconfig.get_path("platlib"):
            path.insert(0, str(HERE.parent))  # a checkout measures itself, not an installed copy
        if first:
            path.insert(0, first)
        environment = {**os.environ, "TMPDIR": str(self.folder), "PYTHONPATH": os.pathsep.join(path)}
        environment.pop("MALLOC_TRIM_THRESHOLD_", None)  # Dask sets it for its workers, and it slows allocation
        return environment
