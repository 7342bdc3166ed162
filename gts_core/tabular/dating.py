"""When each row of a sheet starts, in one standard time."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.tabular.cells import as_text
from gts_core.tabular.clock import HOUR, row_steps
from gts_core.tabular.sheet import Sheet
from gts_core.tabular.stamps import Stamps, is_interval, read_stamps
from gts_core.tabular.time_columns import (
    COMMON_YEAR,
    LEAP_YEAR,
    TimeColumns,
    says_ending,
    spelt_stamps,
)
from gts_core.tabular.zones import WIDEST_OFFSET, Zone, labelled_number, zone_above, zone_in

# Two conventions that files follow without saying so. The Australian market's stamps end their
# interval, in Queensland's time. PVGIS's way to write a stamp is always in UTC.
_MARKET_HEADERS, _MARKET_ZONE = ("SETTLEMENTDATE", "INTERVAL_DATETIME"), Zone(10)
_UTC_STAMP = re.compile(r"[0-9]{8}:[0-9]{4}")


@dataclass(frozen=True)
class Dating:
    """`starts` is naive, `zone` hours from UTC. `local` is the site's own zone, if it is told.

    `month_first` is None where the dates could be read either way.
    """

    starts: pd.Series
    zone: float | None
    local: float | None
    month_first: bool | None
    notices: tuple[Fault, ...]


def read_dating(
    sheet: Sheet, columns: TimeColumns, filled: np.ndarray, month_first: bool = False
) -> Dating:
    """`filled` marks the rows with a value. An empty hour that the clocks skipped becomes NaT."""
    stamps, numbered = spelt_stamps(sheet, columns, month_first)
    said = ["Periods numbered from 1 were read so that the first starts at 00:00."] * numbered
    if stamps.month_first is None:
        order = "month" if month_first else "day"
        said.append(f"The dates could be read two ways, and were read {order} first.")
    elif stamps.month_first and stamps.wall.dt.day.max() <= 12:
        said.append("The dates were read month first.")
    written, steps = stamps.wall, row_steps(stamps.wall, ending=True)
    zone = _zone(sheet, columns)
    zoned = zone is not None or stamps.standard is not None
    if not numbered and _end_their_steps(sheet, columns, stamps, steps, zoned):
        stamps = replace(stamps, wall=stamps.wall - steps)
        said.append("Each stamp was read as the end of its step.")
    if zone and stamps.offset.isna().any():
        stamps = _in_zone(sheet, stamps, zone, filled)
        if (stamps.offset > zone.hours).any():
            said.append("Daylight saving time was put in standard time.")
    starts = stamps.in_standard_time().rename(columns.main)
    if late := _within_step(starts, steps.min(), stamps.standard):
        starts -= late
        said.append(f"Each stamp lies {late.total_seconds() / 60:g} minutes into its step.")
    if _is_typical_year(sheet, starts):
        starts = _in_one_year(starts)
        said.append("Its months come from several years, and were read as one typical year.")
    local = _local_zone(sheet, columns, written) if stamps.standard == 0 else None
    notices = tuple(sheet.fault(each, "", column=columns.main) for each in said)
    return Dating(starts, stamps.standard, local, stamps.month_first, notices)


def _zone(sheet: Sheet, columns: TimeColumns) -> Zone | None:
    headers = " ".join(filter(None, (columns.stamp, columns.clock)))
    if stated := zone_in(headers) or zone_above(sheet.preamble, columns.main):
        return stated
    if columns.main in _MARKET_HEADERS and not columns.clock:
        return _MARKET_ZONE
    return Zone(0) if _UTC_STAMP.fullmatch(as_text(sheet.cells[columns.main].iloc[0])) else None


def _end_their_steps(
    sheet: Sheet, columns: TimeColumns, stamps: Stamps, steps: pd.Series, zoned: bool
) -> bool:
    header = columns.clock or columns.main
    if steps.max() >= 24 * HOUR or is_interval(sheet.cells[header].iloc[0]):
        return False
    above = " ".join(cell for row in sheet.preamble for cell in row).casefold()
    if says_ending(header) or header in _MARKET_HEADERS or stamps.past_midnight:
        return True
    if re.search(r"(hour|interval|period)[ -]ending|end of (the |each )?(hour|interval)", above):
        return True
    if not columns.clock and _numbered_by_their_ends(sheet, columns):
        return True
    # From 01:00 to midnight is also how a year of UTC looks in Central Europe.
    first, last = stamps.wall.min(), stamps.wall.max()
    step = steps[stamps.wall.idxmin()]
    whole_days = first - step == first.normalize() and last == last.normalize()
    beginning = re.search("start|begin|from", header.casefold())
    return whole_days and not beginning and not (zoned and step >= HOUR)


def _numbered_by_their_ends(sheet: Sheet, columns: TimeColumns) -> bool:
    """A column that calls 01:00 hour 1, and midnight hour 24."""
    head = sheet.rows(sheet.cells.index[:24])
    for hour in (header for header in columns.others if (head.text(header) == "24").any()):
        for header in {columns.main, *columns.others} - {hour}:
            with suppress(InputError):
                hours = read_stamps(head.cells[header], sheet.file).wall.dt.hour
                if (hours == head.numbers(hour) % 24).all():
                    return True
    return False


def _in_zone(sheet: Sheet, stamps: Stamps, zone: Zone, filled: np.ndarray) -> Stamps:
    """On the clocks of the zone's place, unless the rows follow each other better without."""
    steady = replace(stamps, offset=stamps.offset.fillna(zone.hours), standard=zone.hours)
    if not zone.place:
        return steady
    wall, scenario = stamps.wall, sheet.find("scenario")
    rows = pd.DataFrame({"wall": wall, "scenario": sheet.cells[scenario] if scenario else ""})
    summer = ~rows.duplicated(keep="first" if wall.iloc[0] <= wall.iloc[-1] else "last")
    placed = wall.dt.tz_localize(zone.place, ambiguous=summer.to_numpy(), nonexistent="NaT")
    offset = stamps.offset.fillna((wall - placed.dt.tz_convert(None)) / HOUR)
    if offset[filled].isna().any():
        return steady
    moving = replace(steady, wall=wall.where(offset.notna()), offset=offset)
    breaks = [_breaks(each.in_standard_time()[filled]) for each in (moving, steady)]
    return moving if breaks[0] < breaks[1] + zone.changes else steady


def _breaks(stamps: pd.Series) -> int:
    apart = stamps.sort_values().diff().dropna()
    return int((apart != apart.shift()).sum())


def _within_step(starts: pd.Series, step: pd.Timedelta, zone: float | None) -> pd.Timedelta | None:
    """Weather is often stamped in mid-step. Whole hours of UTC in India's time are not."""
    first = starts.min()
    late = first - first.floor(step)
    in_utc = first - pd.Timedelta(hours=zone or 0)
    alike = starts.nunique() > 1 and ((starts.dropna() - first) % step == pd.Timedelta(0)).all()
    even = step <= HOUR and not HOUR % step
    return late if even and alike and late and in_utc != in_utc.floor(step) else None


def _is_typical_year(sheet: Sheet, starts: pd.Series) -> bool:
    if sheet.find("scenario") or starts.isna().any():
        return False
    months = np.unique(starts.to_numpy().astype("datetime64[M]").astype(int))
    return len(months) == len(set(months % 12)) == 12 and (np.diff(months) > 1).sum() > 1


def _in_one_year(starts: pd.Series) -> pd.Series:
    leap = ((starts.dt.month == 2) & (starts.dt.day == 29)).any()
    month = starts.to_numpy().astype("datetime64[M]")
    moved = np.datetime64(f"{LEAP_YEAR if leap else COMMON_YEAR}-01") + month.astype(int) % 12
    return pd.Series(moved + (starts.to_numpy() - month), starts.index, name=starts.name)


def _local_zone(sheet: Sheet, columns: TimeColumns, utc: pd.Series) -> float | None:
    """From the preamble, or from a second column of stamps that is in local time."""
    if (told := labelled_number(sheet.preamble, "local_time_zone")) is not None:
        return told if abs(told) <= WIDEST_OFFSET else None
    rows = slice(None, None, len(utc) // 200 + 1)
    for header in columns.others:
        zone = zone_in(header)
        if says_ending(header) != says_ending(columns.main) or (zone and not zone.hours):
            continue
        for month_first in (False, True):
            try:
                other = read_stamps(sheet.cells[header].iloc[rows], sheet.file, month_first)
            except InputError:
                break
            ahead = ((other.wall - utc.iloc[rows]) / HOUR).dropna()
            if ahead.max() - ahead.min() <= 1 and ahead.abs().max() <= WIDEST_OFFSET:
                return float(ahead.min()) if zone is None else zone.hours
    return None
