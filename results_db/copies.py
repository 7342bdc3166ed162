"""Runs as files that stand alone, for the analyst's own tools."""

from collections.abc import Iterable
from pathlib import Path

import duckdb

from results_db.catalog import views, views_in
from results_db.connection import connection_with, distinct, literal, view_names
from results_db.damage import reading
from results_db.errors import MachineError
from results_db.run import Run
from results_db.schema import HOURLY_TABLES


def write_database(runs: Run | Iterable[Run], path: Path) -> None:
    """A new DuckDB file with every table and view."""
    derived = views_in("hourly")
    stored = [name for name in view_names() if name not in derived]
    _copy(
        runs,
        stored,
        f"ATTACH {literal(str(path))} AS copy (TYPE duckdb, STORAGE_VERSION 'v1.0.0')",
        *(f"CREATE TABLE copy.{name} AS FROM {name}" for name in stored),
        "USE copy",
        *(f"CREATE VIEW {name} AS {views()[name].select}" for name in derived),
        "CHECKPOINT copy",
    )


def write_hourly(runs: Run | Iterable[Run], folder: Path) -> list[Path]:
    """A Parquet file for each hourly table, and two that describe the runs and their assets."""
    files = {name: folder / f"{name}.parquet" for name in ("runs", "assets", *HOURLY_TABLES)}
    statements = []
    for name, path in files.items():
        schema = HOURLY_TABLES.get(name, ())
        columns = ", ".join(
            f"{field.name}::FLOAT AS {field.name}" for field in schema if field.type == "float"
        )
        rows = f"SELECT * REPLACE ({columns}) FROM {name}" if columns else f"FROM {name}"
        options = "FORMAT parquet, COMPRESSION zstd, PARQUET_VERSION v2"
        statements.append(f"COPY ({rows}) TO {literal(str(path))} ({options})")
    _copy(runs, list(files), *statements)
    return list(files.values())


def _copy(runs: Run | Iterable[Run], names: list[str], *statements: str) -> None:
    chosen = distinct(runs)
    try:
        with connection_with(names, chosen) as connection, reading(chosen):
            for statement in statements:
                connection.execute(statement)
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        message = f"The copy could not be written. Is the disk full? ({error})"
        raise MachineError(message) from None
