"""What the analysis commands share: their options, and how they print and export a report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gts_core.cli import options
from gts_core.errors import InputError

if TYPE_CHECKING:
    from gts_core.analysis.report import Report
    from gts_core.report.difference import YearDifference
    from gts_core.report.table import Table

_SUFFIXES = (".xlsx", ".html", ".csv", ".zip", ".md", ".tex")


def _exportable(path: Path | None) -> Path | None:
    """A mistyped suffix is refused before the solves, not after them."""
    if path is not None and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--export cannot write {path.name}. End it in {', '.join(_SUFFIXES)}.")
    return path


UntilOption = Annotated[
    options.Stage | None, typer.Option("--until", help="First take it to this stage, as a what-if.")
]
YearOption = Annotated[int | None, typer.Option("--year", help="The year. Default: the last.")]
ExportOption = Annotated[
    Path | None,
    typer.Option(
        "--export",
        metavar="FILE",
        callback=_exportable,
        help=f"Also write the tables to a file: {', '.join(_SUFFIXES)}. The web page has charts.",
    ),
]


def difference_json(found: YearDifference) -> dict[str, Any]:
    return asdict(found) | {"too_close": found.too_close}


def deliver(report: Report, tables: Sequence[Table], answer: Any, export: Path | None) -> None:
    """Prints `answer` as JSON or, where that is None, the report's sentences and `tables`."""
    from gts_core.cli.outcome import print_json
    from gts_core.report.terminal import print_tables

    for warning in report.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    if answer is None:
        print_tables(tables, [report.title, *report.sentences])
    else:
        print_json(answer)
    if export:
        typer.echo(f"Wrote {report.export(export)}", err=True)
