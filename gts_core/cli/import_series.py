"""`gts import series`: a downloaded series into a case."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

_MOST_FAULTS = 10


def series(
    files: Annotated[list[Path], typer.Argument(help="The files of one series, as downloaded.")],
    into: Annotated[str, typer.Option("--into", metavar="CASE", help="The case to change.")],
    name: Annotated[
        str, typer.Option("--name", metavar="SERIES", help="What the case's tables call it.")
    ],
    column: Annotated[
        str | None,
        typer.Option("--column", metavar="HEADER", help="Which column, where there are several."),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option("--scenario", metavar="NAME", help="The scenario it is for. Default: all."),
    ] = None,
    utc_offset: Annotated[
        float | None,
        typer.Option("--utc-offset", metavar="H", help="The case's standard time, hours from UTC."),
    ] = None,
    scale: Annotated[
        float, typer.Option("--scale", metavar="F", help="A factor, such as 0.001 for kW to MW.")
    ] = 1.0,
    repeat_others: Annotated[
        bool,
        typer.Option("--repeat-others", help="Repeat the case's shorter series to fill a year."),
    ] = False,
) -> None:
    """Add a downloaded series to a case, on its clock and its steps, and say what was done."""
    from gts_core.case.series_import import add_series
    from gts_core.case.storing.amending import amend
    from gts_core.tabular.files import read_bytes

    add = partial(
        add_series,
        files=[(path.name, read_bytes(path, str(path))) for path in files],
        name=name,
        column=column,
        scenario=scenario,
        utc_offset=utc_offset,
        scale=scale,
        repeat_others=repeat_others,
    )
    imported, written = amend(into, add)
    for line in (*imported.done, *written):
        typer.echo(f"- {line}")
    values, hours = imported.values, imported.step_hours
    size = f"{values.shape[1]:,} steps of {hours:g} h" if hours else "12 months"
    size += f" in {len(values)} scenarios" * (len(values) > 1)
    typer.echo(
        f"{into} has the series {imported.name}: {size}, "
        f"from {values.min():,.6g} to {values.max():,.6g}, with a mean of {values.mean():,.6g}."
    )
    if imported.faults:
        typer.echo("The case is not valid yet:", err=True)
        for fault in imported.faults[:_MOST_FAULTS]:
            typer.echo(f"- {fault}", err=True)
