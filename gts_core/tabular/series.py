"""A sheet of series, indexed by step, time or month, as one array per series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.inputs import Floats
from gts_core.tabular.cells import header_key, looks_numeric
from gts_core.tabular.clock import DAY, HOUR, Steps, even_steps, is_leap_day, months_apart
from gts_core.tabular.dating import Dating, read_dating
from gts_core.tabular.gaps import filled, over
from gts_core.tabular.layouts import has_numbers, one_row_a_time, value_columns
from gts_core.tabular.limits import LIMITS, refuse_beyond
from gts_core.tabular.sheet import Sheet, unnamed_faults
from gts_core.tabular.stamps import month_number
from gts_core.tabular.suggestions import suggest
from gts_core.tabular.table import SeriesTable, frozen, natural_key
from gts_core.tabular.time_columns import TimeColumns, time_columns
from gts_core.tabular.zones import fixed

INDEXES = ("step", "time", "month")
SERIES_HEADERS = (*INDEXES, "scenario", "note")
TOO_MANY_STEPS = (
    "Use longer steps, name scenarios in a scenario column, or use `gts import series`."
)

Unusable = dict[str, tuple[Fault, ...]]


def read_series(sheet: Sheet, lenient: bool = False) -> SeriesTable:
    """Columns of text are set aside and, if `lenient`, so are columns of numbers with faults."""
    sheet, timing = one_row_a_time(sheet, time_columns(sheet))
    names = value_columns(sheet, timing)
    index = timing.main if timing else index_column(sheet)
    if faults := unnamed_faults(sheet, timing.all if timing else ()):
        raise InputError(faults)
    if not names or sheet.cells.empty:
        raise InputError(sheet.fault("There are no series here.", "Add some, or delete the file."))
    unusable: Unusable = {}
    columns = _numbers(sheet, names, timing is not None, unusable)
    groups = _scenario_rows(sheet)
    refuse_beyond(LIMITS.steps, max(map(len, groups.values())), "steps", TOO_MANY_STEPS, sheet.file)
    table = SeriesTable(sheet.file, "step", tuple(name for name in groups if name), {})
    if columns and timing:
        table = _by_time(table, sheet, timing, columns, groups, unusable)
    elif columns:
        kind = header_key(index)
        numbers = _month_names(sheet, index) if kind == "month" else None
        numbers = sheet.numbers(index) if numbers is None else numbers
        table = _by_number(table, sheet, kind, numbers, columns, groups)
    faulty = [name for name in unusable if has_numbers(sheet, name)]
    if not table.values or (faulty and not lenient):
        raise InputError(
            dict.fromkeys(each for name in faulty or unusable for each in unusable[name])
        )
    notices = [*sheet.notices, *table.notices]
    notices += [notice for name in table.values for notice in sheet.dotted_thousands(name)]
    if unusable:
        listed = ", ".join(list(unusable)[:10]) + ", ..." * (len(unusable) > 10)
        notices.append(sheet.fault(f"Columns that make no series were ignored: {listed}.", ""))
    return replace(table, notices=tuple(notices), unusable=unusable)


def index_column(sheet: Sheet) -> str:
    """The header of the steps or the months, in a sheet without time stamps."""
    indexes = [header for header in sheet.columns if header_key(header) in INDEXES]
    if not indexes:
        remedy = "Head one column step (1, 2, ...), time (time stamps) or month (1 to 12)."
        near = suggest(sheet.columns[0], INDEXES) if sheet.columns else ""
        remedy += f" {near}" if near.endswith("?") else ""
        raise InputError(sheet.fault("No column says which step a row is.", remedy))
    if len(indexes) > 1:
        message = f"The rows are indexed by both {indexes[0]} and {indexes[1]}."
        raise InputError(sheet.fault(message, "Keep one of these columns.", column=indexes[1]))
    return indexes[0]


def _numbers(sheet: Sheet, names: list[str], gaps: bool, unusable: Unusable) -> dict[str, Floats]:
    """The columns of numbers. Only stamps can show that a gap is short enough to fill."""
    columns = {}
    for name in names:
        try:
            if looks_numeric(name):
                message = "A table could not tell this series' name from a number."
                raise InputError(sheet.fault(message, "Put a letter in the name.", column=name))
            values = sheet.numbers(name, gaps)
            rows = values.index[values.isna()]
            if len(rows) == len(values) or (len(rows) and not gaps):
                more = f", and so are {len(rows) - 1:,} more below it" if len(rows) > 1 else ""
                remedy = "A series needs a number in every row."
                raise InputError(sheet.fault(f"The cell is empty{more}.", remedy, rows[0], name))
            columns[name] = values.to_numpy()
        except InputError as error:
            unusable[name] = error.faults
    return columns


def _scenario_rows(sheet: Sheet) -> dict[str, np.ndarray]:
    """The positions of each scenario's rows, under "" where there is no scenario column."""
    column = sheet.find("scenario")
    if column is None:
        return {"": np.arange(len(sheet.cells))}
    labels = sheet.text(column)
    _refuse_blank(sheet, labels == "", column, "Name the scenario in every row.")
    refuse_beyond(LIMITS.scenarios, labels.nunique(), "scenarios", "Use fewer.", sheet.file)
    groups = labels.groupby(labels.to_numpy()).indices
    return {name: groups[name] for name in sorted(groups, key=natural_key)}


def _refuse_blank(sheet: Sheet, blank: pd.Series, column: str, remedy: str) -> None:
    if blank.any():
        raise InputError(sheet.fault("The cell is empty.", remedy, blank.idxmax(), column))


def _by_number(
    table: SeriesTable,
    sheet: Sheet,
    kind: str,
    numbers: pd.Series,
    columns: dict[str, Floats],
    groups: dict[str, np.ndarray],
) -> SeriesTable:
    column = str(numbers.name)
    _refuse_blank(sheet, numbers.isna(), column, f"Number every {kind}.")
    blocks, faults = [], []
    for scenario, positions in groups.items():
        positions = positions[np.argsort(numbers.to_numpy()[positions], kind="stable")]
        if problem := _numbering_problem(numbers.iloc[positions], kind):
            message, row = problem
            remedy = (
                "Give each of the twelve once." if kind == "month" else "Number them 1, 2, 3, ..."
            )
            whose = f" in scenario {scenario}" if scenario else ""
            faults.append(sheet.fault(f"{message}{whose}.", remedy, row, column))
        blocks.append(positions)
    if faults:
        raise InputError(faults[:10])
    _refuse_unequal(sheet, list(groups), blocks)
    order = np.stack(blocks)
    values = {name: frozen(each[order]) for name, each in columns.items()}
    return replace(table, index="month" if kind == "month" else "step", values=values)


def _month_names(sheet: Sheet, column: str) -> pd.Series | None:
    text = sheet.text(column)
    months = text.map({name: month_number(name) for name in text.unique()[:100]})
    return months.astype(float) if months.notna().all() else None


def _numbering_problem(numbers: pd.Series, kind: str) -> tuple[str, int] | None:
    wrong = np.flatnonzero(numbers.to_numpy() != np.arange(1, len(numbers) + 1))
    label = kind.capitalize()
    if len(wrong):
        due, found, row = wrong[0] + 1, numbers.iloc[wrong[0]], numbers.index[wrong[0]]
        if found < 1 or not found.is_integer() or (kind == "month" and found > 12):
            return f"{found:g} is no {kind}", row
        return (
            f"{label} {due} is missing" if found > due else f"{label} {found:g} is repeated"
        ), row
    if kind == "month" and len(numbers) != 12:
        short = len(numbers) < 12
        return f"Month {len(numbers) + 1} is missing" if short else "13 is no month", numbers.index[
            -1
        ]
    return None


def _by_time(
    table: SeriesTable,
    sheet: Sheet,
    timing: TimeColumns,
    columns: dict[str, Floats],
    groups: dict[str, np.ndarray],
    unusable: Unusable,
) -> SeriesTable:
    values = np.column_stack(list(columns.values()))
    dating = read_dating(sheet, timing, np.asarray(~np.isnan(values).all(axis=1)))
    notices = list(dating.notices)
    if months_apart(dating.starts):
        columns = _numbers(sheet, list(columns), False, unusable)
        months = dating.starts.dt.month.astype(float)
        table = _by_number(table, sheet, "month", months, columns, groups)
        return replace(table, notices=(*notices, sheet.fault("Its dates were read as months.", "")))
    years = [_steps(sheet, dating, values, positions) for positions in groups.values()]
    first = years[0]
    for (name, positions), year in zip(groups.items(), years, strict=True):
        notices += year.notices
        if year.step != first.step or f"{year.times[0]:%m%d%H%M}" != f"{first.times[0]:%m%d%H%M}":
            message = f"Scenario {name} starts at another time of year, or has other steps."
            remedy = "Give every scenario the same period."
            row = sheet.cells.index[positions[0]]
            raise InputError(sheet.fault(message, remedy, row, timing.main))
    step = first.step or HOUR
    if {len(year.times) * step for year in years} == {365 * DAY, 366 * DAY}:
        years = [_without_leap_day(year) for year in years]
        message = "29 February was left out of leap years, so that all scenarios have one length."
        notices.append(sheet.fault(message, ""))
    series, stamps = {}, [dating.starts.iloc[positions] for positions in groups.values()]
    for place, name in enumerate(columns):
        try:
            rows = [
                filled(year, place, sheet.file, name, each)
                for year, each in zip(years, stamps, strict=True)
            ]
        except InputError as error:
            unusable[name] = error.faults
            continue
        _refuse_unequal(sheet, list(groups), [row for row, _ in rows])
        series[name] = frozen(np.stack([row for row, _ in rows]))
        notices += [notice for _, said in rows for notice in said]
    times = years[0].times
    return replace(
        table,
        values=series,
        step_hours=first.step / HOUR if first.step else None,
        start=times[0].tz_localize(fixed(dating.zone)),
        notices=tuple(dict.fromkeys(notices)),
        local_zone=dating.local,
        skips_leap_day=times[-1] - times[0] >= len(times) * step,
    )


def _steps(sheet: Sheet, dating: Dating, values: Floats, positions: np.ndarray) -> Steps:
    """A row without any value may be the hour that the clocks skipped."""
    starts = dating.starts.iloc[positions]
    kept = ~np.isnan(values[positions]).all(axis=1)
    if not kept.any():
        remedy = "A series needs a number in every row."
        raise InputError(sheet.fault("The row is empty.", remedy, starts.index[0]))
    steps = even_steps(sheet.file, starts[kept], values[positions][kept])
    if steps.step is None and starts.nunique() > 1:
        return even_steps(sheet.file, starts, values[positions])
    after = starts.max() - starts[kept].max()
    return over(steps, starts.min(), steps.times[-1] + after, sheet.file)


def _without_leap_day(year: Steps) -> Steps:
    kept = ~is_leap_day(year.times)
    return replace(year, values=year.values[kept], times=year.times[kept])


def _refuse_unequal(sheet: Sheet, scenarios: list[str], blocks: list[np.ndarray]) -> None:
    for name, block in zip(scenarios, blocks, strict=True):
        if len(block) != len(blocks[0]):
            message = (
                f"Scenario {name} has {len(block):,} steps, and {scenarios[0]} {len(blocks[0]):,}."
            )
            raise InputError(sheet.fault(message, "Give every scenario the same steps."))
