"""`gts solve`"""

from typing import Annotated

import typer

from gts_core.cli import options
from gts_core.cli.outcome import json_on_failure, show_job, show_run
from gts_core.cli.progress import in_foreground
from gts_core.solve.options import SolveOptions


def command(
    case: options.CaseArgument,
    years: options.YearsOption = None,
    detail: options.DetailOption = "full",
    solver: options.SolverOption = "auto",
    steps_per_day: options.StepsPerDayOption = SolveOptions.steps_per_day,
    scenarios: options.ScenariosOption = SolveOptions.scenarios,
    gap: options.GapOption = SolveOptions.gap,
    threads: options.ThreadsOption = None,
    scheduler: options.SchedulerOption = None,
    label: Annotated[str, typer.Option(help="The run's name. Default: the case's.")] = "",
    background: options.BackgroundOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Find the cheapest plan for a case, and store it as a run."""
    from gts_core import runs
    from gts_core.case import load_case

    chosen = SolveOptions(
        detail=detail,
        solver=solver,
        steps_per_day=steps_per_day,
        scenarios=scenarios,
        gap=gap,
        threads=threads,
        scheduler=scheduler,
    )
    with json_on_failure(as_json):
        request = runs.Request(load_case(case), options.parse_years(years), chosen, label=label)
        if background:
            show_job(runs.submit(request), as_json)
        else:
            show_run(in_foreground(lambda report: runs.solve(request, report)), as_json)
