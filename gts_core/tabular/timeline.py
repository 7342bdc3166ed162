"""Moves stamped series onto another timeline: its steps, its length of year, its clock."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gts_core.errors import Fault
from gts_core.inputs import Floats
from gts_core.tabular.clock import DAY, HOUR, is_leap_day
from gts_core.tabular.table import SeriesTable, frozen
from gts_core.tabular.zones import fixed, offset_of, zone_name

_ENERGY = re.compile(r"(?i)(?<![a-z/])(?<!per[ _])[kMG]?Wh(?![a-z])")
_PRICE = re.compile(r"(?i)price|cost|pre[cç]|preis|eur|usd|[$€£]")


def is_year(table: SeriesTable) -> bool:
    return table.days in (365, 366)


def is_energy(header: str) -> bool:
    return bool(_ENERGY.search(header)) and not _PRICE.search(header)


def start_of(table: SeriesTable) -> pd.Timestamp:
    assert table.start is not None
    return table.start


def with_power(table: SeriesTable) -> SeriesTable:
    """Energy per step as mean power, which is what may be averaged."""
    hours = table.step / HOUR
    energies = [name for name in table.values if is_energy(name)]
    values = {name: frozen(table.values[name] / hours) for name in energies}
    notices = [Fault(as_power(hours), "", table.file, column=name) for name in energies]
    return replace(table, values={**table.values, **values}, notices=(*table.notices, *notices))


def as_power(hours: float) -> str:
    return f"Its energy per {hours:g} h was turned into mean power."


def with_step(table: SeriesTable, hours: float) -> SeriesTable:
    """Shorter steps are averaged and longer ones repeated. Steps that do not divide are left."""
    step = pd.Timedelta(seconds=round(3600 * hours))
    if step == table.step or max(step, table.step) % min(step, table.step):
        return table
    was = f"Its steps of {_duration(table.step)} were"
    if step < table.step:
        notice = f"{was} repeated, as steps of {_duration(step)}."
        return table.changed(
            lambda rows: np.repeat(rows, table.step // step, axis=1), notice, step_hours=hours
        )
    start, group = start_of(table), step // table.step
    skipped = (start.normalize() - start) % step // table.step
    count = (table.length - skipped) // group
    if count < 1:
        return table
    notice = f"{was} averaged to {_duration(step)}."
    if rest := table.length - count * group:
        notice += f" {rest} at its ends made no whole step, and were dropped."

    def means(rows: Floats) -> Floats:
        return rows[:, skipped : skipped + count * group].reshape(len(rows), count, -1).mean(axis=2)

    return table.changed(means, notice, step_hours=hours, start=start + skipped * table.step)


def with_days(table: SeriesTable, days: float) -> SeriesTable:
    """A year as one of 365 or 366 days."""
    if {table.days, days} != {365, 366}:
        return table
    times, start = table.times(), start_of(table)
    if days == 365:
        kept = ~is_leap_day(times)
        if kept.all():
            kept[-(DAY // table.step) :] = False
            return table.changed(lambda rows: rows[:, kept], "Its 366th day was left out.")
        notice = "29 February was left out, for a year of 365 days."
        return table.changed(lambda rows: rows[:, kept], notice, skips_leap_day=True)
    day = np.flatnonzero((times.month == 2) & (times.day == 28))
    picks = np.insert(np.arange(table.length), day[-1] + 1, day)
    leap = start.replace(year=start.year - times[day[0]].year % 4)
    notice = "28 February was repeated, for a year of 366 days."
    return table.changed(lambda rows: rows[:, picks], notice, start=leap, skips_leap_day=False)


def on_clock(table: SeriesTable, zone: float | None, origin: pd.Timestamp | None) -> SeriesTable:
    """In the standard time of `zone`. A year is turned to start at `origin`, or on 1 January.

    The model's time is a circle, so what leaves one end of whole days comes in at the other.
    """
    own = offset_of(start_of(table))
    zone = own if zone is None or own is None else zone
    shift = HOUR * ((zone or 0) - (own or 0))
    written = start_of(table).tz_localize(None)
    start, turn, said = written + shift, pd.Timedelta(0), []
    if shift:
        said.append(f"It was moved from {zone_name(own or 0)} to {zone_name(zone or 0)}.")
    if is_year(table):
        start, turn = _turned(table, written, shift, origin)
    elif shift and table.days % 1 == 0 and written == written.normalize():
        start, turn = written, shift
    if abs(turn) >= DAY:
        said.append(
            f"Its year from {written:%Y-%m-%d} was turned to start on {start.day} {start:%B}."
        )
    elif turn:
        which, end = ("first", "end") if turn.days < 0 else ("last", "start")
        said.append(f"Its {which} {_duration(abs(turn))} went to its {end}.")
    steps = turn / table.step
    if steps % 1:
        said.append("Each step is the weighted mean of the two that it overlaps.")
    if not said:
        return replace(table, local_zone=None) if table.local_zone is not None else table
    return table.changed(
        lambda rows: _rolled(rows, steps),
        " ".join(said),
        start=start.tz_localize(fixed(zone)),
        local_zone=None,
        skips_leap_day=table.days == 365 or table.skips_leap_day,
    )


def _turned(
    table: SeriesTable, written: pd.Timestamp, shift: pd.Timedelta, origin: pd.Timestamp | None
) -> tuple[pd.Timestamp, pd.Timedelta]:
    """A year's new start, and how much later its first row then lies."""
    length = table.days * DAY

    def into_year(moment: pd.Timestamp) -> pd.Timedelta:
        extra = (moment.month > 2) * ((table.days == 366) - moment.is_leap_year)
        return moment - pd.Timestamp(moment.year, 1, 1) + extra * DAY

    begins = into_year(origin.tz_localize(None)) if origin is not None else pd.Timedelta(0)
    turn = (into_year(written) + shift - begins + length / 2) % length - length / 2
    if not turn or origin is not None:
        return (origin.tz_localize(None) if turn and origin else written + shift), turn
    times = table.times()
    february = times[(times.month == 2) & (times.day == 28)][0]
    return pd.Timestamp(february.year, 1, 1), turn


def _rolled(rows: Floats, steps: float) -> Floats:
    whole = math.floor(steps)
    share = steps - whole
    rolled = np.roll(rows, whole, axis=1)
    return (1 - share) * rolled + share * np.roll(rolled, 1, axis=1) if share else rolled


def _duration(length: pd.Timedelta) -> str:
    return f"{length / HOUR:g} h" if length >= HOUR else f"{length.total_seconds() / 60:g} minutes"
