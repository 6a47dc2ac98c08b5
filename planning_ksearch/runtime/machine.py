"""What the machine, or the container that we run in, has to spare."""

from __future__ import annotations

import math
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

# Paths are plain text here, because importing pathlib would slow every start of the command.
_SYSTEM = ""


class _MemoryFiles(NamedTuple):
    """What a control group calls its limits and its use, and in `memory.stat` its file cache and the unwritten part."""

    limits: tuple[str, ...]
    used: str
    cache: tuple[str, ...]
    unwritten: tuple[str, ...]


_MEMORY_FILES = (
    # Version 2. Above `memory.high`, the kernel slows the group down until it almost stands still.
    _MemoryFiles(
        ("memory.max", "memory.high"),
        "memory.current",
        ("inactive_file", "active_file"),
        ("file_dirty", "file_writeback"),
    ),
    # Version 1. Its soft limit is left out, since a group may pass it freely while the machine has memory.
    _MemoryFiles(
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
        ("total_dirty", "total_writeback"),
    ),
)


def resident_bytes(pid: int | None = None) -> int:
    """Of this process or of another, which takes none once it is gone."""
    with suppress(OSError), open(f"/proc/{pid or 'self'}/statm", "rb") as file:
        return int(file.read().split()[1]) * mmap.PAGESIZE
    import psutil

    with suppress(psutil.Error):
        return int(psutil.Process(pid).memory_info().rss)
    return 0


def available_bytes() -> int:
    """What can still be taken before the kernel starts to swap or to kill."""
    try:
        available = _statistics(f"{_SYSTEM}/proc/meminfo")["MemAvailable"] << 10
    except (OSError, KeyError):
        import psutil

        available = int(psutil.virtual_memory().available)
    for group in _control_groups("memory"):
        for files in _MEMORY_FILES:
            for limit in files.limits:
                with suppress(OSError, ValueError):  # no such version, or no limit
                    left = int(_read(f"{group}/{limit}")) - int(_read(f"{group}/{files.used}"))
                    if left < available:
                        available = min(available, left + _clean_cache_bytes(group, files))
    return max(0, available)


def _clean_cache_bytes(group: str, files: _MemoryFiles) -> int:
    """The cached files that the kernel can drop at once, without writing them first."""
    try:
        sizes = _statistics(f"{group}/memory.stat")
    except OSError:
        return 0
    cache, unwritten = (sum(sizes.get(name, 0) for name in names) for names in (files.cache, files.unwritten))
    return max(0, cache - unwritten)


def reservable_bytes() -> float:
    """What `ulimit -v` and `ulimit -d` still let this process reserve, whether it then uses it or not."""
    if sys.platform == "win32":
        return math.inf
    import resource

    left = math.inf
    for kind, name in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            with suppress(OSError, KeyError):
                limit -= _statistics(f"{_SYSTEM}/proc/self/status")[name] << 10
            left = min(left, max(0, limit))
    return left


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join(_read(f"{group}/{name}") for name in names).split())
                cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


@cache
def _control_groups(controller: str) -> list[str]:
    """The folders of the groups that we belong to, and of those above them."""
    try:
        return [folder for folder in _candidates(controller) if os.path.isdir(folder)]
    except OSError:
        return []


def _candidates(controller: str) -> Iterator[str]:
    for line in _read(f"{_SYSTEM}/proc/self/cgroup").splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            parts = [f"{_SYSTEM}/sys/fs/cgroup", controllers, *filter(None, name.split("/"))]
            yield from ("/".join(parts[:end]) for end in range(len(parts), 1, -1))


def _read(file: str) -> str:
    with open(file, errors="replace") as stream:
        return stream.read()


def _statistics(file: str) -> dict[str, int]:
    """The numbers in a file with lines such as `name 12` or `Name: 12 kB`."""
    lines = (line.split() for line in _read(file).splitlines())
    return {words[0].rstrip(":"): int(words[1]) for words in lines if len(words) > 1 and words[1].isdecimal()}
