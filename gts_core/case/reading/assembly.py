"""Puts a case's files of series together, and checks that they agree."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from gts_core.case.format.schema import SCHEMA
from gts_core.case.format.unchecked import Row, Unchecked
from gts_core.case.reading.aligning import near_new_year, same_time_of_year
from gts_core.case.resolving.generated import generated_series
from gts_core.case.resolving.series import LEAP_YEAR_HOURS, SeriesSet, split_factor
from gts_core.errors import Fault, InputError
from gts_core.tabular import LIMITS, SeriesTable
from gts_core.tabular.cells import header_key, quoted
from gts_core.tabular.limits import refuse_beyond
from gts_core.tabular.suggestions import suggest
from gts_core.tabular.table import natural_key
from gts_core.tabular.timeline import is_energy
from gts_core.tabular.zones import offset_of, zone_name

ONLY_SCENARIO = "base"
_YEAR_HOURS = 8760.0
_ROUNDED_PROBABILITIES = 0.0011


def names_in(tables: Mapping[str, SeriesTable]) -> list[str]:
    """With those of faulty columns, so that no other series quietly stands in for one."""
    return [name for table in tables.values() for name in (*table.values, *table.unusable)]


def without(tables: Mapping[str, SeriesTable], names: Iterable[str]) -> dict[str, SeriesTable]:
    """The series of `tables` but for `names`."""
    taken = set(map(header_key, names))
    rest = {}
    for stem, table in tables.items():
        kept = {name: each for name, each in table.values.items() if header_key(name) not in taken}
        faulty = {
            name: why for name, why in table.unusable.items() if header_key(name) not in taken
        }
        if kept:
            rest[stem] = replace(table, values=kept, unusable=faulty)
    return rest


def overlaid(
    under: Mapping[str, SeriesTable], over: Mapping[str, SeriesTable]
) -> dict[str, SeriesTable]:
    tables = dict(over)
    for stem, table in without(under, names_in(over)).items():
        while stem in tables:
            stem += "_"
        tables[stem] = table
    return dict(sorted(tables.items()))


def assemble(draft: Unchecked, warnings: list[Fault]) -> SeriesSet:
    settings, tables = draft.settings, dict(draft.series)
    faults = _repeated_names(tables) + _unusable_but_named(draft)
    listed = settings.cells.get("scenarios")
    if "generate" in settings.cells:
        if listed:
            message = "Generated scenarios have their own probabilities."
            faults.append(settings.fault(message, "Delete [scenarios] or [generate].", "scenarios"))
        generated, listed = generated_series(draft)
        tables = overlaid(generated, tables)
    scenarios = _scenarios(settings, listed, tables, faults, warnings)
    step_hours = _step_hours(settings, tables, faults)
    steps = _steps(tables, step_hours, faults)
    faults += _start_faults(tables, warnings)
    warnings += [] if "utc_offset" in settings.cells else _unknown_zones(tables)
    warnings += _energies(tables)
    if faults:
        raise InputError(faults)
    refuse_beyond(LIMITS.steps, steps, "steps", "Use longer steps.", settings.file)
    size = sum(values.size for table in tables.values() for values in table.values.values())
    refuse_beyond(LIMITS.series_values, size, "values in series", "Use fewer scenarios.", None)
    leap = math.isclose(steps * step_hours, LEAP_YEAR_HOURS, abs_tol=1e-6)
    hours = settings.cells.get("hours_per_year", float(LEAP_YEAR_HOURS) if leap else _YEAR_HOURS)
    return SeriesSet(tables, scenarios, steps, step_hours, hours)


def _repeated_names(tables: Mapping[str, SeriesTable]) -> list[Fault]:
    files: dict[str, str] = {}
    faults = []
    for table in tables.values():
        for name in table.values:
            if name in files:
                message = f"{files[name]} has a series of this name too."
                remedy = (
                    "Rename or delete one. Parts of a year can be joined by `gts import series`."
                )
                faults.append(Fault(message, remedy, table.file, column=name))
            files[name] = table.file
    return faults


def _unusable_but_named(draft: Unchecked) -> list[Fault]:
    tables = draft.series.values()
    faulty = {header_key(name): why for each in tables for name, why in each.unusable.items()}
    for name in (name for table in tables for name in table.values):
        faulty.pop(header_key(name), None)
    cells = [
        cell
        for table, rows in (draft.tables.items() if faulty else ())
        for row in rows
        for key, cell in row.cells.items()
        if isinstance(cell, str)
        and (key == "value" or SCHEMA[table].columns[key].kind == "profile")
    ]
    named = dict.fromkeys(header_key(split_factor(cell)[0]) for cell in cells)
    return list(dict.fromkeys(fault for key in named for fault in faulty.get(key, ())))


def _scenarios(
    settings: Row,
    listed: Mapping[str, float] | None,
    tables: Mapping[str, SeriesTable],
    faults: list[Fault],
    warnings: list[Fault],
) -> dict[str, float]:
    named = sorted({name for table in tables.values() for name in table.scenarios}, key=natural_key)
    if not listed:
        listed = {name: 1 / len(named) for name in named} or {ONLY_SCENARIO: 1.0}
    total = math.fsum(listed.values())
    if abs(total - 1) > _ROUNDED_PROBABILITIES:
        message = f"The probabilities sum to {total:.6g}."
        faults.append(settings.fault(message, "Make them sum to 1.", "scenarios"))
        return {}
    if abs(total - 1) > 1e-6:
        message = f"The probabilities sum to {total:.6g}, and are scaled to sum to 1."
        warnings.append(settings.fault(message, "", "scenarios"))
    for name in dict.fromkeys([*listed, *named]):
        if not listed.get(name):
            why = "has probability 0" if name in listed else "is not listed under [scenarios]"
            message = f"Scenario {quoted(name)} {why}, and is left out."
            warnings.append(settings.fault(message, "", "scenarios"))
    total = 1 if abs(total - 1) < 1e-14 else total
    scenarios = {name: share / total for name, share in listed.items() if share > 0}
    for table in (table for table in tables.values() if table.scenarios):
        for name in [name for name in scenarios if name not in table.scenarios][:10]:
            spare = [each for each in table.scenarios if each not in scenarios]
            remedy = suggest(name, spare, "Add its rows, or drop the scenario.")
            message = f"There are no rows for scenario {quoted(name)}."
            faults.append(Fault(message, remedy, table.file, column="scenario"))
    return scenarios


def _step_hours(settings: Row, tables: Mapping[str, SeriesTable], faults: list[Fault]) -> float:
    stamped = [(table.step_hours, table.file) for table in tables.values() if table.step_hours]
    hours, source = stamped[0] if stamped else (1.0, "")
    if "step_hours" in settings.cells:
        hours, source = settings.cells["step_hours"], f"step_hours in {settings.file}"
    for other, file in stamped:
        if not math.isclose(other, hours, rel_tol=1e-3):
            message = f"Its steps are {other:g} h long, but {source} has {hours:g} h."
            faults.append(Fault(message, "Make them agree.", file))
    return hours


def _steps(tables: Mapping[str, SeriesTable], step_hours: float, faults: list[Fault]) -> int:
    """Without series by step, months need a whole year, and constants need one step."""
    stepped = [table for table in tables.values() if table.index == "step"]
    if not stepped:
        return max(round(_YEAR_HOURS / step_hours), 1) if tables else 1
    first = stepped[0]
    for table in stepped:
        if table.length != first.length:
            message = f"It has {table.length:,} steps, but {first.file} has {first.length:,}."
            faults.append(Fault(message, "Give all series the same steps.", table.file))
    return first.length


def _start_faults(tables: Mapping[str, SeriesTable], warnings: list[Fault]) -> list[Fault]:
    """Step 1 is 1 January 00:00, whatever the stamps say, so a late start must not pass unseen."""
    starts = [(table.start, table.file) for table in tables.values() if table.start is not None]
    monthly = any(table.index == "month" for table in tables.values())
    faults = []
    for start, file in starts:
        begins = f"The stamps start at {start:%Y-%m-%d %H:%M%z}"
        if not same_time_of_year(start, starts[0][0]):
            message = f"{begins}, but those of {starts[0][1]} at {starts[0][0]:%Y-%m-%d %H:%M%z}."
            faults.append(Fault(message, "Give both one period, in one time zone.", file))
        elif monthly and not near_new_year(start):
            message = f"{begins}, so the monthly series would fall in the wrong months."
            faults.append(Fault(message, "Start on 1 January, or give those by time too.", file))
        elif f"{start:%m%d%H%M}" != "01010000":
            message = f"{begins}. Results call that step 1 January 00:00."
            warnings.append(Fault(message, "", file))
    return faults


def _unknown_zones(tables: Mapping[str, SeriesTable]) -> list[Fault]:
    zones = {each.file: offset_of(each.start) for each in tables.values() if each.start is not None}
    known = [(file, zone) for file, zone in zones.items() if zone is not None]
    return [
        Fault(
            f"It states no time zone, and is taken to be in {zone_name(zone)} like {other}.",
            "Set utc_offset to the zone that it is in, and the others are moved to that.",
            file,
        )
        for file in zones
        if zones[file] is None
        for other, zone in known[:1]
    ]


def _energies(tables: Mapping[str, SeriesTable]) -> list[Fault]:
    return [
        Fault(
            f"The header names an energy, but its steps of {table.step_hours:g} h are read as MW.",
            f"If it is energy per step, multiply it by {1 / table.step_hours:g}, "
            "or use `gts import series`.",
            table.file,
            column=name,
        )
        for table in tables.values()
        if table.step_hours and table.step_hours != 1
        for name in filter(is_energy, table.values)
    ]
