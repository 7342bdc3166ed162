"""`gts jobs`"""

from typing import Annotated

import typer

from gts_core import analysis, runs
from gts_core.cli.options import JsonOption
from gts_core.cli.outcome import (
    job_json,
    json_on_failure,
    local_time,
    print_json,
    print_listing,
    show_job,
    show_run,
)
from gts_core.cli.progress import progress_display
from gts_core.cli.what_if import show_what_if

JobArgument = Annotated[str, typer.Argument(metavar="JOB", help="An id from `gts jobs`.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(callback=list_jobs, invoke_without_command=True)
    for command in (wait, cancel, retry, log):
        group.command()(command)
    app.add_typer(group, name="jobs")


def list_jobs(context: typer.Context, as_json: JsonOption = False) -> None:
    """List the background jobs of the app and the command line, newest first."""
    if context.invoked_subcommand:
        return
    jobs = runs.jobs()
    if as_json:
        return print_json([job_json(job) for job in jobs])
    rows = [
        (
            job.id,
            job.title,
            local_time(job.submitted),
            job.state,
            str(job.progress) if job.active else job.error or "",
        )
        for job in jobs
    ]
    print_listing(("Job", "Title", "Submitted", "State", "Note"), rows, "No jobs.")


def wait(job: JobArgument, as_json: JsonOption = False) -> None:
    """Follow a job to its end, and show its result. Ctrl+C leaves it running."""
    with json_on_failure(as_json):
        with progress_display() as report:
            ended = runs.wait(job, report)
        runs.outcome(ended)
        if ended.run:
            show_run(runs.get_run(ended.run), as_json)
        elif runs.ANSWERS in ended.tags:
            show_what_if(analysis.get_what_if(ended.result), as_json)
        else:
            show_job(ended, as_json)


def cancel(job: JobArgument, as_json: JsonOption = False) -> None:
    """Stop a job. Its finished years are kept."""
    show_job(runs.cancel(job), as_json)


def retry(job: JobArgument, as_json: JsonOption = False) -> None:
    """Queue a failed or cancelled job again. It resumes after its last finished year."""
    show_job(runs.retry(job), as_json)


def log(job: JobArgument) -> None:
    """Print a job's log."""
    typer.echo(runs.job_log(job), nl=False)
