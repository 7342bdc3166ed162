"""From a draft to a case that is known to be valid, or to all its faults at once."""

from collections import Counter
from dataclasses import replace
from functools import partial

from gts_core.case.checking.checks import RowChecker, identity_faults
from gts_core.case.checking.doubts import doubts
from gts_core.case.checking.spellings import spellings
from gts_core.case.format.currency import USD, relabelled
from gts_core.case.format.schema import ASSET_TABLES
from gts_core.case.format.unchecked import Unchecked
from gts_core.case.reading.assembly import assemble
from gts_core.case.resolving.by_year import Horizon
from gts_core.case.resolving.series import SeriesSet
from gts_core.errors import Fault, InputError

_MOST_PER_COLUMN = 20


def validate(draft: Unchecked) -> tuple[SeriesSet, tuple[Fault, ...]]:
    """The case's series and its warnings."""
    faults = [*draft.faults, *identity_faults(draft), *_years_without_zones(draft)]
    warnings: list[Fault] = []
    series = None
    if "series" not in draft.unread and "generate" not in draft.settings.unread:
        try:
            series = assemble(draft, warnings)
        except InputError as error:
            faults += error.faults
    checker = RowChecker(draft, series)
    for table in ("zones", *ASSET_TABLES, "limits", "policies"):
        for row in draft.rows(table):
            found, enabled = checker.check(table, row)
            if enabled:
                faults += found
            else:
                note = "The row is switched off, and cannot be switched on as it is."
                warnings += [replace(each, message=f"{note} {each.message}") for each in found]
    if faults or series is None:
        raise InputError(_digest(faults))
    money = partial(relabelled, currency=draft.settings.cells.get("currency", USD))
    warnings += [
        replace(each, message=money(each.message), remedy=money(each.remedy))
        for each in doubts(draft, series)
    ]
    return series, tuple(_digest([*warnings, *spellings(draft, series)]))


def _years_without_zones(draft: Unchecked) -> list[Fault]:
    horizon, zones = Horizon(draft), draft.rows("zones")
    return [
        zones[0].fault(f"Every zone is switched off in {year}.", "Switch one on.", "enabled")
        for year in draft.settings.cells.get("years", ())
        if zones and not any(horizon.cells("zones", zone, year)["enabled"] for zone in zones)
    ][:1]


def _digest(faults: list[Fault]) -> list[Fault]:
    """In the order of files and rows. A column that is wrong all the way down is cut short."""
    files = {file: place for place, file in enumerate(dict.fromkeys(each.file for each in faults))}
    counts: Counter[tuple[str | None, str | None]] = Counter()
    kept = []
    for fault in sorted(dict.fromkeys(faults), key=lambda each: (files[each.file], each.row or 0)):
        counts[fault.file, fault.column] += 1
        if counts[fault.file, fault.column] <= _MOST_PER_COLUMN:
            kept.append(fault)
    return kept + [
        Fault(f"There are {count - _MOST_PER_COLUMN:,} more like these.", "", file, None, column)
        for (file, column), count in counts.items()
        if count > _MOST_PER_COLUMN
    ]
