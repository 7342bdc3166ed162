"""Fills the short gaps of a series, and refuses the others by date."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.inputs import Floats
from gts_core.tabular.clock import DAY, HOUR, MOST_MISSING, Steps, is_leap_day, span

_STRAIGHT = 3 * HOUR
_MOST_FILLED = 0.1
_MOST_NAMED = 5


def over(steps: Steps, first: pd.Timestamp, last: pd.Timestamp, file: str) -> Steps:
    """The steps from `first` to `last`, without a 29 February that the publisher left out."""
    if steps.step is None:
        return steps
    if (last - first) // steps.step - len(steps.times) > MOST_MISSING:
        message = f"Its stamps run from {span(first, last)}, and most of that has no values."
        raise InputError(Fault(message, "Check the years of its stamps.", file))
    times = pd.date_range(first, last, freq=steps.step)
    values = pd.DataFrame(steps.values, steps.times).reindex(times).to_numpy()
    leap = is_leap_day(times)
    blank = np.isnan(values).all(axis=1)
    lacking = list(set(times.year[leap]) - set(times.year[leap & ~blank]))
    if not lacking or DAY % steps.step:
        return replace(steps, values=values, times=times)
    kept = ~(leap & times.year.isin(lacking))
    notice = Fault("It has no 29 February, and was read as a year of 365 days.", "", file)
    return replace(steps, values=values[kept], times=times[kept], notices=(*steps.notices, notice))


def filled(
    steps: Steps, place: int, file: str, column: str, stamps: pd.Series | None = None
) -> tuple[Floats, list[Fault]]:
    """One column of `steps`, and a notice of what was filled. `stamps` are the file's, by row."""
    values, step = steps.values[:, place].copy(), steps.step or HOUR
    blank = np.isnan(values)
    if not blank.any():
        return values, []
    edges = np.flatnonzero(np.diff(blank, prepend=False, append=False))
    gaps = list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))

    def dates(gap: tuple[int, int]) -> str:
        return span(steps.times[gap[0]], steps.times[gap[1] - 1])

    refused = [gap for gap in gaps if (gap[1] - gap[0]) * step > DAY]
    remedy = "Gaps of up to a day are filled. Add these values, or use another year."
    if not refused and (blank.mean() > _MOST_FILLED or len(values) * step < 2 * DAY):
        refused, remedy = gaps, "Too little is left to fill its gaps from. Add the values."
    if refused:
        faults = [
            Fault(
                f"{dates(gap)} is missing.",
                remedy,
                file,
                *_place(steps.times[gap[0]], stamps, column),
            )
            for gap in refused[:_MOST_NAMED]
        ]
        more = f"So are {len(refused) - _MOST_NAMED:,} later spans."
        raise InputError(faults + [Fault(more, "", file)] * (len(refused) > _MOST_NAMED))
    positions = np.arange(len(values))
    straight = np.interp(positions, positions[~blank], values[~blank])
    daily = _like_other_days(values, DAY // step)
    for first, end in gaps:
        # A straight line through a long gap would put sun in the night.
        inside = first > 0 and end < len(values)
        fill = straight if inside and (end - first) * step <= _STRAIGHT else daily
        values[first:end] = fill[first:end]
    values = np.where(np.isnan(values), straight, values)
    listed = ", ".join(map(dates, gaps[:_MOST_NAMED]))
    more = f" and {len(gaps) - _MOST_NAMED:,} more" if len(gaps) > _MOST_NAMED else ""
    message = f"Gaps of {blank.sum() * step / HOUR:,g} h in all were filled: {listed}{more}."
    how = "Up to 3 h are interpolated, and more take the mean of the day before and the day after."
    return values, [Fault(message, how, file, column=column)]


def _place(first: pd.Timestamp, stamps: pd.Series | None, column: str) -> tuple[int | None, str]:
    """A gap's first empty cell or, where it has no rows, the stamp that follows it."""
    if stamps is None or not (stamps >= first).any():
        return None, column
    row = stamps[stamps >= first].idxmin()
    return int(row), column if stamps[row] == first else str(stamps.name)


def _like_other_days(values: Floats, day: int) -> Floats:
    known = pd.Series(values)
    return pd.concat([known.shift(day), known.shift(-day)], axis=1).mean(axis=1).to_numpy()
