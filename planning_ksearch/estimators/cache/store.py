"""Estimates kept in SQLite, by task, estimator and edge."""

from __future__ import annotations

import hashlib
import math
import os
import sqlite3
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TypeVar

from planning_ksearch.errors import InputError, KSearchError, warn
from planning_ksearch.estimators.cache.identity import Identity
from planning_ksearch.estimators.layers import Answer
from planning_ksearch.runtime.limits import Budget

Value = TypeVar("Value")

VERSION = 1
_APPLICATION_ID = 0x4B534543  # "KSEC"
_LOCKED = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL)
# Seconds. The shortest wait for a lock holds even at a limit, so that another run's commit costs us no paid answer.
_SHORTEST_WAIT, _LONGEST_WAIT, _BETWEEN_ATTEMPTS = 0.2, 30, 0.002
# Bounds are exact fractions as text, so they serve any resolution. Both are NULL where the layer had no estimate.
_MAIN_TABLE = "CREATE TABLE estimates (key BLOB PRIMARY KEY, edge TEXT NOT NULL, lower TEXT, upper TEXT) WITHOUT ROWID"
# Release 0.1 knew a function by its code alone. Its answers pass to one heir: the first whole identity that comes with
# that code, unless the function's files are newer than the answers. That release can still read such a file.
_HEIRS_TABLE = "CREATE TABLE heirs (code TEXT PRIMARY KEY, whole TEXT NOT NULL) WITHOUT ROWID"
# One row, if the file comes from that release: when it last wrote to it.
_INHERITED_TABLE = "CREATE TABLE inherited (written REAL NOT NULL)"

# A connection must not cross a fork, since the child would believe that it holds the parent's file locks. So all are
# closed before a fork, and opened again on demand. The lock is held while one is in use, but never while waiting.
_connections: dict[Cache, sqlite3.Connection] = {}
_connections_lock = threading.RLock()


def _before_fork() -> None:
    _connections_lock.acquire()
    while _connections:
        _connections.popitem()[1].close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_connections_lock.release, after_in_child=_connections_lock.release
    )


class Cache:
    """Every `put` is committed at once, so a killed run loses only the calls that it was waiting for.

    Any thread may `put`, also after `close`.
    """

    def __init__(self, path: str, task: str, budget: Budget) -> None:
        self._path, self._task, self._budget, self._closed = path, task, budget, False
        # The working directory may have changed by the time the file is opened again.
        self._file = path if path == ":memory:" else os.path.join(os.getcwd(), path)
        if os.path.isfile(path) and os.path.getsize(path) == 1:  # SQLite would take it for empty, and overwrite it
            raise InputError("not a cache of estimates; choose another file", path)
        self._written = 0.0
        for file in (path, f"{path}-wal"):
            with suppress(OSError):
                self._written = max(self._written, os.stat(file).st_ctime)
        self._transact(lambda db: None)

    def known_as(self, identity: object) -> str:
        """The name under which an estimator's answers are kept."""
        if not isinstance(identity, Identity):
            return str(identity)
        code, whole, edited = identity
        written = self._transact(lambda db: db.execute("SELECT written FROM inherited").fetchone())
        if written is None or whole == code:
            return whole
        heir = whole if edited <= written[0] else ""
        first = self._transact(
            lambda db: db.execute("INSERT OR IGNORE INTO heirs VALUES (?, ?)", (code, heir)).rowcount
        )
        if first and not heir:
            warn(
                f"{self._path}: an estimator's files have changed since an earlier release wrote this cache, so "
                f'it is asked again; to use its old answers, give it the identity "{code}"'
            )
        query = "SELECT 1 FROM heirs WHERE (code, whole) = (?, ?)"
        return code if self._transact(lambda db: db.execute(query, (code, whole)).fetchone()) else whole

    def get(self, estimator: str, edge: str) -> list[Answer]:
        """One answer or none."""
        self._budget.check()
        query, key = "SELECT lower, upper FROM estimates WHERE key = ?", self._key(estimator, edge)
        rows = self._transact(lambda db: db.execute(query, (key,)).fetchall())
        return [None if lower is None else (self._number(lower), self._number(upper)) for lower, upper in rows]

    def put(self, entries: Sequence[tuple[str, str, Answer]]) -> None:
        rows = []
        for estimator, edge, answer in entries:
            bounds = map(_text, answer) if answer else (None, None)
            rows.append((self._key(estimator, edge), ascii(edge.partition("\n")[0]), *bounds))
        self._transact(lambda db: db.executemany("INSERT OR IGNORE INTO estimates VALUES (?, ?, ?, ?)", rows).close())
        if self._closed:
            self.close()

    def close(self) -> None:
        self._closed = True
        if sys.is_finalizing():  # Python may have stopped a thread that holds the lock
            return
        with _connections_lock:
            if self in _connections:
                _connections.pop(self).close()

    def _transact(self, work: Callable[[sqlite3.Connection], Value]) -> Value:
        """Do the work in one transaction. We wait for a lock ourselves, since SQLite's wait would ignore the limits."""
        started = time.monotonic()
        while True:
            try:
                with _connections_lock, _connections.get(self) or self._connect() as db:
                    return work(db)
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - started
                if getattr(error, "sqlite_errorcode", 0) & 0xFF not in _LOCKED or waited > _LONGEST_WAIT:
                    raise KSearchError(f"{self._path}: cannot use the cache: {error}") from None
            except sqlite3.DatabaseError as error:
                raise InputError(f"not a cache of estimates, or a damaged one: {error}", self._path) from None
            if waited > _SHORTEST_WAIT:
                self._budget.check()
            time.sleep(_BETWEEN_ATTEMPTS)

    def _connect(self) -> sqlite3.Connection:
        db = sqlite3.connect(self._file, timeout=0, check_same_thread=False)
        try:
            with db:
                db.execute("BEGIN")
                self._prepare(db)
            db.execute("PRAGMA journal_mode = WAL")
            db.execute("PRAGMA synchronous = NORMAL")
        except BaseException:
            db.close()
            raise
        _connections[self] = db
        return db

    def _prepare(self, db: sqlite3.Connection) -> None:
        """Check the file, and add the tables that it lacks. Only that needs the lock for writing."""
        kind, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
        if kind == version == 0 and db.execute("SELECT 1 FROM sqlite_master").fetchone() is None:
            db.execute(_MAIN_TABLE)
            db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {VERSION}")
        elif kind != _APPLICATION_ID:
            raise InputError("this database is not a cache of estimates; choose another file", self._path)
        elif version > VERSION:
            cause = f"the cache has version {version}, but this release reads up to version {VERSION}"
            raise InputError(cause, self._path)
        if db.execute("SELECT 1 FROM sqlite_master WHERE name = 'heirs'").fetchone() is None:
            db.execute(_HEIRS_TABLE)
            db.execute(_INHERITED_TABLE)
            db.execute("INSERT INTO inherited SELECT ? FROM estimates LIMIT 1", (self._written,))

    def _key(self, estimator: str, edge: str) -> bytes:
        return hashlib.sha256(ascii((self._task, estimator, edge)).encode()).digest()

    def _number(self, text: str) -> Fraction | float:
        try:
            if (number := math.inf if text == "inf" else Fraction(text)) >= 0:
                return number
        except (TypeError, ValueError, ZeroDivisionError):
            pass
        raise InputError(f"the cache is damaged: it holds the bound {text!r}", self._path)


def _text(bound: int | Fraction | float) -> str:
    return "inf" if bound == math.inf else str(Fraction(bound))
