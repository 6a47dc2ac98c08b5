"""Prevents a command's outputs from overwriting its inputs or one another.

Every command runs inside `guarded()`. Reading a file claims it as an input, and checking a destination claims it as an
output. The second claim on a file is refused, so the order in which a command opens its files does not matter.
"""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from planning_ksearch.errors import OptionError


class _Claim(NamedTuple):
    path: str
    option: str | None  # None for an input

    def __str__(self) -> str:
        return f"{self.option} {self.path}".strip()


class _Claims:
    def __init__(self) -> None:
        self.files: dict[Hashable, _Claim] = {}
        self.series: dict[re.Pattern[str], _Claim] = {}


_claims: ContextVar[_Claims | None] = ContextVar("claims", default=None)


@contextmanager
def guarded() -> Iterator[None]:
    token = _claims.set(_claims.get() or _Claims())
    try:
        yield
    finally:
        _claims.reset(token)


def claim(path: str | os.PathLike[str], option: str | None = None) -> None:
    """Claim a file as the output of `option`, or else as an input."""
    if (claims := _claims.get()) is None or (identity := _identity(path)) is None:
        return
    new = _Claim(os.fspath(path), option)
    if (old := claims.files.setdefault(identity, new)).option != option:
        raise _conflict_error(old, new)
    for pattern, series in claims.series.items():
        if _is_in_series(new.path, pattern):
            raise _conflict_error(series, new)


def claim_series(name: str, ending: str, option: str) -> None:
    """Claim every file whose name is `name` and then matches the pattern `ending`."""
    if (claims := _claims.get()) is not None:
        pattern, new = re.compile(re.escape(_absolute_name(name)) + ending), _Claim(name, option)
        for old in claims.files.values():
            if _is_in_series(old.path, pattern):
                raise _conflict_error(old, new)
        claims.series[pattern] = new


def refuse_if_input(path: str) -> None:
    """Refuse to replace an input. This check runs just before writing, so it also covers unclaimed outputs."""
    if (claims := _claims.get()) and (old := claims.files.get(_identity(path))) and old.option is None:
        raise _conflict_error(old, _Claim(path, ""))


def _identity(path: str | os.PathLike[str]) -> Hashable:
    """A value that is equal for all spellings and links of one file.

    It is None for a pipe or a device, since writing to one destroys nothing.
    """
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    except ValueError:
        return None  # no file can have this name
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _absolute_name(path: str) -> str:
    """The full name, without following a link at its end."""
    folder, name = os.path.split(path)
    return os.path.join(os.path.realpath(folder), name)


def _is_in_series(path: str, series: re.Pattern[str]) -> bool:
    return bool(series.fullmatch(_absolute_name(path)) or series.fullmatch(os.path.realpath(path)))


def _conflict_error(one: _Claim, other: _Claim) -> OptionError:
    if one.option is not None and other.option is not None:
        return OptionError(f"{one} and {other} would write the same file; choose another name")
    output, read = (other, one) if one.option is None else (one, other)
    return OptionError(f"{output} would replace the input {read.path}; choose another name")
