"""Telling a failure of the machine from one of the planner. Such a run has no result, and stays to be made.

A planner that cannot write may crash, or may end as usual with some of its plans missing. So the folder is checked
after every command, however that ended.
"""

from __future__ import annotations

import errno
import os
import tempfile
from pathlib import Path

_DISK_ERRORS = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EROFS, errno.ESTALE
# SQLite has output of its own, which an estimator cache passes on.
_DISK_MESSAGES = (*map(os.strerror, _DISK_ERRORS), "database or disk is full", "disk I/O error")
_PROBE_BYTES = 4096


def check_scratch_folder(folder: Path) -> None:
    """Raise OSError if the folder takes no more data, or if one of its files has reached the limit of `ulimit -f`."""
    import resource

    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(_PROBE_BYTES))  # zeros would take no room on a file system that compresses
        limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
        if limit != resource.RLIM_INFINITY and any(file.lstat().st_size >= limit for file in folder.rglob("*")):
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None


def check_error_output(output: str) -> None:
    """Raise OSError if a planner that failed blames the disk, which may have room again by now."""
    for line in output.splitlines():
        if any(message in line for message in _DISK_MESSAGES):
            raise OSError(f"the planner could not use the disk: {line.strip()}")
