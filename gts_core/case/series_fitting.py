"""Puts a download on the timeline of a case."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.tabular import SeriesTable
from gts_core.tabular.clock import DAY, HOUR
from gts_core.tabular.downloads import Download, Record
from gts_core.tabular.table import frozen
from gts_core.tabular.time_columns import COMMON_YEAR
from gts_core.tabular.timeline import is_year, on_clock, with_days, with_step
from gts_core.tabular.years import Period, cut, extent, no_year, surplus, whole_years
from gts_core.tabular.zones import offset_of, zone_name

# A longer record was meant to be a year.
_LONGEST_SAMPLE = 93 * DAY


class ShorterCaseError(InputError):
    """The download is a year, and the case's other series a sample that could be repeated."""


@dataclass(frozen=True)
class Target:
    """What the case's other series have settled. `files` hold those that go by step."""

    step_hours: float | None
    steps: int | None
    files: list[str]
    needs_year: bool
    zone: float | None
    origin: pd.Timestamp | None
    scenarios: list[str]

    @property
    def length(self) -> pd.Timedelta | None:
        return self.steps * (self.step_hours or 1) * HOUR if self.steps else None


def fitted(download: Download, target: Target, done: list[str]) -> SeriesTable:
    content = download.content
    if isinstance(content, Record):
        own = content.zone if content.local is None else content.local
        zone = own if target.zone is None else target.zone
        years = _periods(content, download, target, zone, done)
        tables = [_cut(content, each, download, len(years) > 1) for each in years.values()]
        days = 365 if len(years) > 1 else None
        tables = [_moved(table, target, zone, days) for table in tables]
        done += dict.fromkeys(str(notice) for table in tables for notice in table.notices)
        values = frozen(np.vstack([table.values[download.column] for table in tables]))
        scenarios = tuple(years) if len(years) > 1 else ()
        table = replace(tables[0], scenarios=scenarios, values={download.column: values})
    elif content.start is not None and content.step_hours:
        table = _moved(content, target, target.zone, None)
        done += map(str, table.notices)
    else:
        table = content
    if table.index == "step":
        _refuse_other_steps(table, target)
        done += _clock_remarks(table, target)
    return table


def repeated(table: SeriesTable, step_hours: float, done: list[str]) -> SeriesTable:
    """A sample over and over for 365 days, in whole days from midnight where it has any."""
    table = replace(table, step_hours=step_hours) if table.start else table
    steps, day = round(8760 / step_hours), max(round(24 / step_hours), 1)
    if table.index == "month" or table.length >= steps:
        return table
    late = (table.start - table.start.normalize()) // table.step if table.start else 0
    length = table.length // day * day or table.length
    picks = (np.arange(steps) - late) % length
    done.append(f"{table.file}: Its {length * step_hours:,g} h were repeated to fill a year.")
    start = pd.Timestamp(COMMON_YEAR, 1, 1, tz=table.start.tz) if table.start else None
    return table.changed(lambda rows: rows[:, picks], "", start=start)


def _periods(
    record: Record, download: Download, target: Target, zone: float | None, done: list[str]
) -> dict[str, Period]:
    """Each whole year that the case has a place for, by scenario. Or else a shorter sample."""
    years, file = whole_years(record, zone), download.file
    if not years:
        periods = {"": _sample(record, target, file, done)}
    elif len(years) == 1 or not target.scenarios:
        periods = {str(year): period for year, period in years.items()}
    else:
        named = {name: re.findall("[0-9]{4}", name) for name in target.scenarios}
        if not all(len(found) == 1 and int(found[0]) in years for found in named.values()):
            message = (
                f"It has the years {min(years)} to {max(years)}, and not every one of the "
                f"scenarios {', '.join(target.scenarios[:10])} is named after one of them."
            )
            remedy = (
                f"Give a file of one year, or pick one with a name like --scenario {max(years)}."
            )
            raise InputError(Fault(message, remedy, file))
        periods = {name: years[int(found[0])] for name, found in named.items()}
        done.append(
            f"Of its years, these were read: {', '.join(each[0] for each in named.values())}."
        )
        return periods
    done += map(str, surplus(record, list(periods.values()), file))
    return periods


def _sample(record: Record, target: Target, file: str, done: list[str]) -> Period:
    """Part of a year, for a case of that length, or one that has no length yet."""
    first, end = extent(record)
    if target.length is None and not target.needs_year and end - first <= _LONGEST_SAMPLE:
        done.append(
            f"It covers only {(end - first) / HOUR:,g} h, from {first:%Y-%m-%d %H:%M}. "
            "The case has no other hours, and scales these up to a year."
        )
        return first, end
    if target.length is None or target.length >= 365 * DAY:
        raise no_year(record, file)
    begins = target.origin - target.origin.normalize() if target.origin else 0 * HOUR
    start = first + (begins - (first - first.normalize())) % DAY
    if abs(end - start - target.length) > DAY:
        return first, end
    return start, start + target.length


def _cut(record: Record, period: Period, download: Download, one_of_many: bool) -> SeriesTable:
    try:
        return cut(record, period, download.file, download.column)
    except InputError as error:
        hint = " A name like --scenario 2019 picks one year." * one_of_many
        raise InputError(
            replace(each, remedy=each.remedy + hint) for each in error.faults
        ) from None


def _moved(
    table: SeriesTable, target: Target, zone: float | None, days: float | None
) -> SeriesTable:
    # Split first, so that a shift of hours does not blur whole days.
    hours = target.step_hours or max(table.step_hours or 1, 1)
    table = with_step(table, hours) if hours < (table.step_hours or 1) else table
    origin = target.origin if target.origin and f"{target.origin:%j%H%M}" != "0010000" else None
    table = with_step(on_clock(table, zone, origin), hours)
    return with_days(table, target.length / DAY if target.length else days or table.days)


def _refuse_other_steps(table: SeriesTable, target: Target) -> None:
    hours = table.step_hours or target.step_hours or 1
    if target.length and (table.length, hours) != (target.steps, target.step_hours):
        since = f" from {table.start:%Y-%m-%d %H:%M}" if table.start else ""
        message = (
            f"It has {table.length:,} steps of {hours:g} h{since}, and the case's other series "
            f"have {target.steps:,} of {target.step_hours:g} h."
        )
        if is_year(replace(table, step_hours=hours)) and target.length < 365 * DAY:
            remedy = (
                "With --repeat-others, those are repeated to fill a year until you replace them."
            )
            raise ShorterCaseError(Fault(message, remedy, table.file))
        remedy = (
            f"Give a file of that length. Or move {', '.join(target.files[:5])} out of the case, "
            "and import every series anew."
        )
        raise InputError(Fault(message, remedy, table.file))


def _clock_remarks(table: SeriesTable, target: Target) -> list[str]:
    zone = offset_of(table.start) if table.start else None
    if zone is None:
        clock = "the case's time" if target.zone is None else f"{zone_name(target.zone)} already"
        mend = ' If its stamps are in UTC, add "(UTC)" to their header.' * bool(table.start)
        return [f"It states no time zone, and was taken to be in {clock}.{mend}"]
    if target.zone is None:
        return [
            f"The case states no time zone, so the series is in {zone_name(zone)}. "
            "For another, give --utc-offset."
        ]
    return []
