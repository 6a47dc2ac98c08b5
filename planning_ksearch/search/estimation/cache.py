"""Estimates kept in SQLite, by task, estimator and edge."""

from __future__ import annotations

import dis
import functools
import hashlib
import math
import sqlite3
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from planning_ksearch.errors import InputError, KSearchError, OptionError
from planning_ksearch.search.estimation.oracle import Answer

VERSION = 1
_APPLICATION_ID = 0x4B534543  # "KSEC"
_SECONDS_TO_WAIT_FOR_LOCK = 30
# Bounds are exact fractions as text, so they serve any resolution. Both are NULL where the layer had no estimate.
_TABLE = "CREATE TABLE estimates (key BLOB PRIMARY KEY, edge TEXT NOT NULL, lower TEXT, upper TEXT) WITHOUT ROWID"


class Cache:
    """Every `put` is committed at once, so a killed run loses only the call that it was waiting for."""

    def __init__(self, path: str, task: str) -> None:
        self._path, self._task = path, task
        with self._explained():
            self._db = sqlite3.connect(path, _SECONDS_TO_WAIT_FOR_LOCK, check_same_thread=False)
            try:
                self._open()
            except BaseException:
                self._db.close()
                raise

    def _open(self) -> None:
        db = self._db
        with db:
            db.execute("BEGIN IMMEDIATE")
            kind, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
            if kind == version == 0 and db.execute("SELECT 1 FROM sqlite_master").fetchone() is None:
                db.execute(_TABLE)
                db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                db.execute(f"PRAGMA user_version = {VERSION}")
            elif kind != _APPLICATION_ID:
                raise InputError("this database is not a cache of estimates; choose another file", self._path)
            elif version > VERSION:
                cause = f"the cache has version {version}, but this release reads up to version {VERSION}"
                raise InputError(cause, self._path)
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = NORMAL")

    def get(self, estimator: str, edge: str) -> list[Answer]:
        """One answer or none."""
        with self._explained():
            query = "SELECT lower, upper FROM estimates WHERE key = ?"
            rows = self._db.execute(query, (self._key(estimator, edge),)).fetchall()
        return [None if lower is None else (self._number(lower), self._number(upper)) for lower, upper in rows]

    def put(self, entries: Sequence[tuple[str, str, Answer]]) -> None:
        rows = [
            (
                self._key(estimator, edge),
                ascii(edge.partition("\n")[0]),
                *(map(str, answer) if answer else (None, None)),
            )
            for estimator, edge, answer in entries
        ]
        with self._explained(), self._db:
            self._db.executemany("INSERT OR REPLACE INTO estimates VALUES (?, ?, ?, ?)", rows)

    def close(self) -> None:
        self._db.close()

    def _key(self, estimator: str, edge: str) -> bytes:
        return hashlib.sha256(ascii((self._task, estimator, edge)).encode()).digest()

    def _number(self, text: str) -> Fraction | float:
        try:
            if (number := math.inf if text == "inf" else Fraction(text)) >= 0:
                return number
        except (TypeError, ValueError, ZeroDivisionError):
            pass
        raise InputError(f"the cache is damaged: it holds the bound {text!r}", self._path)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise KSearchError(f"{self._path}: cannot use the cache: {error}") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"not a cache of estimates, or a damaged one: {error}", self._path) from None


_CONSTANTS = (type(None), type(...), bool, int, float, complex, str, bytes, Fraction, Decimal, PurePath, range)


class _Opaque(Exception):
    pass


def identity_of(function: Callable[..., Any], index: int) -> str:
    """A digest of the function's code, of the constants it captures or names, and of its module's functions it calls.

    A function that captures anything else could be one of many that differ, so it is refused.
    """
    try:
        return hashlib.sha256(ascii(_describe(function, [])).encode()).hexdigest()
    except _Opaque as opaque:
        raise OptionError(
            f"the cache cannot tell the estimator of layer {index + 1} from others, since it holds a {opaque}; give it"
            ' an identity, as in Estimator(function, identity="routes 1"), and change that when its answers change'
        ) from None


def _describe(value: object, seen: list[object]) -> object:
    if isinstance(value, _CONSTANTS):
        return ascii(value)
    if isinstance(value, tuple):
        return [_describe(item, seen) for item in value]
    if isinstance(value, frozenset):
        return sorted(ascii(_describe(item, seen)) for item in value)
    if isinstance(value, types.ModuleType):
        return value.__name__
    if isinstance(value, types.BuiltinFunctionType) and isinstance(value.__self__, types.ModuleType):
        return value.__module__, value.__name__
    if isinstance(value, functools.partial):
        return _describe((value.func, value.args, tuple(sorted(value.keywords.items()))), seen)
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, _describe(value.co_consts, seen)
    if isinstance(value, types.FunctionType):
        return _describe_function(value, seen)
    raise _Opaque(type(getattr(value, "__self__", value)).__name__)


def _describe_function(function: types.FunctionType, seen: list[object]) -> object:
    if function in seen:
        return seen.index(function)
    seen.append(function)
    captured = tuple(cell.cell_contents for cell in function.__closure__ or ())
    defaults = function.__defaults__, tuple(sorted((function.__kwdefaults__ or {}).items()))
    parts = [function.__qualname__, _describe((function.__code__, captured, defaults), seen)]
    # A global that the function assigns is a counter or the like. Mutable ones are as external as a service is.
    for name in sorted(_globals(function.__code__, "LOAD_GLOBAL") - _globals(function.__code__, "STORE_GLOBAL")):
        value = function.__globals__.get(name)
        if getattr(value, "__globals__", function.__globals__) is function.__globals__:
            try:
                parts.append(_describe(value, seen))
            except _Opaque:
                continue
    return parts


def _globals(code: types.CodeType, operation: str) -> set[str]:
    names = {step.argval for step in dis.get_instructions(code) if step.opname == operation}
    return names.union(*(_globals(inner, operation) for inner in code.co_consts if isinstance(inner, types.CodeType)))
