"""One series out of files as they were downloaded, as whole years wherever they hold any."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.tabular.archive import open_zip
from gts_core.tabular.cells import header_key, quoted
from gts_core.tabular.clock import DAY, HOUR, Steps, even_steps, months_apart, row_steps
from gts_core.tabular.dating import Dating, read_dating
from gts_core.tabular.delimited import read_delimited
from gts_core.tabular.files import TABLE_SUFFIXES, checked_content, read_sheet
from gts_core.tabular.layouts import (
    by_place,
    has_numbers,
    hours_downwards,
    place_column,
    value_columns,
)
from gts_core.tabular.series import SERIES_HEADERS, index_column, read_series
from gts_core.tabular.sheet import Sheet, unnamed_faults
from gts_core.tabular.suggestions import suggest
from gts_core.tabular.table import SeriesTable
from gts_core.tabular.time_columns import COMMON_YEAR, TimeColumns, time_columns
from gts_core.tabular.timeline import as_power, is_energy

_MOST_LISTED = 40
_LARGE, _HEAD, _WIDE = 5_000_000, 500_000, 20
_NO_VALUE = (-999, -9999, -99999, -9900)


class ColumnNeededError(InputError):
    """The files have several series, or none of the name given. `columns` are those on offer."""

    def __init__(self, faults: Fault | Sequence[Fault], columns: Sequence[str] = ()) -> None:
        super().__init__(faults)
        self.columns = tuple(columns)


@dataclass(frozen=True)
class Record:
    """Stamped values, `zone` hours from UTC. `local` is the site's own zone, if it is told."""

    steps: Steps
    zone: float | None
    local: float | None


@dataclass(frozen=True)
class Download:
    """`content` is a table where the file has its own steps, months or scenarios."""

    file: str
    columns: tuple[str, ...]
    column: str
    content: Record | SeriesTable
    notices: tuple[Fault, ...]


@dataclass(frozen=True)
class _Source:
    """`offers` has each series' place, if the sheet lists several by `label`, and its header."""

    sheet: Sheet
    timing: TimeColumns | None
    label: str | None
    offers: dict[str, tuple[str, str]]

    def narrowed(self, name: str) -> Sheet:
        """Only the rows and the columns of one series, which is headed `name`."""
        place, header = self.offers[name]
        others = set(value_columns(self.sheet, self.timing)) - {header}
        cells = self.sheet.cells.drop(columns=list(others))
        cells = cells[self.sheet.text(self.label) == place] if self.label else cells
        # The other columns may be all that shows the decimal mark.
        values = self.sheet.numbers(header, gaps=True, rows=cells.index)
        return replace(self.sheet, cells=cells.assign(**{header: values}), _marks={})


def read_download(files: Sequence[tuple[str, bytes]], column: str | None = None) -> Download:
    """Several files are parts of one record, in any order."""
    sources = [_of_wide(*file, column) or _source(*file) for file in _unpacked(files)]
    if not sources:
        raise InputError(Fault("There is no table to read.", "Give a CSV, Excel or Parquet file."))
    first = sources[0].sheet.file
    file = first if len(sources) == 1 else f"{first} and {len(sources) - 1} more"
    columns = tuple(dict.fromkeys(name for source in sources for name in source.offers))
    chosen = _chosen(columns, column, file)
    for source in (source for source in sources if chosen not in source.offers):
        remedy = "Give only files that continue each other."
        raise InputError(source.sheet.fault(f"It has no column {quoted(chosen)}.", remedy))
    notices = [notice for source in sources for notice in source.sheet.notices]
    notices += [
        each for one in sources for each in one.sheet.dotted_thousands(one.offers[chosen][1])
    ]
    if all(source.timing and not source.sheet.find("scenario") for source in sources):
        content = _record(sources, chosen, file, notices)
    elif len(sources) > 1:
        message = "Only files with time stamps, and without scenarios, can be joined."
        raise InputError(Fault(message, "Import one at a time.", file))
    else:
        content = _table(sources[0].narrowed(chosen), sources[0].offers[chosen][1], notices)
    return Download(file, columns, chosen, content, _merged(notices, file, len(sources)))


def _unpacked(files: Sequence[tuple[str, bytes]]) -> Iterator[tuple[str, bytes]]:
    for name, data in files:
        if not name.lower().endswith(".zip"):
            yield name, checked_content(data, name)[0]
            continue
        with open_zip(data, name) as opened:
            tables = [
                (f"{name}/{member}", opened.read(member))
                for member in sorted(opened.namelist())
                if member.lower().endswith(TABLE_SUFFIXES) and not re.search(r"(^|/)[.~]", member)
            ]
        yield from tables


def _source(name: str, data: bytes) -> _Source:
    sheet = read_sheet(data, name, SERIES_HEADERS)
    sheet, timing = hours_downwards(sheet, time_columns(sheet))
    if timing is None:
        sheet = _with_steps(sheet)
    if faults := unnamed_faults(sheet, timing.all if timing else ()):
        raise InputError(faults)
    label = place_column(sheet, timing) if timing else None
    if timing and label:
        offers = by_place(sheet, timing, label)
    else:
        headers = value_columns(sheet, timing)
        offers = {header: ("", header) for header in headers if has_numbers(sheet, header)}
    if not offers:
        raise InputError(sheet.fault("It has no column of numbers.", "Check that it is the data."))
    return _Source(sheet, timing, label, offers)


def _of_wide(name: str, data: bytes, column: str | None) -> _Source | None:
    """Of a large text file with many series, only the chosen one is read to its end."""
    if len(data) < _LARGE or data.startswith((b"PK", b"PAR1", b"\x1f\x8b")) or b"\0" in data[:99]:
        return None
    try:
        head = read_delimited(data[: data.rfind(b"\n", 0, _HEAD)], name, SERIES_HEADERS)
        timing = time_columns(head)
    except InputError:
        return None
    headers = value_columns(head, timing)
    if not timing or len(headers) < _WIDE or hours_downwards(head, timing)[0] is not head:
        return None
    if place_column(head, timing):
        return None
    chosen = _chosen(tuple(headers), column, name)
    only = [header == chosen or header not in headers for header in head.columns]
    sheet = read_delimited(data, name, SERIES_HEADERS, only)
    # An empty column without a header would have shifted the places.
    if sheet.columns != list(compress(head.columns, only)):
        return None
    return _Source(sheet, timing, None, {header: ("", header) for header in headers})


def _with_steps(sheet: Sheet) -> Sheet:
    """A whole year of hours needs no stamps."""
    counting = np.arange(1, len(sheet.cells) + 1)
    if not any(map(sheet.find, SERIES_HEADERS[:4])) and len(counting) in (8760, 8784):
        counters = [
            header
            for header in sheet.columns
            if sheet.text(header).iloc[[0, -1]].tolist()
            in (["1", str(len(counting))], ["0", str(len(counting) - 1)])
        ]
        message = "No column was read as time: its rows were taken for the hours from 1 January."
        cells = sheet.cells.drop(columns=counters).assign(step=counting)
        unnamed = tuple(header for header in sheet.unnamed if header in cells)
        notices = (*sheet.notices, sheet.fault(message, ""))
        return replace(sheet, cells=cells, unnamed=unnamed, notices=notices)
    index_column(sheet)
    return sheet


def _chosen(columns: tuple[str, ...], wanted: str | None, file: str) -> str:
    """A header may be given in any case, or by a part that no other has."""
    found = list(columns)
    if wanted is not None:
        key = header_key(wanted)
        found = (
            [name for name in columns if name == wanted]
            or [name for name in columns if header_key(name) == key]
            or [name for name in columns if re.search(_word(key), header_key(name))]
        )
    if len(found) == 1:
        return found[0]
    listed = ", ".join(f'"{name}"' for name in (found or columns)[:_MOST_LISTED])
    more = ", ..." if len(found or columns) > _MOST_LISTED else "."
    remedy = f"Choose one with --column: {listed}{more}"
    if found:
        message = f"It has {len(found):,} series" + (f" like {quoted(wanted)}." if wanted else ".")
    else:
        message, near = f"It has no series {quoted(wanted)}.", suggest(str(wanted), columns)
        remedy = f"{near} {remedy}" if near.endswith("?") else remedy
    raise ColumnNeededError(Fault(message, remedy, file), columns)


def _word(key: str) -> str:
    return rf"(?<![a-z0-9]){re.escape(key)}(?![a-z0-9])"


def _table(sheet: Sheet, header: str, notices: list[Fault]) -> SeriesTable:
    name = f"column {header}"
    table = read_series(replace(sheet, cells=sheet.cells.rename(columns={header: name})))
    if table.index == "month" and is_energy(header) and "day" not in header.casefold():
        hours = 24 * pd.date_range(str(COMMON_YEAR), periods=12, freq="MS").days_in_month.to_numpy()
        table = table.changed(
            lambda rows: rows / hours, "Its energy per month was turned into mean power."
        )
    notices += table.notices
    return replace(table, notices=())


def _record(
    sources: list[_Source], name: str, file: str, notices: list[Fault]
) -> Record | SeriesTable:
    sheets = [source.narrowed(name) for source in sources]
    columns = [
        _without_markers(sheet, source.offers[name][1], notices)
        for sheet, source in zip(sheets, sources, strict=True)
    ]

    def dated(place: int, month_first: bool) -> Dating:
        timing = sources[place].timing
        assert timing is not None
        return read_dating(sheets[place], timing, columns[place].notna().to_numpy(), month_first)

    datings = [dated(place, False) for place in range(len(sources))]
    if any(dating.month_first for dating in datings):
        datings = [
            dated(place, True) if dating.month_first is None else dating
            for place, dating in enumerate(datings)
        ]
    zones = {dating.zone for dating in datings}
    if None in zones and len(zones) > 1:
        message = "Some of the files state a time zone, and others none."
        raise InputError(Fault(message, "Download them all in the same way.", file))
    zone = min((each for each in zones if each is not None), default=None)
    parts = []
    for sheet, dating, values in zip(sheets, datings, columns, strict=True):
        notices += dating.notices
        starts = dating.starts + HOUR * ((zone or 0) - (dating.zone or 0))
        if is_energy(str(values.name)) and ((hours := row_steps(starts) / HOUR) != 1).any():
            if months_apart(starts):
                hours = 24 * starts.dt.days_in_month
            values = values / hours
            notices.append(sheet.fault(as_power(hours.iloc[0]), ""))
        parts.append(pd.DataFrame({"start": starts, "value": values}))
    rows = _joined([part.dropna() for part in parts], file, notices)
    if rows.empty:
        raise InputError(Fault("It has no values.", "Choose another column.", file, column=name))
    if months_apart(rows["start"]):
        return _months(rows, file, notices)
    steps = even_steps(
        file, rows["start"].rename(datings[0].starts.name), rows[["value"]].to_numpy()
    )
    notices += steps.notices
    stamped = pd.concat([part["start"] for part in parts])
    steps = _with_blank_ends(steps, rows["start"], stamped, file, notices)
    if steps.in_summer_time and zone is None:
        steps = replace(steps, times=steps.times - HOUR)
        notices.append(Fault("It starts in summer time, and was put in standard time.", "", file))
    local = min((each.local for each in datings if each.local is not None), default=None)
    return Record(replace(steps, notices=()), zone, local)


def _with_blank_ends(
    steps: Steps, filled: pd.Series, stamped: pd.Series, file: str, notices: list[Fault]
) -> Steps:
    """Up to a day of rows without values, at either end, is a gap like any other."""
    step, counts = steps.step or HOUR, []
    for end, blank in (
        ("first", filled.min() - stamped.min()),
        ("last", stamped.max() - filled.max()),
    ):
        counts.append(blank // step if blank <= DAY else 0)
        if blank > DAY:
            message = f"Its {end} {blank / HOUR:,g} h have no values, and were dropped."
            notices.append(Fault(message, "", file))
    values = np.pad(steps.values, ((counts[0], counts[1]), (0, 0)), constant_values=np.nan)
    times = pd.date_range(steps.times[0] - counts[0] * step, periods=len(values), freq=step)
    return replace(steps, values=values, times=times)


def _without_markers(sheet: Sheet, header: str, notices: list[Fault]) -> pd.Series:
    values = sheet.cells[header]
    marked = values.isin(_NO_VALUE)
    if not marked.any() or values[~marked].min() < -500:
        return values
    notices.append(sheet.fault(f"{values[marked].iloc[0]:g} was read as a missing value.", ""))
    return values.mask(marked)


def _joined(parts: list[pd.DataFrame], file: str, notices: list[Fault]) -> pd.DataFrame:
    """Downloads may overlap. Across files, a row's number would mean nothing."""
    if len(parts) == 1:
        return parts[0]
    rows = pd.concat([part.assign(turn=part.groupby("start").cumcount()) for part in parts])
    again = rows.duplicated()
    if again.any():
        notices.append(
            Fault(f"{again.sum():,} rows that two files share were read once.", "", file)
        )
    rows = rows[~again].sort_values("start", kind="stable")
    return rows.set_axis(np.zeros(len(rows), int))


def _months(rows: pd.DataFrame, file: str, notices: list[Fault]) -> SeriesTable:
    """Several years become scenarios."""
    dates = rows["start"].dt
    frame = pd.DataFrame({"month": dates.month, "value": rows["value"]})
    whole = dates.year.map(dates.year.value_counts()) == 12
    if len(frame) > 12 and whole.any():
        frame = frame.assign(scenario=dates.year)[whole]
        frame = frame.drop(columns="scenario") if len(frame) == 12 else frame
        if not whole.all():
            notices.append(
                Fault(f"{(~whole).sum()} months of no whole year were dropped.", "", file)
            )
    return _table(Sheet(file, frame), "value", notices)


def _merged(notices: list[Fault], file: str, files: int) -> tuple[Fault, ...]:
    """What was done to every file is said once."""
    alike: dict[str, list[Fault]] = {}
    for notice in dict.fromkeys(notices):
        alike.setdefault(notice.message, []).append(notice)
    return tuple(
        notice
        for same in alike.values()
        for notice in ([replace(same[0], file=file, row=None)] if len(same) == files > 1 else same)
    )
