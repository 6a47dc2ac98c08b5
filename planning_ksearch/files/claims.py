"""Keeps a command's outputs off its inputs and off one another.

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
        raise _clash(old, new)
    for pattern, series in claims.series.items():
        if _belongs(new.path, pattern):
            raise _clash(series, new)


def claim_series(name: str, ending: str, option: str) -> None:
    """Claim every file whose name is `name` and then matches the pattern `ending`."""
    if (claims := _claims.get()) is not None:
        pattern, new = re.compile(re.escape(_entry(name)) + ending), _Claim(name, option)
        for old in claims.files.values():
            if _belongs(old.path, pattern):
                raise _clash(old, new)
        claims.series[pattern] = new


def spare_inputs(path: str) -> None:
    """The last check before a file is replaced, which also holds for a command that claimed no output."""
    if (claims := _claims.get()) and (old := claims.files.get(_identity(path))) and old.option is None:
        raise _clash(old, _Claim(path, ""))


def _identity(path: str | os.PathLike[str]) -> Hashable:
    """Equal for all spellings and links of one file. None for a pipe or a device, which holds nothing to lose."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    except ValueError:
        return None  # no file can have this name
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _entry(path: str) -> str:
    """The full name, without following a link at its end."""
    folder, name = os.path.split(path)
    return os.path.join(os.path.realpath(folder), name)


def _belongs(path: str, series: re.Pattern[str]) -> bool:
    return bool(series.fullmatch(_entry(path)) or series.fullmatch(os.path.realpath(path)))


def _clash(one: _Claim, other: _Claim) -> OptionError:
    if one.option is not None and other.option is not None:
        return OptionError(f"{one} and {other} would write the same file; choose another name")
    output, read = (other, one) if one.option is None else (one, other)
    return OptionError(f"{output} would replace the input {read.path}; choose another name")
