"""Sheets that list places below each other, or a day's hours side by side, as one row a time."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gts_core.tabular.cells import as_text, header_key, is_missing, looks_numeric
from gts_core.tabular.limits import LIMITS, refuse_large_grid
from gts_core.tabular.sheet import Sheet
from gts_core.tabular.time_columns import TimeColumns, time_columns

_NO_SERIES = ("step", "month", "scenario", "note")
_HOUR_HEADER = re.compile(r"(?i)(?:h|he|hr|hour|hora)?[ _]?([0-9]{1,2})h?(:[0-9]{2})?(?::00)?")
_SAMPLED = 200
# Clock changes repeat a few stamps. Places repeat them all.
_REPEATED = 0.2


def value_columns(sheet: Sheet, timing: TimeColumns | None) -> list[str]:
    taken = {*sheet.unnamed, *(timing.all if timing else ())}
    return [
        header
        for header in sheet.columns
        if header not in taken and header_key(header) not in _NO_SERIES
    ]


def has_numbers(sheet: Sheet, column: str) -> bool:
    cells = sheet.cells[column]
    for sample in (cells.head(_SAMPLED), cells.iloc[:: len(cells) // _SAMPLED + 1], cells):
        written = [cell for cell in sample.drop_duplicates().tolist() if not is_missing(cell)]
        if any(looks_numeric(as_text(cell)) for cell in written[:_SAMPLED]):
            return True
    return False


def one_row_a_time(sheet: Sheet, timing: TimeColumns | None) -> tuple[Sheet, TimeColumns | None]:
    sheet, timing = hours_downwards(sheet, timing)
    if timing and (label := place_column(sheet, timing)):
        sheet = _places_across(sheet, timing, label)
    return sheet, timing


def hours_downwards(sheet: Sheet, timing: TimeColumns | None) -> tuple[Sheet, TimeColumns | None]:
    if timing and not timing.clock and (hours := _hour_columns(sheet, timing)):
        sheet = _unstacked(sheet, hours)
        return sheet, time_columns(sheet)
    return sheet, timing


def place_column(sheet: Sheet, timing: TimeColumns) -> str | None:
    """The column of names that tells apart the rows of one time."""
    keys = _keys(sheet, timing)
    if sheet.cells.duplicated(keys).mean() < _REPEATED:
        return None
    labels = sorted(value_columns(sheet, timing), key=lambda header: has_numbers(sheet, header))
    for header in labels:
        named = not has_numbers(sheet, header) or re.search(r"(?i)id\b|code|zone|node", header)
        few = 1 < sheet.cells[header].nunique() <= min(LIMITS.scenarios, len(sheet.cells) / 2)
        if named and few and sheet.cells.duplicated([*keys, header]).mean() < _REPEATED / 10:
            return header
    return None


def by_place(sheet: Sheet, timing: TimeColumns, label: str) -> dict[str, tuple[str, str]]:
    """Each series' name, with its place and its column."""
    columns = [
        header
        for header in value_columns(sheet, timing)
        if header != label and has_numbers(sheet, header)
    ]
    return {
        place if len(columns) == 1 and not looks_numeric(place) else f"{place} {header}": (
            place,
            header,
        )
        for place in sheet.text(label).unique()
        for header in columns
    }


def _keys(sheet: Sheet, timing: TimeColumns) -> list[str]:
    named = (sheet.find("scenario"), timing.stamp, timing.clock, timing.zone)
    return [header for header in (*named, *timing.parts.values()) if header]


def _places_across(sheet: Sheet, timing: TimeColumns, label: str) -> Sheet:
    keys, places = _keys(sheet, timing), sheet.text(label)
    cells = sheet.cells
    turn = cells.groupby([*keys, places], sort=False, dropna=False).cumcount()
    time = cells.groupby([*keys, turn], sort=False, dropna=False).ngroup()
    firsts = ~time.duplicated()
    named = by_place(sheet, timing, label)
    refuse_large_grid(int(firsts.sum()), len(named), sheet.file)
    series = {}
    for name, (place, header) in named.items():
        rows = places == place
        values = cells.loc[rows, header].set_axis(time[rows])
        series[name] = values.reindex(time[firsts]).set_axis(cells.index[firsts])
    shared = cells.loc[firsts, [each for each in cells if each in {*keys, *timing.all}]]
    notice = sheet.fault("Each name in this column was read as a series.", "", column=label)
    wide = pd.concat([shared, pd.DataFrame(series)], axis=1)
    unnamed = tuple(header for header in sheet.unnamed if header in shared)
    return replace(sheet, cells=wide, unnamed=unnamed, notices=(*sheet.notices, notice), _marks={})


def _hour_columns(sheet: Sheet, timing: TimeColumns) -> dict[str, str]:
    """Headers that run through a day, with the hour or the time of each."""
    found = {header: _HOUR_HEADER.fullmatch(header) for header in sheet.columns}
    hours = {header: each[1] + (each[2] or "") for header, each in found.items() if each}
    first = next(iter(hours.values()), "9")
    fits = len(hours) in (24, 25, 48, 96) and int(first.partition(":")[0]) <= 1
    last = as_text(sheet.cells[timing.main].iloc[-1]).removesuffix(" 00:00:00")
    daily = ":" not in last
    return hours if fits and daily else {}


def _unstacked(sheet: Sheet, hours: dict[str, str]) -> Sheet:
    """The rows keep their numbers apart by counting on from the sheet's first."""
    cells = sheet.cells
    words = [each for each in cells if each not in hours and not _is_total(each)]
    long = cells[words].iloc[np.repeat(np.arange(len(cells)), len(hours))]
    long = long.assign(
        hour=np.tile(list(hours.values()), len(cells)), value=cells[list(hours)].to_numpy().ravel()
    )
    spare = (long["hour"] == "25") & long["value"].map(is_missing) & (len(hours) == 25)
    long = long[~spare.to_numpy()]
    notice = sheet.fault("Its columns were read as the hours of each day, and rows count so.", "")
    long = long.set_axis(range(cells.index[0], cells.index[0] + len(long)))
    return replace(sheet, cells=long, notices=(*sheet.notices, notice), _marks={})


def _is_total(header: str) -> bool:
    return header_key(header) in ("total", "sum", "mean", "average", "min", "max", "hour", "value")
