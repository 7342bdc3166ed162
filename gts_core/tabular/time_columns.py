"""Which columns of a sheet say when a row is, and the stamps that they spell together."""

import re
from dataclasses import dataclass, replace
from datetime import time, timedelta

import pandas as pd

from gts_core.errors import InputError
from gts_core.tabular.body import names_time
from gts_core.tabular.cells import as_text, header_key, is_blank, looks_numeric, quoted
from gts_core.tabular.sheet import Sheet
from gts_core.tabular.stamps import Stamps, looks_like_stamp, month_number, read_stamps
from gts_core.tabular.zones import OFFSETS, STANDARD, zone_above, zone_in

COMMON_YEAR, LEAP_YEAR = 2001, 2000

_PARTS = {
    "year": ("year", "yr", "yyyy", "ano", "año", "jahr"),
    "month": ("month", "mo", "mon", "mes", "mês", "monat"),
    "day": ("day", "dy", "dia", "día", "tag"),
    "minute": ("minute", "min", "minuto"),
}
_HOUR = re.compile(r"(?<![a-z])(hour|hr|he|hora|heure|stunde|time)|period|interval")
_CLOCK = re.compile(r"(?i)[0-9]{1,2}(:[0-9]{2}| ?[ap]\.?m)")
_ENDING = re.compile(r"(?<![a-z])(end|ending|ended|he|to|bis|fin|fim)(?![a-z])|(hour|time)end|endt")
_PERIODS_A_DAY = (24, 48, 96, 288)


@dataclass(frozen=True)
class TimeColumns:
    """The date is in `stamp`, or else in `parts`. `others` say the same in another way."""

    stamp: str | None
    parts: dict[str, str]
    clock: str | None = None
    zone: str | None = None
    others: tuple[str, ...] = ()

    @property
    def main(self) -> str:
        return self.stamp or self.parts["month"]

    @property
    def all(self) -> set[str]:
        named = (self.stamp, self.clock, self.zone, *self.parts.values(), *self.others)
        return {header for header in named if header}


def says_ending(header: str) -> bool:
    return bool(_ENDING.search(header.casefold()))


def time_columns(sheet: Sheet) -> TimeColumns | None:
    """None where the rows are numbered by step or by month, or not at all."""
    if sheet.find("step") or sheet.cells.empty:
        return None
    head = sheet.cells.head(5)
    firsts = {
        header: next((cell for cell in head[header].tolist() if not is_blank(cell)), "")
        for header in sheet.columns
        if header_key(header) not in ("scenario", "note")
    }
    stamped = [header for header, cell in firsts.items() if _holds_stamps(header, cell)]
    parts = {
        part: header
        for part, names in _PARTS.items()
        for header in reversed(firsts)
        if header_key(header) in names and header not in stamped
    }
    rest = {header: cell for header, cell in firsts.items() if header not in stamped}
    clocks = sorted((header for header in rest if _holds_clock(rest[header])), key=says_ending)
    hours = [header for header in rest if _numbers_hours(header, rest[header])]
    zone = next((header for header in rest if as_text(rest[header]) in OFFSETS), None)
    zone = zone if zone and re.search("zone|tz", header_key(zone)) else None
    clock = next(iter(clocks + hours), None)
    if stamped:
        stamp = min(stamped, key=lambda header: _rank(sheet, header))
        others = (*(header for header in stamped if header != stamp), *clocks)
        if clock and _dates_only(sheet, stamp) and _repeats(sheet, stamp):
            minute = {part: header for part, header in parts.items() if part == "minute"}
            return TimeColumns(stamp, minute, clock, zone, others)
        # Beside a column named time, a number under any other name is a series.
        spare = () if header_key(stamp) == "time" else (*parts.values(), *hours)
        return TimeColumns(
            stamp, {}, None, zone, (*others, *spare, *filter(None, [parts.get("month")]))
        )
    if "month" in parts and {"day", "year"} & set(parts) and not _by_month(sheet, parts["month"]):
        return TimeColumns(None, parts, clock if "day" in parts else None, zone, tuple(clocks))
    named = sheet.find("time")
    return TimeColumns(named, {}) if named and not sheet.find("month") else None


def spelt_stamps(sheet: Sheet, columns: TimeColumns, month_first: bool) -> tuple[Stamps, bool]:
    """The stamps, and whether periods numbered from 1 were turned into their starts."""
    for header in filter(None, (columns.stamp, columns.clock, *columns.parts.values())):
        cells = sheet.cells[header]
        blank = cells.isna() if cells.dtype.kind in "Mfiu" else sheet.text(header) == ""
        if blank.any():
            remedy = "Give every row a time stamp."
            raise InputError(sheet.fault("The cell is empty.", remedy, blank.idxmax(), header))
    dates = sheet.cells[columns.stamp] if columns.stamp else _dates(sheet, columns.parts)
    stamps, numbered = None, False
    if columns.clock and _holds_clock(sheet.cells[columns.clock].iloc[0]):
        days = read_stamps(dates, sheet.file, month_first)
        clock = sheet.cells[columns.clock].map(_clock_text)
        text = days.wall.dt.strftime("%Y-%m-%d ") + clock
        stamps = read_stamps(text.rename(columns.clock), sheet.file)
        stamps = replace(stamps, month_first=days.month_first)
    stamps = stamps or read_stamps(dates, sheet.file, month_first)
    if columns.clock and not _holds_clock(sheet.cells[columns.clock].iloc[0]):
        since_midnight, numbered = _hours(sheet, columns.clock, columns.parts.get("minute"))
        wall = stamps.wall + pd.to_timedelta((3600 * since_midnight).round(), unit="s")
        stamps = replace(stamps, wall=wall.astype("datetime64[s]").rename(columns.main))
    if columns.zone:
        names = sheet.text(columns.zone)
        offset = names.map(OFFSETS).astype(float)
        stamps = replace(stamps, offset=offset, standard=float(names.map(STANDARD).min()))
    return stamps, numbered


def _holds_stamps(header: str, cell: object) -> bool:
    if looks_numeric(as_text(cell)):
        bare = re.fullmatch(
            r"(utc_|unix_)?(time|date|timestamp|date_?time)(\W.*|_utc)?", header_key(header)
        )
        return bool(bare) and looks_like_stamp(cell)
    return looks_like_stamp(cell)


def _holds_clock(cell: object) -> bool:
    return isinstance(cell, time | timedelta) or bool(_CLOCK.match(as_text(cell)))


def _clock_text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    return re.sub(r"(?<=:[0-9]{2}) ?- ?[0-9]{1,2}:[0-9]{2}$", "", as_text(cell))


def _numbers_hours(header: str, cell: object) -> bool:
    whole = re.fullmatch(r"[0-9]{1,3}", as_text(cell))
    return bool(whole and len(header) < 25 and _HOUR.search(header_key(header)))


def _dates_only(sheet: Sheet, header: str) -> bool:
    cells = sheet.cells[header]
    wall = read_stamps(cells.iloc[:: len(cells) // 97 + 1], sheet.file).wall
    first = read_stamps(cells.head(50), sheet.file).wall
    return all((each.dropna() == each.dropna().dt.normalize()).all() for each in (wall, first))


def _repeats(sheet: Sheet, header: str) -> bool:
    within = [each for each in (sheet.find("scenario"), header) if each]
    return bool(sheet.cells.duplicated(within).any())


def _by_month(sheet: Sheet, header: str) -> bool:
    return not _repeats(sheet, header) and sheet.cells[header].nunique() > 1


def _rank(sheet: Sheet, header: str) -> tuple[bool, ...]:
    """The best column has the time of day, is in UTC or names its zone, and gives starts."""
    first = as_text(sheet.cells[header].iloc[0])
    zone = zone_in(header) or zone_above(sheet.preamble, header)
    utc = first.endswith(("Z", "+00:00")) or (zone is not None and not zone.hours)
    stated = zone is not None or bool(re.search(r":.*([+-][0-9:]+|[A-Z]{3}\)?)$", first))
    many = sum(looks_like_stamp(cell) for cell in sheet.cells.iloc[0].tolist()[:30]) > 1
    coarse = many and _dates_only(sheet, header)
    return coarse, not utc, not stated, says_ending(header), not names_time(header)


def _dates(sheet: Sheet, parts: dict[str, str]) -> pd.Series:
    """Without a year, that of a typical one."""
    text = sheet.text(parts["month"])
    named = text.map({name: month_number(name) for name in text.unique()[:100]})
    month = named if named.notna().all() else sheet.numbers(parts["month"])
    day = sheet.numbers(parts["day"]) if "day" in parts else pd.Series(1.0, text.index)
    typical = LEAP_YEAR if ((month == 2) & (day == 29)).any() else COMMON_YEAR
    year = sheet.numbers(parts["year"]) if "year" in parts else pd.Series(typical, text.index)
    year, month, day = (each.map("{:g}".format) for each in (year, month, day))
    return (year + "-" + month + "-" + day).rename(parts["month"])


def _hours(sheet: Sheet, header: str, minute: str | None) -> tuple[pd.Series, bool]:
    """Hours from 0, or the day's periods from 1. A day on which the clocks change has others."""
    number = sheet.numbers(header)
    low, high = number.min(), number.max()
    if "period" not in header_key(header) and high <= 25:
        fits = [24]
    else:
        fits = [count for count in _PERIODS_A_DAY if count - 1 <= high <= count * 25 / 24]
    wrong = (number % 1 != 0) | (number < 0) | (number == high) & (not fits)
    if wrong.any():
        row = wrong.idxmax()
        message = f"{quoted(sheet.cells[header][row])} is no hour, or last period, of a day."
        remedy = "Number a day's hours from 0 to 23, or its periods from 1 to 24, 48, 96 or 288."
        raise InputError(sheet.fault(message, remedy, row, header))
    numbered = bool(low > 0 and (high >= fits[0] or says_ending(header)))
    minutes = sheet.numbers(minute) % 60 if minute else 0
    return (number - numbered) * 24 / fits[0] + minutes / 60, numbered
