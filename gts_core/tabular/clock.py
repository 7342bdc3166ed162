"""From time stamps to even steps. Daylight saving is mended, and any other gap left open."""

import zoneinfo
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.inputs import Floats
from gts_core.tabular.limits import LIMITS, refuse_beyond

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
# More missing steps than this come from a mistyped year, and are not laid out.
MOST_MISSING = 200_000
_MOST_FAULTS = 5
_DAYS_OF_ONE_STEP = 7


@dataclass(frozen=True)
class Steps:
    """Rows of values at even `times`, NaN where there are none. One row alone has no `step`.

    `in_summer_time` is for rows that were kept in order from a start in daylight saving time.
    """

    values: Floats
    times: pd.DatetimeIndex
    step: pd.Timedelta | None
    notices: tuple[Fault, ...] = ()
    in_summer_time: bool = False


@dataclass(frozen=True)
class _Break:
    """Stamps that are missing, or that come twice, from `first` to `last`."""

    first: pd.Timestamp
    last: pd.Timestamp
    missing: bool
    row: int

    def __str__(self) -> str:
        return f"{span(self.first, self.last)} {'is missing' if self.missing else 'is repeated'}"


def span(first: pd.Timestamp, last: pd.Timestamp) -> str:
    return f"{first:%Y-%m-%d %H:%M}" + (f" to {last:%Y-%m-%d %H:%M}" if last != first else "")


def is_leap_day(times: pd.DatetimeIndex) -> np.ndarray:
    return (times.month == 2) & (times.day == 29)


def months_apart(stamps: pd.Series) -> bool:
    return bool(stamps.drop_duplicates().sort_values().diff().min() >= 28 * DAY)


def row_steps(stamps: pd.Series, ending: bool = False) -> pd.Series:
    """Each row's step. Markets have gone over to shorter ones in mid-year."""
    distinct = stamps.dropna().drop_duplicates().sort_values()
    apart = distinct.diff().dropna()
    usual = apart.mode().min() if len(apart) else HOUR
    steps = pd.Series(usual, stamps.index)
    if (apart != usual).sum() < 24 * _DAYS_OF_ONE_STEP:
        return steps

    def days(times: pd.Series) -> pd.Series:
        return (times - pd.Timedelta(seconds=int(ending))).dt.normalize()

    within = apart[days(distinct).diff().iloc[1:] == pd.Timedelta(0)]
    daily = within.groupby(days(distinct)).min()
    lasting = daily.map(daily.value_counts()) >= _DAYS_OF_ONE_STEP
    daily = daily[lasting & (daily <= HOUR)]
    return days(stamps).map(daily).fillna(steps) if len(daily) else steps


def even_steps(file: str, stamps: pd.Series, values: Floats) -> Steps:
    """`stamps`, indexed by row and in any order, labels the rows of `values`."""
    if stamps.iloc[0] > stamps.iloc[-1] and (stamps.diff().dt.total_seconds() < 0).mean() > 0.9:
        stamps, values = stamps.iloc[::-1], values[::-1]
    rows, column = stamps.index, str(stamps.name)
    stamps, values, rows = _in_shortest_steps(stamps.reset_index(drop=True), values, rows)

    def fault(message: str, remedy: str, position: int) -> Fault:
        return Fault(message, remedy, file, int(rows[position]) or None, column)

    order = np.argsort(stamps.to_numpy(), kind="stable")
    stamps, values = stamps.iloc[order], values[order]
    distinct = stamps.drop_duplicates()
    step = distinct.diff().mode().min() if len(distinct) > 1 else HOUR
    uneven = distinct[distinct.diff().fillna(step) % step != pd.Timedelta(0)]
    if len(uneven) or step >= 28 * DAY:
        position, stamp = next(iter((uneven if len(uneven) else distinct).items()))
        message = f"{stamp:%Y-%m-%d %H:%M} does not fit even steps of {step / HOUR:g} h."
        remedy = "Correct the stamp. For monthly values, give twelve months."
        raise InputError(fault(message, remedy, position))
    repeats = _repeats(stamps, step)
    changes = _clock_changes(_gaps(distinct, step) + repeats, step)
    if others := [each for each in repeats if each not in changes][:_MOST_FAULTS]:
        remedy = "Keep one row for each time."
        raise InputError(fault(f"{each}.", remedy, each.row) for each in others)
    cancel = 2 * sum(each.missing for each in changes) == len(changes)
    frame = pd.DataFrame(values, _unchanged(stamps, changes) if cancel else stamps)
    frame = frame.groupby(level=0).mean() if changes and not cancel else frame.sort_index()
    count = (frame.index[-1] - frame.index[0]) // step + 1
    remedy = "Check the first and the last stamp."
    if count - len(frame) > MOST_MISSING:
        after = int(distinct.diff().idxmax())
        gap = span(distinct.shift()[after] + step, distinct[after] - step)
        raise InputError(fault(f"{gap} is missing.", "Check the years of its stamps.", after))
    refuse_beyond(LIMITS.cells // values.shape[1], count, "steps between its stamps", remedy, file)
    times = pd.date_range(frame.index[0], periods=count, freq=step)
    frame = frame.reindex(times)
    for each in (each for each in changes if each.missing and not cancel):
        around = slice(each.first - step, each.last + step)
        frame.loc[around] = frame.loc[around].interpolate(limit_area="inside")
    mend = (
        "The rows are kept as consecutive steps."
        if cancel
        else "A missing hour is interpolated, and a repeated one averaged."
    )
    notices = [fault(f"{each}, as daylight saving time does.", mend, each.row) for each in changes]
    in_summer = bool(changes) and cancel and not changes[0].missing
    known = step if len(distinct) > 1 else None
    return Steps(frame.to_numpy(float), times, known, tuple(notices), in_summer)


def _in_shortest_steps(
    stamps: pd.Series, values: Floats, rows: pd.Index
) -> tuple[pd.Series, Floats, pd.Index]:
    steps = row_steps(stamps)
    shortest = steps.min()
    if shortest == steps.max() or (steps % shortest).max():
        return stamps, values, rows
    each = np.repeat(np.arange(len(stamps)), (steps // shortest).to_numpy())
    later = pd.Series(each).groupby(each).cumcount() * shortest
    return stamps.iloc[each].reset_index(drop=True) + later, values[each], rows[each]


def _unchanged(stamps: pd.Series, changes: list[_Break]) -> pd.Series:
    """As a clock that never changed would have stamped the rows."""
    moved = stamps
    for each in changes:
        again = stamps.duplicated() & stamps.between(each.first, each.last)
        after = (stamps > each.last) | again
        moved = moved.mask(after, moved + (-HOUR if each.missing else HOUR))
    return moved


def _gaps(distinct: pd.Series, step: pd.Timedelta) -> list[_Break]:
    before = distinct.shift()
    return [
        _Break(before[row] + step, stamp - step, True, row)
        for row, stamp in distinct[distinct - before == step + HOUR].head(1000).items()
    ]


def _repeats(stamps: pd.Series, step: pd.Timedelta) -> list[_Break]:
    again = stamps[stamps.duplicated()]
    runs = again.groupby((again.diff() != step).cumsum().clip(upper=1000))
    return [_Break(run.iloc[0], run.iloc[-1], False, run.index[0]) for _, run in runs]


def _clock_changes(breaks: list[_Break], step: pd.Timedelta) -> list[_Break]:
    """The hours that daylight saving explains: at most one of each kind in a year."""
    nights: dict[tuple[int, bool], list[_Break]] = {}
    for each in breaks:
        if each.last - each.first + step == HOUR and each.first.hour in (22, 23, 0, 1, 2, 3):
            nights.setdefault((each.first.year, each.missing), []).append(each)
    changes = []
    for found in nights.values():
        weekends = [each for each in found if _is_weekend_night(each.first)]
        if len(found) > 1 or not weekends:
            weekends = [each for each in weekends or found if _some_zone_moves(each)] or weekends
        changes += weekends[:1]
    return sorted(changes, key=lambda each: each.first)


def _is_weekend_night(moment: pd.Timestamp) -> bool:
    """Of spring or autumn. Where a day's hours are numbered, the change shows at its end."""
    sunday = 6 in ((moment + 2 * HOUR).weekday(), (moment - HOUR).weekday())
    return sunday and moment.month in (2, 3, 4, 9, 10, 11)


def _some_zone_moves(each: _Break) -> bool:
    moment = each.first.to_pydatetime()
    for zone in _zones():
        local = moment.replace(tzinfo=zone)
        moved = local.replace(fold=0).timestamp() - local.replace(fold=1).timestamp()
        if moved == (3600 if each.missing else -3600):
            return True
    return False


@cache
def _zones() -> list[zoneinfo.ZoneInfo]:
    return [zoneinfo.ZoneInfo(name) for name in zoneinfo.available_timezones()]
