"""Cuts a stamped record into whole years."""

from dataclasses import replace

import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.tabular.clock import DAY, HOUR, span
from gts_core.tabular.downloads import Record
from gts_core.tabular.gaps import filled, over
from gts_core.tabular.table import SeriesTable, frozen
from gts_core.tabular.zones import fixed

Period = tuple[pd.Timestamp, pd.Timestamp]

_YEAR = pd.DateOffset(years=1)
# A day of missing values, and a time zone's difference.
_SLACK = DAY + 14 * HOUR


def extent(record: Record) -> Period:
    """From the start of the first step to the end of the last."""
    steps = record.steps
    return steps.times[0], steps.times[-1] + (steps.step or HOUR)


def whole_years(record: Record, zone: float | None) -> dict[int, Period]:
    """Each calendar year of `zone` that the record spans, in its own time. Or else any one year."""
    first, end = extent(record)
    step = record.steps.step or HOUR
    behind = HOUR * (zone - record.zone if zone is not None and record.zone is not None else 0)
    years = {}
    for year in range(first.year, end.year + 1):
        new_year = pd.Timestamp(year, 1, 1)
        if first > new_year + _SLACK or end < new_year + _YEAR - _SLACK:
            continue
        length = new_year + _YEAR - new_year
        if end - first >= length:
            start = min(max(new_year - behind, first), end - length)
        else:
            start = min(max(new_year, end - length), first)
        start -= (start - first) % step
        years[year] = start, start + length
    if not years and end >= first + _YEAR - DAY:
        years[first.year] = first, first + _YEAR
    return years


def cut(record: Record, period: Period, file: str, column: str) -> SeriesTable:
    """The record over a period, with its short gaps filled."""
    step = record.steps.step or HOUR
    steps = over(replace(record.steps, step=step), period[0], period[1] - step, file)
    values, notices = filled(steps, 0, file, column)
    return SeriesTable(
        file,
        "step",
        (),
        {column: frozen(values[None, :])},
        step / HOUR,
        steps.times[0].tz_localize(fixed(record.zone)),
        (*steps.notices, *notices),
        skips_leap_day=len(values) * step < period[1] - period[0],
    )


def surplus(record: Record, periods: list[Period], file: str) -> list[Fault]:
    """A notice of what lies outside the periods."""
    (first, end), step = extent(record), record.steps.step or HOUR
    outside = [(a, b) for a, b in ((first, periods[0][0]), (periods[-1][1], end)) if a < b]
    dates = " and ".join(span(a, b - step) for a, b in outside)
    hours = sum((b - a) / HOUR for a, b in outside)
    return [Fault(f"A surplus of {hours:,g} h was dropped: {dates}.", "", file)] * bool(outside)


def no_year(record: Record, file: str) -> InputError:
    (first, end), step = extent(record), record.steps.step or HOUR
    new_year = pd.Timestamp((first + _SLACK).year, 1, 1)
    start = new_year if end <= new_year + _YEAR + _SLACK else first
    lacking = [(a, b) for a, b in ((start, first), (end, start + _YEAR)) if a < b]
    message = (
        f"It covers only {span(first, end - step)}. "
        f"A year also needs {' and '.join(span(a, b - step) for a, b in lacking)}."
    )
    return InputError(Fault(message, "Download the rest, and give all the files at once.", file))
