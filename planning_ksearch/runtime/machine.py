"""What the machine, or the container that we run in, has to spare."""

from __future__ import annotations

import math
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_SYSTEM = Path("/")
# The files of a control group with its limit and its use, and the statistic for what it can reclaim. Versions 2 and 1.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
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
        available = _statistic(_SYSTEM / "proc/meminfo", "MemAvailable:") << 10
    except (OSError, ValueError):
        import psutil

        available = int(psutil.virtual_memory().available)
    for group in _control_groups("memory"):
        for limit, used, reclaimable in _MEMORY_FILES:
            with suppress(OSError, ValueError):  # no such version, or no limit
                left = int((group / limit).read_text()) - int((group / used).read_text())
                if left < available:
                    available = min(available, left + _statistic(group / "memory.stat", reclaimable))
    return available


def address_space() -> float:
    """What `ulimit -v` lets a process reserve, whether it uses it or not."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
                cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


@cache
def _control_groups(controller: str) -> list[Path]:
    """The folders of the groups that we belong to, and of those above them."""
    try:
        return [folder for folder in _candidates(controller) if folder.is_dir()]
    except OSError:
        return []


def _candidates(controller: str) -> Iterator[Path]:
    for line in (_SYSTEM / "proc/self/cgroup").read_text().splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            yield from (_SYSTEM / "sys/fs/cgroup" / controllers / folder for folder in (group, *group.parents))


def _statistic(file: Path, name: str) -> int:
    words = file.read_text().split()
    return int(words[words.index(name) + 1])
