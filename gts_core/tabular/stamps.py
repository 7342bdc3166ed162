"""Time stamps as people write them: ISO, day or month first, as intervals, with or without zone."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.tabular.cells import as_number, as_text, quoted
from gts_core.tabular.zones import OFFSETS, STANDARD, WIDEST_OFFSET

_CLOCK = (
    r"(?P<hour>[0-9]{1,2})(?:[:h](?P<minute>[0-9]{2})?"
    r"(?::(?P<second>[0-9]{2}(?:\.[0-9]+)?))?)? ?(?:(?P<half>[AP])\.? ?M\.?)?"
    rf" ?\(?(?P<zone>Z|{'|'.join(OFFSETS)})?"
    r"(?:(?P<sign>[+-])(?P<zone_hour>[0-9]{1,2}):?(?P<zone_minute>[0-9]{2})?)?\)?(?: ?DST|\*)?"
)
_STAMP = re.compile(
    rf"(?i)^(?P<a>[0-9]{{1,4}})[-/.](?P<b>[0-9]{{1,2}})[-/.](?P<c>[0-9]{{1,4}})"
    rf"(?:[T ,_]+{_CLOCK})?$"
)
_UNTIL = re.compile(r"(?<=[0-9A-Za-z).])(?: +(?:[-–]|to) +| ?– ?|/(?=[0-9]{4}-))(?=[0-9A-Z])")
_LAST_ZONE = re.compile(rf" \(?(?:{'|'.join(OFFSETS)})\)?$")
_DAY_MONTH = re.compile(
    r"(?i)(?P<day>[0-9]{1,2})[-/ ]?(?P<month>[a-zç.]{3,10})[-/ ]?(?P<year>[0-9]{4}|[0-9]{2})\b:?"
)
_MONTH_DAY = re.compile(
    r"(?i)(?P<month>[a-zç.]{3,10})[-/ ](?:(?P<day>[0-9]{1,2}),? )?(?P<year>[0-9]{4})\b"
)
_MONTH_ALONE = re.compile(r"(?i)([a-zç]{3})[-/]([0-9]{2})|([01]?[0-9])[-/]([0-9]{4})")
_COMPACT = re.compile(
    r"((?:19|20)[0-9]{2})-?([01][0-9])(?:([0-3][0-9])(?:[:T _]?([0-9]{2}):?([0-9]{2})?"
    r"(?::?[0-9]{2})?(Z)?)?)?"
)
_MONTHS = (
    *("jan|ene", "feb|fev", "mar", "apr|abr", "may|mai", "jun"),
    *("jul", "aug|ago", "sep|set", "oct|out", "nov", "dec|dez|dic"),
)
_SERIAL = re.compile(r"[1-7][0-9]{4}(?:[.,][0-9]+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_UNIX = re.compile(r"(1[0-8][0-9]{8})(?:000)?")
_MOST_FAULTS = 5


@dataclass(frozen=True)
class Stamps:
    """`wall` is as written, to the second, and NaT where blank. `offset` is in hours from UTC.

    `month_first` is None where the dates do not show it. `past_midnight` is for a 24:00.
    """

    wall: pd.Series
    offset: pd.Series
    standard: float | None = None
    month_first: bool | None = False
    past_midnight: bool = False

    def in_standard_time(self) -> pd.Series:
        summer = (self.offset - (self.standard or 0)).fillna(0)
        return (self.wall - pd.to_timedelta(summer, unit="h")).astype("datetime64[s]")


def read_stamps(cells: pd.Series, file: str, month_first: bool = False) -> Stamps:
    """An interval gives its start. `month_first` settles dates that can be read in two ways."""
    if cells.dtype.kind == "M" and cells.dt.tz is None:
        wall = cells.dt.round("s").astype("datetime64[s]")
        return Stamps(wall, pd.Series(float("nan"), cells.index))
    codes, distinct = pd.factorize(cells.astype(object), use_na_sentinel=False)
    text = pd.Series([_as_written(cell) for cell in distinct], dtype="str")
    read = _parse(text, month_first)
    unread = (read.wall.isna() & (text != "")).to_numpy()[codes]
    if unread.any():
        remedy = "Write it like 2030-01-31 13:00 or 31/01/2030 13:00."
        raise InputError(
            Fault(f"{quoted(cell)} is not a time stamp.", remedy, file, int(row), str(cells.name))
            for row, cell in cells[unread].head(_MOST_FAULTS).items()
        )
    wall, offset = (
        pd.Series(each.to_numpy()[codes], index=cells.index, name=cells.name)
        for each in (read.wall, read.offset)
    )
    return Stamps(wall, offset, read.standard, read.month_first, read.past_midnight)


def looks_like_stamp(cell: object) -> bool:
    """Bare digits count too, such as a spreadsheet's days: only a header can tell those apart."""
    return bool(_STAMP.match(_as_written(cell)))


def is_interval(cell: object) -> bool:
    return bool(_UNTIL.search(as_text(cell)))


def month_number(name: str) -> int | None:
    """From a month's name or its first three letters, in English, Portuguese or Spanish."""
    short = name[:3].lower() if re.fullmatch(r"(?i)[a-zç]+\.?", name) else ""
    return next((n for n, names in enumerate(_MONTHS, 1) if short in names.split("|")), None)


def _as_written(cell: object) -> str:
    """With any other way to write a date put as three numbers."""
    if isinstance(cell, date) and cell is not pd.NaT:
        return cell.isoformat()
    text = as_text(cell)
    if _STAMP.match(text):
        return text
    start, *end = _UNTIL.split(text, maxsplit=1)
    if end and ":" in start:
        zone = None if _LAST_ZONE.search(start) else _LAST_ZONE.search(end[0])
        text = start + (zone[0] if zone else "")
    elif end and not _STAMP.match(f"{start} {end[0]}"):
        text = start
    elif end:
        text = start if _STAMP.match(end[0]) else f"{start} {end[0]}"
    if _SERIAL.fullmatch(text):
        return (_SERIAL_ZERO + timedelta(seconds=60 * round(1440 * as_number(text)))).isoformat()
    if unix := _UNIX.fullmatch(text):
        return f"{datetime(1970, 1, 1) + timedelta(seconds=int(unix[1]))}Z"
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, utc = compact.groups()
        return f"{year}-{month}-{day or 1} {hour or 0}:{minute or '00'}{utc or ''}"
    if (alone := _MONTH_ALONE.fullmatch(text)) and (alone[3] or month_number(alone[1])):
        return f"{alone[4] or '20' + alone[2]}-{alone[3] or month_number(alone[1])}-1"
    named = _DAY_MONTH.match(text) or _MONTH_DAY.match(text)
    if named and (number := month_number(named["month"])):
        year = named["year"] if len(named["year"]) == 4 else f"20{named['year']}"
        return f"{year}-{number}-{named['day'] or 1} {text[named.end() :]}".strip()
    return text


def _parse(text: pd.Series, month_first: bool) -> Stamps:
    parts = text.str.extract(_STAMP)
    number = parts.drop(columns=["half", "sign", "zone"]).astype(float)
    half, name = parts["half"].str.upper(), parts["zone"].str.upper().replace("Z", "UTC")
    hour = number["hour"].fillna(0)
    hour = hour.where(half.isna(), hour % 12 + 12 * (half == "P"))
    minute, second = number["minute"].fillna(0), number["second"].fillna(0).round()
    clock = 3600 * hour + 60 * minute + second
    clock = clock.where((clock <= 86400) & (minute < 60) & (second <= 60))
    offset = number["zone_hour"] + number["zone_minute"].fillna(0) / 60
    clock, offset = clock.mask(offset > WIDEST_OFFSET), offset.mask(offset > WIDEST_OFFSET)
    offset = offset.where(parts["sign"] != "-", -offset)
    standard = offset.fillna(name.map(STANDARD).astype(float)).min()
    offset = offset.fillna(name.map(OFFSETS).astype(float))
    days, order = _days(number, parts["a"].str.len() == 4, clock.nunique() > 1, month_first)
    wall = (days + pd.to_timedelta(clock, unit="s")).astype("datetime64[s]")
    known = None if pd.isna(standard) else float(standard)
    return Stamps(wall, offset, known, order, bool((clock == 86400).any()))


def _days(
    number: pd.DataFrame, year_first: pd.Series, within_day: bool, month_first: bool
) -> tuple[pd.Series, bool | None]:
    """Day first, unless only month first gives real dates, a run of days or a year of months."""
    a, b, c = number["a"], number["b"], number["c"]
    year = a.where(year_first, c.where(c >= 100, c + 2000 - 100 * (c >= 70)))

    def dates(month: pd.Series, day: pd.Series) -> pd.Series:
        month, day = b.where(year_first, month), c.where(year_first, day)
        digits = (10_000 * year + 100 * month + day).where((month <= 12) & (day <= 31))
        written = digits.fillna(0).astype("int64").astype("str").str.zfill(8)
        return pd.to_datetime(written, format="%Y%m%d", errors="coerce")

    def doubt(days: pd.Series) -> tuple[int, int, bool]:
        span = (days.max() - days.min()).days if within_day and days.notna().any() else 0
        months = days.dt.month.nunique() == 12 and days.dt.day.nunique() == 1
        return int(days.isna().sum()), span, not months

    readings = dates(b, a), dates(a, b)
    if readings[0].equals(readings[1]):
        return readings[0], False
    doubts = [doubt(days) for days in readings]
    if doubts[0] == doubts[1]:
        return readings[month_first], None
    return readings[doubts[1] < doubts[0]], doubts[1] < doubts[0]
