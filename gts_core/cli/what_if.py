"""`gts what-if`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from gts_core.cli import options
from gts_core.cli.outcome import json_on_failure, print_json, show_job, show_warnings
from gts_core.cli.progress import in_foreground

if TYPE_CHECKING:
    from gts_core.analysis import WhatIf

_MEANINGS = {
    "preview": "Preview: both plans on the same long steps",
    "checked": "Checked: the plan's true cost, in every step and scenario",
    "full": "Full detail: the optimum",
}


def command(
    base: Annotated[str, typer.Argument(metavar="BASE", help="The case as it is.")],
    edited: Annotated[str, typer.Argument(metavar="EDITED", help="The case with the edit.")],
    years: options.YearsOption = None,
    until: Annotated[options.Stage, typer.Option(help="The last stage.")] = "checked",
    label: Annotated[str, typer.Option(help="The run's name. Default: its edits.")] = "",
    scheduler: options.SchedulerOption = None,
    background: options.BackgroundOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Find what an edit changes: quickly first, then checked, then at full detail."""
    from gts_core import analysis

    shown = []

    def show_stage(found: WhatIf) -> None:
        if not as_json:
            shown.append(found.run)
            _show_years(found)

    with json_on_failure(as_json):
        horizon = options.parse_years(years)
        if background:
            job = analysis.submit_what_if(
                base, edited, horizon, until=until, label=label, scheduler=scheduler
            )
            return show_job(job, as_json)
        found = in_foreground(
            lambda report: analysis.what_if(
                base,
                edited,
                horizon,
                until=until,
                label=label,
                scheduler=scheduler,
                on_progress=report,
                on_stage=show_stage,
            )
        )
    show_what_if(found, as_json, years=found.run not in shown)


def show_what_if(found: WhatIf, as_json: bool, years: bool = True) -> None:
    if found.run:
        show_warnings(found.run)
    if as_json:
        return print_json(found.record())
    if years:
        _show_years(found)
    if found.baseline and found.run:
        typer.echo(f"For the plans side by side: gts compare {found.baseline.id} {found.run.id}")


def _show_years(found: WhatIf) -> None:
    from gts_core.case.format.currency import relabelled
    from gts_core.report.difference import difference_words
    from gts_core.report.present_value import foresight_sentences

    typer.echo(f"{found.label}. {_MEANINGS.get(found.stage or '', '')}. Change in cost a year:")
    for year in found.years:
        typer.echo(f"  {year.year}  {relabelled(difference_words(year), found.currency)}")
    if found.baseline and found.run:
        for sentence in foresight_sentences(found.baseline, found.run):
            typer.echo(relabelled(sentence, found.currency))
    typer.echo()
