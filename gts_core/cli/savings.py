"""`gts savings`"""

from typing import Annotated

import typer

from gts_core.cli import options
from gts_core.cli.findings import ExportOption, UntilOption, YearOption, deliver, difference_json
from gts_core.cli.progress import in_foreground


def command(
    baseline: Annotated[str, typer.Argument(help="The id of the run to start from.")],
    run: options.RunArgument,
    year: YearOption = None,
    until: UntilOption = None,
    scheduler: options.SchedulerOption = None,
    export: ExportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show why a plan costs less than a baseline, and what its storage earns."""
    from gts_core.analysis.records import plain_rows
    from gts_core.analysis.saving.report import savings_report
    from gts_core.analysis.saving.result import savings

    found = in_foreground(
        lambda now: savings(baseline, run, year, until=until, scheduler=scheduler, on_progress=now)
    )
    answer = difference_json(found.difference) | {
        "baseline": found.comparison.runs[0].id,
        "run": found.comparison.runs[1].id,
        "baseline_cost": found.total_costs[0],
        "cost": found.total_costs[1],
        "saving": found.saving,
        "steps": plain_rows(found.steps),
        "storage": plain_rows(found.storage),
        "marginal_storage": plain_rows(found.marginal_storage),
    }
    report = savings_report(found)
    deliver(report, report.tables, answer if as_json else None, export)
