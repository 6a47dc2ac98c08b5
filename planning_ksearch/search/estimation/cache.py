"""Estimates kept in SQLite, by task, estimator and edge."""

from __future__ import annotations

import hashlib
import math
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from fractions import Fraction

from planning_ksearch.errors import InputError, KSearchError, warn
from planning_ksearch.search.estimation.identity import Identity
from planning_ksearch.search.estimation.layers import Answer

VERSION = 1
_APPLICATION_ID = 0x4B534543  # "KSEC"
_SECONDS_TO_WAIT_FOR_LOCK = 30
# Bounds are exact fractions as text, so they serve any resolution. Both are NULL where the layer had no estimate.
_TABLE = "CREATE TABLE estimates (key BLOB PRIMARY KEY, edge TEXT NOT NULL, lower TEXT, upper TEXT) WITHOUT ROWID"
# Release 0.1 knew a function by its code alone. Its answers pass to the first whole identity that comes with that code,
# unless the function's files are newer than they are. It reads the file as before, so the version stays.
_HEIRS = "CREATE TABLE heirs (code TEXT PRIMARY KEY, whole TEXT NOT NULL) WITHOUT ROWID"
# One row, if the file comes from that release: when it last wrote to it.
_INHERITED = "CREATE TABLE inherited (written REAL NOT NULL)"


class Cache:
    """Every `put` is committed at once, so a killed run loses only the calls that it was waiting for.

    Any thread may `put`, also after `close`.
    """

    def __init__(self, path: str, task: str) -> None:
        self._path, self._task = path, task
        self._lock, self._closed = threading.RLock(), False
        if os.path.isfile(path) and os.path.getsize(path) == 1:  # SQLite would take it for empty, and overwrite it
            raise InputError("not a cache of estimates; choose another file", path)
        written = max((os.stat(file).st_ctime for file in (path, f"{path}-wal") if os.path.exists(file)), default=0)
        with self._using():
            self._db = sqlite3.connect(path, timeout=_SECONDS_TO_WAIT_FOR_LOCK, check_same_thread=False)
            try:
                self._open(written)
            except BaseException:
                self._db.close()
                raise

    def _open(self, written: float) -> None:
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
            if db.execute("SELECT 1 FROM sqlite_master WHERE name = 'heirs'").fetchone() is None:
                db.execute(_HEIRS)
                db.execute(_INHERITED)
                db.execute("INSERT INTO inherited SELECT ? FROM estimates LIMIT 1", (written,))
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = NORMAL")

    def known_as(self, identity: object) -> str:
        """The name under which an estimator's answers are kept."""
        if not isinstance(identity, Identity):
            return str(identity)
        code, whole, edited = identity
        with self._using(), self._db as db:
            written = db.execute("SELECT written FROM inherited").fetchone()
            if written is None or whole == code:
                return whole
            heir = whole if edited <= written[0] else ""
            if db.execute("INSERT OR IGNORE INTO heirs VALUES (?, ?)", (code, heir)).rowcount and not heir:
                warn(
                    f"{self._path}: an estimator's files have changed since an earlier release wrote this cache, so "
                    f'it is asked again; to use its old answers, give it the identity "{code}"'
                )
            return (
                code
                if db.execute("SELECT 1 FROM heirs WHERE (code, whole) = (?, ?)", (code, whole)).fetchone()
                else whole
            )

    def get(self, estimator: str, edge: str) -> list[Answer]:
        """One answer or none."""
        with self._using():
            query = "SELECT lower, upper FROM estimates WHERE key = ?"
            rows = self._db.execute(query, (self._key(estimator, edge),)).fetchall()
        return [None if lower is None else (self._number(lower), self._number(upper)) for lower, upper in rows]

    def put(self, entries: Sequence[tuple[str, str, Answer]]) -> None:
        rows = [
            (
                self._key(estimator, edge),
                ascii(edge.partition("\n")[0]),
                *(map(_text, answer) if answer else (None, None)),
            )
            for estimator, edge, answer in entries
        ]
        with self._using(), ExitStack() as stack:
            cache = stack.enter_context(closing(Cache(self._path, self._task))) if self._closed else self
            with cache._db as db:
                db.executemany("INSERT OR IGNORE INTO estimates VALUES (?, ?, ?, ?)", rows)

    def close(self) -> None:
        with self._lock:
            self._closed = True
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
    def _using(self) -> Iterator[None]:
        """One thread at a time, with errors that name the file."""
        try:
            with self._lock:
                yield
        except sqlite3.OperationalError as error:
            raise KSearchError(f"{self._path}: cannot use the cache: {error}") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"not a cache of estimates, or a damaged one: {error}", self._path) from None


def _text(bound: int | Fraction | float) -> str:
    return "inf" if bound == math.inf else str(Fraction(bound))
