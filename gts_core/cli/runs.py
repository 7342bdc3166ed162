"""`gts runs`"""

from typing import Annotated

import typer

from gts_core.cli.options import JsonOption
from gts_core.cli.outcome import local_time, print_json, print_listing, run_json


def register(app: typer.Typer) -> None:
    group = typer.Typer(callback=list_stored, invoke_without_command=True)
    group.command("delete")(delete)
    app.add_typer(group, name="runs")


def list_stored(
    context: typer.Context,
    parts: Annotated[bool, typer.Option("--all", help="List the runs of sweeps too.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List the stored runs, newest first."""
    if context.invoked_subcommand:
        return
    from gts_core.runs import list_runs, open_store

    for problem in open_store().problems():
        typer.echo(f"Left out: {problem.message}", err=True)
    runs = list_runs(parts)
    if as_json:
        return print_json([run_json(run) for run in runs])
    rows = [
        (
            run.id,
            run.name,
            run.detail,
            str(run.years[0]) + f"–{run.years[-1]}" * (len(run.years) > 1),
            "precomputed" if run.precomputed else local_time(run.created.timestamp()),
        )
        for run in runs
    ]
    headings = ("Run", "Name", "Detail", "Years", "Solved")
    print_listing(headings, rows, "No runs yet. Try `gts solve island`.")


def delete(
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Ids from `gts runs`.")],
) -> None:
    """Delete runs for good, damaged ones too."""
    from gts_core.runs import delete_run

    delete_run(*runs)
    for run in runs:
        typer.echo(f"Deleted {run}.")
