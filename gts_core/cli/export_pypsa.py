"""`gts export-pypsa`."""

from pathlib import Path
from typing import Annotated

import typer

from gts_core import exchange, runs
from gts_core.cli.options import CaseArgument
from gts_core.errors import Fault, InputError


def command(
    case: CaseArgument,
    output: Annotated[Path, typer.Argument(metavar="FILE.nc", help="The netCDF file to write.")],
    year: Annotated[
        int | None,
        typer.Option(
            "--year", help="The planning year. Default: the last, or all with perfect foresight."
        ),
    ] = None,
    run: Annotated[
        str | None,
        typer.Option(
            "--run", metavar="RUN", help="Start from what this run built in earlier years."
        ),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
) -> None:
    """Write a case, with its scenarios, as a network that PyPSA solves to our cost."""
    from gts_core.case import load_case

    if output.exists() and not overwrite:
        remedy = "Choose another name, or add --overwrite."
        raise InputError(Fault("This file exists already.", remedy, str(output)))
    loaded = load_case(case)
    if year is None and not run and runs.Request(loaded).at_once:
        exchange.export_pypsa(loaded, None, output)
        return typer.echo(
            f"Wrote {output}. After n.optimize(multi_investment_periods=True), PyPSA's objective "
            "for it is the present value at full detail."
        )
    year = loaded.years[-1] if year is None else year
    fleet = runs.run_fleet(runs.get_run(run), before=year) if run else None
    exchange.export_pypsa(loaded, year, output, fleet)
    start = f"after what run {run} built" if run else "with nothing built"
    typer.echo(
        f"Wrote {output}. PyPSA's objective for it is the total cost of {year} at full detail, "
        f"{start} in earlier years."
    )
    if loaded.rows_in("case", year)[0]["risk_weight"] and len(loaded.scenarios) > 1:
        typer.echo(
            "PyPSA's files do not keep aversion to risk. For the risk-adjusted cost, call "
            'n.set_risk_preference(**n.meta["risk_preference"]) before n.optimize().'
        )
