"""The results file, in SQLite. A run is committed as it ends, so a killed sweep loses only the runs in progress."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planning_ksearch.errors import InputError, KSearchError, OptionError

if TYPE_CHECKING:
    from pddl_benchmarks.sweeps.jobs import Job

Row = dict[str, Any]

APPLICATION_ID = int.from_bytes(b"ksrc")
VERSION = 1
# The fields that many runs have in common. Stored apart, they are parsed once for all of them.
SETUP = ("template", "command", "question", "inputs", "time_limit", "memory_limit", "version", "python", "host")
# `runs` only grows. `cells` says which run stands for a task and configuration now, whether or not it has been made.
SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, setup TEXT NOT NULL, result TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS cells (domain TEXT, problem TEXT, config TEXT, key TEXT, UNIQUE (domain, problem, config));
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""
_PENDING = '{"status": "pending"}'


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    def missing(self, jobs: list[Job]) -> list[Job]:
        done = {key for (key,) in self.connection.execute("SELECT key FROM runs")}
        return [job for job in jobs if job.key not in done]

    def expect(self, jobs: Iterable[Job]) -> None:
        with self.connection:
            self.connection.executemany(
                "INSERT INTO cells VALUES (?, ?, ?, ?)"
                " ON CONFLICT (domain, problem, config) DO UPDATE SET key = excluded.key",
                ((job.domain, job.problem, job.config, job.key) for job in jobs),
            )

    def add(self, key: str, result: Row) -> None:
        parts = [json.dumps({k: v for k, v in result.items() if (k in SETUP) == shared}) for shared in (True, False)]
        with self.connection:
            self.connection.execute("INSERT OR IGNORE INTO runs VALUES (?, ?, ?)", (key, *parts))

    def rows(self) -> list[Row]:
        """The current run of each task and configuration, in the order of the sweep. One not yet made is `pending`."""
        query = (
            "SELECT domain, problem, config, setup, result FROM cells LEFT JOIN runs USING (key) ORDER BY cells.rowid"
        )
        setup_of, cursor, rows = cache(json.loads), self.connection.execute(query), list[Row]()
        while cells := cursor.fetchmany(1000):
            # Rows that are parsed together share their keys, which saves much memory and time.
            parsed = json.loads(f"[{','.join(cell[-1] or _PENDING for cell in cells)}]")
            for row, (domain, problem, config, setup, _) in zip(parsed, cells, strict=True):
                row.update(setup_of(setup or "{}"), domain=domain, problem=problem, config=config)
            rows += parsed
        return rows


def results_file(path: Path) -> Path:
    return path / "results.sqlite" if path.is_dir() else path


@contextmanager
def lock_results(path: Path, waiting: Callable[[], None]) -> Iterator[None]:
    """Wait until no other sweep has this file, since both would make the runs that it lacks.

    The lock ends with its process, however that ends. It is on a file of its own, where it cannot meet SQLite's.
    """
    import fcntl

    file = Path(os.path.realpath(results_file(path)))
    file.parent.mkdir(parents=True, exist_ok=True)
    name = file.with_name(f".{file.name}.lock")
    while True:
        with name.open("ab") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                waiting()
                fcntl.flock(lock, fcntl.LOCK_EX)
            except OSError:
                pass  # some cluster file systems have no such locks
            if not (name.exists() and os.path.samestat(name.stat(), os.fstat(lock.fileno()))):
                continue  # its last holder removed it, and a third sweep may hold the new one
            try:
                yield
            finally:
                with suppress(OSError):
                    name.unlink()
            return


@contextmanager
def open_store(path: Path, create: bool = False) -> Iterator[Store]:
    file = results_file(path)
    if create:
        file.parent.mkdir(parents=True, exist_ok=True)
    elif not file.is_file():
        raise OptionError(f"no results at {file}")
    if file.is_file() and file.stat().st_size == 1:  # SQLite would take it for empty, and overwrite it
        raise InputError("not a ksearch-bench results file", str(file))
    try:
        with closing(sqlite3.connect(file.absolute(), timeout=60)) as connection:
            if create and not connection.execute("SELECT * FROM sqlite_master").fetchone():
                connection.executescript(SCHEMA)
            if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise InputError("not a ksearch-bench results file", str(file))
            if (found := connection.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                raise InputError(f"results of version {found} need a newer planning-ksearch than this", str(file))
            yield Store(connection)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            advice = "; the runs stored so far are kept, and once there is room the same command resumes" * create
            raise KSearchError(f"the disk failed or is full at {file}: {error}{advice}") from None
        raise InputError(f"cannot use this as a results file: {error}", str(file)) from None
