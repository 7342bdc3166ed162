"""Puts a case's stamped files on one timeline, wherever that takes no choice."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gts_core.case.format.unchecked import Unchecked
from gts_core.errors import Fault
from gts_core.tabular import SeriesTable
from gts_core.tabular.table import frozen
from gts_core.tabular.timeline import is_year, on_clock, start_of, with_days, with_power, with_step
from gts_core.tabular.zones import offset_of


def aligned(draft: Unchecked) -> Unchecked:
    """Files that agree with each other and start with the year are left as they are."""
    if not stamped(draft.series):
        return draft
    tables = _joined(draft.series)
    hours = _common_step(draft, tables)
    for stem, table in stamped(tables).items():
        if hours and table.step_hours and table.step_hours < min(hours, 1) - 1e-3:
            tables[stem] = with_step(with_power(table), hours)
    days = {_days(table, hours) for table in tables.values() if table.index == "step"}
    if 365 in days or "generate" in draft.settings.cells:
        tables |= {stem: with_days(each, 365) for stem, each in stamped(tables).items()}
    dated = list(stamped(tables).values())
    first = start_of(dated[0])
    agreed = all(same_time_of_year(start_of(each), first) for each in dated)
    # Steps without stamps, and a reservoir's first level, belong to the start as it was written.
    tied = len(dated) < sum(each.index == "step" for each in tables.values()) or any(
        "initial_mwh" in row.cells for row in draft.rows("hydro")
    )
    kept = agreed and (tied or near_new_year(first))
    told = "utc_offset" in draft.settings.cells or any(each.local_zone for each in dated)
    if told or not kept:
        zone = clock_of(draft.settings.cells.get("utc_offset"), dated)
        origin = first if kept and not near_new_year(first) else None
        tables |= {stem: on_clock(each, zone, origin) for stem, each in stamped(tables).items()}
    return replace(draft, series=tables)


def stamped(tables: Mapping[str, SeriesTable]) -> dict[str, SeriesTable]:
    return {stem: each for stem, each in tables.items() if each.start and each.step_hours}


def clock_of(utc_offset: float | None, tables: Iterable[SeriesTable]) -> float | None:
    """The case's hours from UTC: as set, or else as the first file with a local zone has them."""
    zones = [table.local_zone or offset_of(start_of(table)) for table in tables]
    known = [zone for zone in zones if zone is not None]
    return (
        utc_offset
        if utc_offset is not None
        else min(known, key=lambda zone: not zone, default=None)
    )


def near_new_year(start: pd.Timestamp) -> bool:
    return (start + pd.Timedelta(days=1)).day_of_year <= 2


def same_time_of_year(one: pd.Timestamp, other: pd.Timestamp) -> bool:
    one = one.tz_convert(other.tz) if one.tz and other.tz else one
    return f"{one:%m%d%H%M}" == f"{other:%m%d%H%M}"


def _common_step(draft: Unchecked, tables: Mapping[str, SeriesTable]) -> float | None:
    """The step that files of under an hour are averaged to, if the case has longer ones."""
    if "step_hours" in draft.settings.cells:
        return draft.settings.cells["step_hours"]
    dated = stamped(tables).values()
    hours = {round(24 * table.days) for table in dated}
    numbered = {each.length for each in tables.values() if each.index == "step" and not each.start}
    hourly = numbered & (hours | {8760} if any(map(is_year, dated)) else hours)
    if hourly or "generate" in draft.settings.cells:
        return 1.0
    return min(max(table.step_hours or 1 for table in dated), 1.0)


def _days(table: SeriesTable, hours: float | None) -> float:
    return table.days if table.step_hours else table.length * (hours or 1) / 24


def _joined(tables: Mapping[str, SeriesTable]) -> dict[str, SeriesTable]:
    """Files of the same series, each of which goes on where another ends, as one."""
    alike: dict[object, list[str]] = {}
    for stem, table in stamped(tables).items():
        kind = frozenset(table.values), table.scenarios, table.step, offset_of(start_of(table))
        alike.setdefault(kind, []).append(stem)
    joined = dict(tables)
    for stems in (stems for stems in alike.values() if len(stems) > 1):
        stems.sort(key=lambda stem: start_of(tables[stem]))
        parts = [tables[stem] for stem in stems]
        ends = [part.times()[-1] + part.step for part in parts[:-1]]
        if ends != [part.start for part in parts[1:]] or sum(part.days for part in parts) > 366:
            continue
        values = {
            name: frozen(np.hstack([part.values[name] for part in parts]))
            for name in parts[0].values
        }
        notice = Fault(
            f"It was joined with {len(parts) - 1} more that go on from it.", "", parts[0].file
        )
        said = {(each.message, each.column): each for part in parts[::-1] for each in part.notices}
        joined[stems[0]] = replace(
            parts[0],
            values=values,
            notices=(*said.values(), notice),
            skips_leap_day=any(part.skips_leap_day for part in parts),
        )
        joined = {stem: table for stem, table in joined.items() if stem not in stems[1:]}
    return joined
