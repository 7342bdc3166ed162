"""The queue on disk: a SQLite table of jobs, and a task file, a log and a lock for each.

Whoever runs a job holds its lock. The operating system frees a dead process's locks, so a job that
is "running" with a free lock has been interrupted.
"""

import errno
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from gts_core.paths import workspace
from gts_core.runs.progress import RunProgress

State = Literal["queued", "running", "done", "failed", "cancelled"]

_SCHEMA = """
CREATE TABLE IF NOT EXISTS jobs (
    id TEXT PRIMARY KEY, title TEXT, kind TEXT, lane TEXT, tags TEXT, state TEXT,
    submitted REAL, started REAL, finished REAL, progress TEXT, result TEXT, error TEXT,
    exit_status INTEGER, cancelling INTEGER, pid INTEGER
)"""
_JSON_COLUMNS = ("tags", "progress", "result")
_RESERVE_BYTES = 256 * 1024


@dataclass(frozen=True)
class Job:
    """A job as it stood when it was read. Times are seconds since the epoch."""

    id: str
    title: str
    kind: Literal["run", "task"]
    lane: str
    tags: Mapping[str, str]
    state: State
    submitted: float
    started: float | None
    finished: float | None
    progress: RunProgress
    result: Any
    error: str | None
    exit_status: int | None
    cancelling: bool
    pid: int | None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def run(self) -> str | None:
        """The id of the run that a finished request gave."""
        return self.result if self.kind == "run" else None


def queue_folder() -> Path:
    folder = workspace() / "queue"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def job_file(job_id: str, suffix: Literal["task", "log", "lock"]) -> Path:
    return queue_folder() / f"{job_id}.{suffix}"


def keep_reserve() -> None:
    """Sets space aside, so that a job's failure can be recorded when the disk is full."""
    reserve = queue_folder() / "reserve"
    if not reserve.exists() or reserve.stat().st_size < _RESERVE_BYTES:
        reserve.write_bytes(bytes(_RESERVE_BYTES))


def release_reserve() -> None:
    (queue_folder() / "reserve").unlink(missing_ok=True)


class JobTable:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def select(self, **equal: Any) -> list[Job]:
        """The jobs whose columns have these values, oldest first."""
        where = " AND ".join([f"{column} = :{column}" for column in equal] or ["1"])
        rows = self._connection.execute(
            f"SELECT * FROM jobs WHERE {where} ORDER BY submitted, rowid", equal
        )
        return [_job(dict(row)) for row in rows]

    def get(self, job_id: str) -> Job | None:
        return next(iter(self.select(id=job_id)), None)

    def put(self, **columns: Any) -> None:
        """Adds a job, in place of any with its id."""
        marks = ", ".join(f":{column}" for column in columns)
        self._connection.execute(
            f"REPLACE INTO jobs ({', '.join(columns)}) VALUES ({marks})", _stored(columns)
        )

    def update(self, job_id: str, **columns: Any) -> None:
        assignments = ", ".join(f"{column} = :{column}" for column in columns)
        self._connection.execute(
            f"UPDATE jobs SET {assignments} WHERE id = :id", {**_stored(columns), "id": job_id}
        )

    def remove(self, job_id: str) -> None:
        self._connection.execute("DELETE FROM jobs WHERE id = ?", [job_id])
        for suffix in ("task", "log", "lock"):
            with suppress(OSError):
                job_file(job_id, suffix).unlink()


@contextmanager
def job_table(*, write: bool = False) -> Iterator[JobTable]:
    """The table. With `write`, one transaction that keeps every other writer out."""
    path = queue_folder() / "jobs.sqlite"
    try:
        with closing(_open(path)) as connection, connection:
            if write:
                connection.execute("BEGIN IMMEDIATE")
            yield JobTable(connection)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_FULL:
            raise OSError(errno.ENOSPC, str(error), str(path)) from error
        raise OSError(errno.EIO, f"The queue cannot be used ({error})", str(path)) from error


def _open(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=60, isolation_level=None)
    connection.row_factory = sqlite3.Row
    try:
        connection.execute(_SCHEMA)
    except sqlite3.DatabaseError as error:
        connection.close()
        if error.sqlite_errorcode not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise
        # Runs live in the store, so a damaged queue costs only the list of jobs.
        path.replace(path.with_suffix(".damaged"))
        return _open(path)
    return connection


def _stored(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {
        column: json.dumps(value, default=vars) if column in _JSON_COLUMNS else value
        for column, value in columns.items()
    }


def _job(row: dict[str, Any]) -> Job:
    for column in _JSON_COLUMNS:
        row[column] = json.loads(row[column] or "null")
    row["progress"] = RunProgress(**row["progress"] or {})
    row["cancelling"] = bool(row["cancelling"])
    return Job(**row)
