"""`gts sweep`"""

from dataclasses import replace
from typing import Annotated, Any

import typer

from gts_core.cli import options
from gts_core.cli.findings import ExportOption, deliver
from gts_core.cli.outcome import local_time, print_json, print_listing, show_job
from gts_core.cli.progress import in_foreground
from gts_core.errors import NoSolutionError

SweepArgument = Annotated[
    str | None,
    typer.Argument(
        metavar="SWEEP", help="A sweep's file, a bundled example's name, or a stored sweep's id."
    ),
]
CaseOption = Annotated[
    str | None, typer.Option("--case", help="Sweep this case in place of the sweep's own.")
]
UntilOption = Annotated[
    options.Stage | None,
    typer.Option("--until", "--detail", help="Each point's stage. Default: the sweep's own."),
]


def command(
    source: SweepArgument = None,
    case: CaseOption = None,
    years: options.YearsOption = None,
    until: UntilOption = None,
    scheduler: options.SchedulerOption = None,
    background: options.BackgroundOption = False,
    export: ExportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Solve a case over the values of one or two inputs. With no SWEEP, list those there are."""
    from gts_core.analysis.records import plain_rows
    from gts_core.analysis.sweeps import running
    from gts_core.analysis.sweeps.files import load_sweep
    from gts_core.analysis.sweeps.report import sweep_report
    from gts_core.analysis.sweeps.result import SHELF, SweepResult

    if source is None:
        return _list_sweeps(as_json)
    # Another case has years of its own.
    changes: dict[str, Any] = {"case": case, "years": None} if case else {}
    changes |= {"years": options.parse_years(years)} if years else {}
    stored = SHELF.find(source)
    if stored and not changes:
        task = running.prepare_again(SweepResult(stored), scheduler, until)
    else:
        sweep = SweepResult(stored).sweep if stored else load_sweep(source)
        task = running.prepare(replace(sweep, detail=until or sweep.detail, **changes), scheduler)
    if background:
        return show_job(running.submit_sweep(task), as_json)
    result = in_foreground(lambda on_progress: running.carry_out(task, on_progress))
    answer = {
        "sweep": result.id,
        "stage": result.stage,
        "inputs": [each.name for each in result.sweep.inputs],
        "points": plain_rows(result.points),
        "plans": plain_rows(result.plans),
        "tornado": plain_rows(result.tornado()),
        "failures": plain_rows(result.failures),
    }
    report = sweep_report(result)
    deliver(report, report.tables, answer if as_json else None, export)
    if result.points.empty:
        raise NoSolutionError("No point of this sweep has a solution.")


def _list_sweeps(as_json: bool) -> None:
    from gts_core.analysis.sweeps.files import example_sweeps, load_sweep
    from gts_core.analysis.sweeps.result import stored_sweeps

    stored, problems = stored_sweeps()
    for problem in problems:
        typer.echo(f"Warning: {problem}", err=True)
    rows = [
        (key, load_sweep(key).name, str(load_sweep(key).case), "example")
        for key in example_sweeps()
    ]
    for each in stored:
        state = "unfinished" if each.solves_left else f"solved ({each.stage})"
        when = local_time(each.record["created"])
        rows.append((each.id, each.sweep.name, each.record["case_name"], f"{state}, {when}"))
    if as_json:
        keys = ("sweep", "name", "case", "state")
        return print_json([dict(zip(keys, row, strict=True)) for row in rows])
    print_listing(["Sweep", "Name", "Case", "State"], rows, "There are no sweeps.")
