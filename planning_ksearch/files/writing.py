"""Files that are written whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
from contextlib import suppress

from planning_ksearch.errors import OptionError
from planning_ksearch.files.claims import claim, refuse_if_input
from planning_ksearch.files.kinds import Kind, other_kind


def check_destination(option: str, path: str, kind: Kind | None) -> None:
    """Before the search, refuse a file that could not be written or that holds something of another kind.

    `kind` is None for a database. We only add to a database, and opening it checks that the file is one of ours.
    """
    if os.path.isdir(path) or not os.path.basename(path) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise unwritable(option, path)
    if _standard_stream(path) and os.path.isfile(path) and not os.path.abspath(path).startswith(("/dev/", "/proc/")):
        raise OptionError(f"{option} {path}: what the command prints already goes to this file; choose another name")
    if _standard_stream(path) or _is_special(path):
        return
    if not can_create(os.path.realpath(path)):
        raise unwritable(option, path)
    claim(path, option)
    if kind is not None and (other := other_kind(path, kind)):
        raise OptionError(f"{option} would replace {path}, which is {other}; remove it, or choose another name")


def write_whole(path: str, content: str | bytes) -> None:
    """Write a file whole or not at all. A link stays a link, and a pipe or a device is written through."""
    data = content.encode() if isinstance(content, str) else content
    exists = os.path.lexists(path)
    if exists:
        refuse_if_input(path)
    try:
        if exists and (stream := _standard_stream(path)):
            sys.stdout.flush()
            with open(stream, "wb", closefd=False) as file:
                file.write(data)
        elif exists and _is_special(path):
            with open(path, "wb") as file:
                file.write(data)
        else:
            _replace(os.path.realpath(path) if exists else path, data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None


def _replace(path: str, data: bytes) -> None:
    partial = os.path.join(os.path.dirname(path), f".{os.urandom(6).hex()}.part")
    try:
        with open(partial, "xb") as file:
            file.write(data)
            if os.path.exists(path):
                os.chmod(partial, stat.S_IMODE(os.stat(path).st_mode))
                file.flush()
                os.fsync(file.fileno())  # some file systems only now find that they are full
        os.replace(partial, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(partial)
        raise


def _is_special(path: str) -> bool:
    """A pipe, a device, or an open file that no longer has a name."""
    return os.path.exists(path) and not os.path.isfile(os.path.realpath(path))


def _standard_stream(path: str) -> int | None:
    for stream in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(stream)):
                return stream
    return None


def can_create(path: str) -> bool:
    folder, name = os.path.split(path)
    return bool(name) and os.path.isdir(folder or ".") and os.access(folder or ".", os.W_OK)


def unwritable(option: str, path: str) -> OptionError:
    return OptionError(f"{option} {path}: expected a file name in a folder that exists and can be written to")
