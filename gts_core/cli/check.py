"""`gts check`"""

from dataclasses import replace

import typer

from gts_core.cli import options
from gts_core.cli.outcome import json_on_failure, print_json, run_json, show_job, show_warnings
from gts_core.cli.progress import in_foreground


def command(
    run: options.RunArgument,
    threads: options.ThreadsOption = None,
    scheduler: options.SchedulerOption = None,
    background: options.BackgroundOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Dispatch a preview's plan over every step and scenario, and store its true cost."""
    from gts_core import runs
    from gts_core.report.terminal import print_tables
    from gts_core.report.true_cost import true_cost

    with json_on_failure(as_json):
        preview = runs.get_run(run)
        request = runs.check_request(preview)
        placed = replace(request.options, threads=threads, scheduler=scheduler)
        request = replace(request, options=placed)
        if background:
            return show_job(runs.submit(request), as_json)
        checked = in_foreground(lambda report: runs.solve(request, report))
    show_warnings(checked)
    if as_json:
        return print_json(run_json(checked) | {"preview": run_json(preview)})
    print_tables([true_cost({preview.name: (preview, checked)})])
    typer.echo(f"\nStored as run {checked.id}. For more: gts compare {preview.id} {checked.id}")
