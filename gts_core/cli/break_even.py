"""`gts break-even`"""

from dataclasses import replace
from typing import Annotated

import typer

from gts_core.cli import options
from gts_core.cli.findings import ExportOption, UntilOption, YearOption, deliver
from gts_core.cli.progress import in_foreground

CandidatesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--candidate",
        metavar="NAME",
        help="A candidate whose true break-even cost to find, by solving again. May be repeated.",
    ),
]


def command(
    run: options.RunArgument,
    candidates: CandidatesOption = None,
    year: YearOption = None,
    until: UntilOption = None,
    scheduler: options.SchedulerOption = None,
    export: ExportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find the cost at which a candidate is built. With none named, list all values and costs."""
    from gts_core.analysis.candidates.report import break_even_table, values_report, values_table
    from gts_core.analysis.candidates.search import break_even, found_break_evens
    from gts_core.analysis.candidates.values import candidate_values
    from gts_core.analysis.records import plain_rows
    from gts_core.analysis.report import chosen_year
    from gts_core.analysis.stages import least_stage, taken_to
    from gts_core.runs import get_run

    stored = get_run(run)
    shown = chosen_year(stored.years, year)
    (stored,) = in_foreground(lambda report: taken_to(until, [stored], scheduler, report))
    if candidates:
        rows = in_foreground(
            lambda report: break_even(
                stored, candidates, shown, scheduler=scheduler, on_progress=report
            )
        )
        table = break_even_table(stored, rows)
    else:
        known = found_break_evens(stored)[["name", "year", "break_even_cost_per_kw"]]
        rows = candidate_values(stored, shown).merge(known, how="left")
        table = values_table(stored, rows)
    report = values_report(stored, shown)
    report = replace(report, sentences=report.sentences[-1:]) if candidates else report
    rows = rows.assign(run=stored.id, stage=least_stage([stored]))
    deliver(report, [table], plain_rows(rows) if as_json else None, export)
