"""`gts export`."""

import itertools
from pathlib import Path
from typing import Annotated, Literal

import typer

from gts_core.cli.compare import RunsArgument, TableOption, comparison_of
from gts_core.errors import InputError

# Spelt out, so that `gts --help` need not import the exporters.
FormatKey = Literal[
    "excel", "html", "appendix", "csv", "markdown", "latex", "png", "svg", "parquet", "duckdb"
]
FormatOption = Annotated[
    FormatKey | None,
    typer.Option("--format", "-f", help="By default the one that --output ends in, or `excel`."),
]
OutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        help="A file, which is replaced, or a folder. By default a new file in this folder.",
    ),
]

_WITHOUT_TABLES = ("png", "svg", "parquet", "duckdb")


def command(
    runs: RunsArgument,
    format_key: FormatOption = None,
    output: OutputOption = None,
    table: TableOption = None,
) -> None:
    """Write a run or a comparison as a brief, tables, figures, hourly results or a database."""
    from gts_core.report.export import FORMATS, export_file_name, write_export
    from gts_core.report.tables import chosen_tables

    comparison = comparison_of(runs)
    by_suffix = {
        f".{key}" if each.suffix == ".zip" else each.suffix: key
        for key, each in FORMATS.items()
        if key != "appendix"
    }
    suffix = "" if output is None or output.is_dir() else output.suffix.lower()
    key = format_key or by_suffix.get(suffix, None if suffix else "excel")
    if key is None:
        raise InputError(
            f"The ending {suffix} does not tell the format. Add --format, with one of "
            f"{', '.join(FORMATS)}."
        )
    several = FORMATS[key].suffix == ".zip"
    fitting = suffix == FORMATS[key].suffix or by_suffix.get(suffix, key) == key
    if not fitting or (suffix == ".zip" and not several):
        raise InputError(
            f"The format {key} does not go with {suffix}. End the name in {FORMATS[key].suffix}."
        )
    if table and key in _WITHOUT_TABLES:
        raise InputError(f"--table does not apply to {key}. Leave it out.")
    if output is None or not (several or suffix):
        output = _unused((output or Path()) / export_file_name(comparison, key))
    tables = chosen_tables(comparison, table) if table else None
    path = write_export(comparison, key, output, tables)
    notes = [*comparison.warnings]
    if key in ("parquet", "duckdb"):
        notes += [
            f"{run.name} has precomputed years, with hourly results for a few weeks only. "
            "Solve its case to get them all."
            for run in comparison.runs
            if run.hourly_weeks is not None
        ]
    for note in notes:
        typer.echo(f"Warning: {note}", err=True)
    typer.echo(path)


def _unused(path: Path) -> Path:
    """An earlier export may have been edited since, so it is not replaced unasked."""
    numbered = (path.with_stem(f"{path.stem}-{count}") for count in itertools.count(2))
    return next(each for each in itertools.chain([path], numbered) if not each.exists())
