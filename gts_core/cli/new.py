"""`gts new`: a case to start from."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    path: Annotated[
        Path,
        typer.Argument(metavar="PATH", help="A new folder, or a file ending in .xlsx or .zip."),
    ],
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="CASE", help="Copy this case instead of the starter."),
    ] = None,
    name: Annotated[str | None, typer.Option("--name", help="The new case's name.")] = None,
) -> None:
    """Write a commented starter case, as a folder or as one Excel workbook."""
    from gts_core.case import load_case, save_case
    from gts_core.case.storing.starter import write_starter

    name = name or path.resolve().stem
    if source is None:
        write_starter(path, name)
    else:
        save_case(load_case(source).with_settings(name=name), path)
    typed = f'"{path}"' if " " in str(path) else path
    typer.echo(f"Wrote {path}. Edit it, then run:\n  gts validate {typed}\n  gts solve {typed}")
