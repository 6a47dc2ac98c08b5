"""Files that are written whole or not at all."""

from __future__ import annotations

import os
import stat

from planning_ksearch.errors import OptionError


def check_destination(option: str, path: str) -> None:
    """Refuse, before the search, a file that could not be written after it."""
    if os.path.isdir(path) or not (os.access(path, os.W_OK) if _is_special(path) else can_create(path)):
        raise unwritable(option, path)


def write_whole(path: str, content: str | bytes) -> None:
    """Write a file whole or not at all. A link, a pipe or a device is written through, and never replaced."""
    folder, name = os.path.split(path)
    partial = path if _is_special(path) else os.path.join(folder, f".{name}.{os.getpid()}.part")
    try:
        with open(partial, "wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        if partial != path:
            os.replace(partial, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        if partial != path and os.path.exists(partial):
            os.unlink(partial)


def _is_special(path: str) -> bool:
    try:
        return not stat.S_ISREG(os.lstat(path).st_mode)
    except OSError:
        return False


def can_create(path: str) -> bool:
    folder, name = os.path.split(path)
    return bool(name) and os.path.isdir(folder or ".") and os.access(folder or ".", os.W_OK)


def unwritable(option: str, path: str) -> OptionError:
    return OptionError(f"{option} {path}: expected a file name in a folder that exists and can be written to")
