"""Arguments and options that several commands take."""

from typing import Annotated, Literal

import typer

from gts_core.errors import InputError
from gts_core.solve.options import Detail, SolverName

# Spelt out, so that `gts --help` need not import the reports.
Stage = Literal["preview", "checked", "full"]

CaseArgument = Annotated[
    str,
    typer.Argument(metavar="CASE", help="A case's folder, or the name of a saved or bundled case."),
]
RunArgument = Annotated[
    str, typer.Argument(metavar="RUN", help="A run's id, as `gts runs` lists it.")
]
YearsOption = Annotated[
    str | None,
    typer.Option("--years", help="Roll through just these years, such as 2030,2035."),
]
DetailOption = Annotated[
    Detail,
    typer.Option("--detail", help="The case's own steps and scenarios, or a quick preview."),
]
SolverOption = Annotated[SolverName, typer.Option("--solver", help="`auto` picks by size.")]
StepsPerDayOption = Annotated[
    int, typer.Option("--steps-per-day", min=1, help="A preview's mean number of steps in a day.")
]
ScenariosOption = Annotated[
    int, typer.Option("--scenarios", min=1, help="The most scenarios that a preview keeps.")
]
GapOption = Annotated[
    float, typer.Option("--gap", help="The largest relative distance to the optimum.")
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        envvar="GTS_SCHEDULER",
        help="A Dask scheduler's address, or `local` for workers on this machine.",
    ),
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", min=1, help="The most cores to use. Default: all.")
]
BackgroundOption = Annotated[
    bool, typer.Option("--background", help="Queue it and return at once. See `gts jobs`.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON on standard output.")]


def parse_years(text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"--years cannot read {text!r}. Write years like 2030,2035.") from None
