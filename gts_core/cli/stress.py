"""`gts stress`"""

from typing import Annotated

import typer

from gts_core.cli import options
from gts_core.cli.findings import ExportOption, YearOption, deliver, difference_json
from gts_core.cli.outcome import show_job
from gts_core.cli.progress import in_foreground

RunsArgument = Annotated[
    list[str], typer.Argument(metavar="RUN...", help="The runs whose plans to test side by side.")
]
CaseOption = Annotated[
    str | None,
    typer.Option("--case", help="Dispatch the plans under this case. Default: each under its own."),
]
DrawsOption = Annotated[
    int | None,
    typer.Option("--draws", help="Replace the case's scenarios with this many fresh years."),
]


def command(
    runs: RunsArgument,
    draws: DrawsOption = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same fresh years.")] = 1,
    case: CaseOption = None,
    year: YearOption = None,
    detail: options.DetailOption = "full",
    scheduler: options.SchedulerOption = None,
    background: options.BackgroundOption = False,
    export: ExportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Hold plans fixed, and dispatch them under fresh scenarios or an edited case."""
    from gts_core.analysis.records import plain_rows
    from gts_core.analysis.stress.report import stress_report
    from gts_core.analysis.stress.running import carry_out, define_stress_test, submit_stress_test

    test = define_stress_test(runs, year, case, draws, seed, detail, scheduler)
    if background:
        return show_job(submit_stress_test(test), as_json)
    result = in_foreground(lambda on_progress: carry_out(test, on_progress))
    report = stress_report(result)
    answer = {
        "stress_test": result.id,
        "year": result.year,
        "warnings": report.warnings,
        "differences": [{"plan": p} | difference_json(d) for p, d in result.differences.items()],
        "summary": plain_rows(result.summary),
        "scenarios": plain_rows(result.scenarios),
    }
    deliver(report, report.tables[:1], answer if as_json else None, export)
