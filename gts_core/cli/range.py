"""`gts range`"""

from typing import Annotated

import typer

from gts_core.cli import options
from gts_core.cli.findings import ExportOption, YearOption, deliver
from gts_core.cli.progress import in_foreground

TechnologiesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--technology", metavar="NAME", help="May be repeated. Default: each that the plan builds."
    ),
]
DurationOption = Annotated[
    float | None, typer.Option("--duration", help="Only storage of so many hours.")
]
SlackOption = Annotated[
    float, typer.Option("--slack", help="The extra cost allowed, as a share of the year's best.")
]
DetailOption = Annotated[
    options.Detail | None,
    typer.Option("--detail", help="Default: the run's, or a preview of a very large year."),
]


def command(
    run: options.RunArgument,
    technologies: TechnologiesOption = None,
    duration: DurationOption = None,
    year: YearOption = None,
    slack: SlackOption = 0.005,
    detail: DetailOption = None,
    scheduler: options.SchedulerOption = None,
    export: ExportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find the least and the most of a technology that can be built at nearly the best cost."""
    from gts_core.analysis.ranges.report import ranges_report
    from gts_core.analysis.ranges.search import capacity_range
    from gts_core.analysis.records import plain_rows
    from gts_core.runs import get_run

    stored = get_run(run)
    found = in_foreground(
        lambda report: capacity_range(
            stored,
            technologies or None,
            year,
            duration=duration,
            slack=slack,
            detail=detail,
            scheduler=scheduler,
            on_progress=report,
        )
    )
    report = ranges_report(stored, found, found["year"].iloc[0])
    deliver(report, report.tables, plain_rows(found) if as_json else None, export)
