"""Explains a failed read: files that have gone or changed, or a machine that has run out."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import duckdb
import pyarrow as pa

from results_db.entry import RunEntry
from results_db.errors import MachineError

_FAULTS_OF_THE_SQL = (duckdb.BinderException, duckdb.CatalogException, duckdb.ParserException)


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except (duckdb.OutOfMemoryException, MemoryError) as error:
        raise MachineError(
            "This machine ran out of memory while working on results. Close other programs, free "
            "some space in the temporary folder, or take fewer runs or scenarios at once. Stored "
            "runs and finished years are kept."
        ) from error


@contextmanager
def reading(runs: Sequence[RunEntry]) -> Iterator[None]:
    try:
        with within_memory():
            yield
    except _FAULTS_OF_THE_SQL:
        raise
    except (duckdb.Error, pa.ArrowException, OSError):
        for run in runs:
            run.verify()
        raise
