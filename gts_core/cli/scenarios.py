"""`gts scenarios`: fit a history, draw scenarios, check them, or use observed years."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gts_core.errors import InputError
from gts_core.exchange.options import parse_year_list

if TYPE_CHECKING:
    from gts_core.scenarios import History, ScenarioSet, Statistics, Target

Files = Annotated[
    list[Path], typer.Argument(metavar="HISTORY...", help="Files of series, or folders of them.")
]
StatisticsFile = Annotated[
    Path, typer.Argument(metavar="STATISTICS", help="A file that `gts scenarios fit` wrote.")
]
Ons = Annotated[bool, typer.Option("--ons", help="The files are ONS's own downloads.")]
Years = Annotated[
    str | None, typer.Option(help="Only these years of the hourly series, such as 2018-2020,2022.")
]
PerUnit = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Divide each year of a series by its mean. `*` matches any."),
]
Leave = Annotated[
    list[str] | None,
    typer.Option("--leave-out", metavar="NAME", help="Ignore a series. `*` matches any."),
]
Derived = Annotated[
    Path | None, typer.Option(help="A table of capacity factors to derive from fitted series.")
]
Folder = Annotated[Path, typer.Option("--out", help="A case's folder, or a new one.")]
Count = Annotated[int, typer.Option("--scenarios", help="The number of scenarios.")]
Draws = Annotated[
    int | None, typer.Option(help="Years drawn and then reduced. Default: 200, or the scenarios.")
]
Seed = Annotated[int, typer.Option(help="The same seed gives the same scenarios.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")]


def fit(
    files: Files,
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("statistics.json"),
    ons: Ons = False,
    years: Years = None,
    per_unit: PerUnit = None,
    leave_out: Leave = None,
    derived: Derived = None,
    source: Annotated[str, typer.Option(help="Credit for the data, kept in the file.")] = "",
    overwrite: Overwrite = False,
) -> None:
    """Fit statistics to a history of hourly load, wind and solar, and of monthly inflows."""
    from gts_core import scenarios
    from gts_core.scenarios.history import year_spans

    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Pass --overwrite to replace it, or another --out.")
    targets = _targets(derived)
    history = _history(files, ons, years, per_unit, leave_out)
    statistics = scenarios.fit(history, targets, source)
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(statistics.to_json(), encoding="utf-8", newline="\n")
    for kind, record in (("Hourly", history.hourly), ("Monthly", history.monthly)):
        if record:
            typer.echo(f"{kind}, {year_spans(record.years)}: {', '.join(record.names)}")
    typer.echo(f"Wrote {out}. Name it under [generate] in case.toml, or run `gts scenarios draw`.")


def draw(
    statistics: StatisticsFile,
    out: Folder,
    count: Count = 10,
    draws: Draws = None,
    seed: Seed = 0,
    overwrite: Overwrite = False,
) -> None:
    """Draw years from statistics, reduce them to weighted scenarios, and write them to a case."""
    _write(_generate(_statistics(statistics), count, draws, seed), out, overwrite)


def observed(
    files: Files,
    out: Folder,
    count: Annotated[
        int | None, typer.Option("--scenarios", help="Reduce the years to this many, with weights.")
    ] = None,
    ons: Ons = False,
    years: Annotated[str | None, typer.Option(help="Only these, such as 2018-2020,2022.")] = None,
    per_unit: PerUnit = None,
    leave_out: Leave = None,
    derived: Derived = None,
    overwrite: Overwrite = False,
) -> None:
    """Write observed years to a case as its scenarios, in place of synthetic ones."""
    from gts_core.scenarios import observed_years

    wanted = parse_year_list(years)
    history = _history(files, ons, None, per_unit, leave_out)
    _write(observed_years(history, wanted, count, _targets(derived)), out, overwrite)


def check(
    statistics: StatisticsFile,
    files: Files,
    count: Count = 10,
    draws: Draws = None,
    seed: Seed = 0,
    ons: Ons = False,
    years: Years = None,
    per_unit: PerUnit = None,
    leave_out: Leave = None,
    every: Annotated[bool, typer.Option("--all", help="Every row, not just the worst.")] = False,
) -> None:
    """Compare drawn scenarios with the history: means, spread, correlations and lulls."""
    from gts_core.scenarios import fidelity

    drawn = _generate(_statistics(statistics), count, draws, seed)
    table = fidelity(_history(files, ons, years, per_unit, leave_out), drawn)
    if not every:
        table = table.loc[table["difference"].abs().groupby(table["measure"], sort=False).idxmax()]
        typer.echo("The largest difference in each measure:")
    table["difference"] = [
        f"{value:+.1%}" if relative else f"{value:+.3f}"
        for value, relative in zip(table["difference"], table.pop("relative"), strict=True)
    ]
    table = table.rename(columns=str.capitalize)
    typer.echo(table.to_string(index=False, float_format="{:,.3f}".format))


def _history(
    files: list[Path],
    ons: bool,
    years: str | None,
    per_unit: list[str] | None,
    leave_out: list[str] | None,
) -> "History":
    from gts_core.scenarios import read_history

    wanted = parse_year_list(years)
    history = (_ons_history if ons else read_history)(files, leave_out or [])
    for notice in history.notices:
        typer.echo(f"Note: {notice}", err=True)
    if wanted:
        history = history.hourly_years(wanted)
    for pattern in per_unit or ():
        history = history.per_unit(pattern)
    return history


def _ons_history(files: list[Path], leave_out: list[str]) -> "History":
    """Load is always per unit of its year's mean, as in `gts import ons`."""
    from dataclasses import replace

    import pandas as pd

    from gts_core.exchange.ons import read_ons
    from gts_core.scenarios import History

    ons = read_ons(files)
    parts = {"load": ons.load_mw, **ons.capacity_factor}
    frames = [part.add_prefix(f"{name}_") for name, part in parts.items() if not part.empty]
    hourly = pd.concat(frames, axis=1, sort=True) if frames else None
    history = History.from_frames(hourly, ons.inflow_mw.add_prefix("inflow_"), leave_out)
    if any(name.startswith("load_") for name in history.hourly.names):
        history = history.per_unit("load_*")
    return replace(history, notices=(*map(str, ons.notices), *history.notices))


def _targets(path: Path | None) -> "list[Target]":
    from gts_core.scenarios.history_files import read_targets

    return read_targets(path) if path else []


def _statistics(path: Path) -> "Statistics":
    from gts_core.scenarios import parse_statistics
    from gts_core.tabular.files import read_bytes

    return parse_statistics(read_bytes(path, str(path)).decode("utf-8", "replace"), str(path))


def _generate(statistics: "Statistics", count: int, draws: int | None, seed: int) -> "ScenarioSet":
    from gts_core.scenarios import generate

    return generate(statistics, count, max(count, 200) if draws is None else draws, seed)


def _write(scenarios: "ScenarioSet", folder: Path, overwrite: bool) -> None:
    from gts_core.paths import bundled_cases
    from gts_core.scenarios.case_files import write_scenarios

    if folder.resolve().is_relative_to(bundled_cases().resolve()):
        raise InputError("Bundled cases are never overwritten. Give --out a folder of your own.")
    written = write_scenarios(scenarios, folder, overwrite)
    shares = ", ".join(f"{name} {share:.1%}" for name, share in scenarios.probabilities.items())
    typer.echo(f"Scenarios: {shares}")
    for path in written:
        typer.echo(f"Wrote {path}")


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Make scenarios from a history.", no_args_is_help=True)
    for command in (fit, draw, check, observed):
        group.command()(command)
    app.add_typer(group, name="scenarios")
