"""Estimates kept in SQLite, by task, estimator and edge."""

from __future__ import annotations

import hashlib
import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from planning_ksearch.errors import InputError, KSearchError
from planning_ksearch.search.estimation.layers import Answer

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
