"""Explains files that have gone or changed since their run was opened."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import duckdb
import pyarrow as pa

from results_db.entry import RunEntry
from results_db.errors import DamagedRunError, UnknownRunError
from results_db.parquet import read_file

_FAULTS_OF_THE_SQL = (duckdb.BinderException, duckdb.CatalogException, duckdb.ParserException)


@contextmanager
def reading(runs: Sequence[RunEntry]) -> Iterator[None]:
    try:
        yield
    except _FAULTS_OF_THE_SQL:
        raise
    except (duckdb.Error, pa.ArrowException, OSError):
        for run in runs:
            verify(run)
        raise


def verify(run: RunEntry) -> None:
    """Reads every table against its checksums."""
    if not run.folder.is_dir():
        raise UnknownRunError(f"Run {run.id} has been deleted. Choose another.")
    for name in run.manifest["files"]:
        if name.startswith(("tables/", "hourly/")):
            try:
                read_file(run.folder / name)
            except (pa.ArrowException, OSError):
                raise DamagedRunError(run.id, f"{name} cannot be read") from None
