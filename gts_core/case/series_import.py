"""Fits a downloaded series to a case: its clock, its steps and its scenarios."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gts_core.case.case import Case
from gts_core.case.format.unchecked import Findings, Unchecked
from gts_core.case.reading.aligning import aligned, clock_of, stamped
from gts_core.case.reading.assembly import assemble, without
from gts_core.case.reading.settings import SETTINGS_FILE, read_settings
from gts_core.case.resolving.series import SeriesSet, split_factor
from gts_core.case.series_fitting import ShorterCaseError, Target, fitted, repeated
from gts_core.case.storing.saving import file_stem
from gts_core.errors import Fault, InputError
from gts_core.inputs import Floats
from gts_core.tabular import LIMITS, SeriesTable
from gts_core.tabular.cells import as_text, header_key, looks_numeric, quoted
from gts_core.tabular.downloads import ColumnNeededError, read_download
from gts_core.tabular.series import SERIES_HEADERS
from gts_core.tabular.suggestions import suggest
from gts_core.tabular.table import frozen, natural_key
from gts_core.tabular.timeline import start_of
from gts_core.tabular.zones import zone_name

__all__ = ["ColumnNeededError", "SeriesImport", "ShorterCaseError", "add_series", "import_series"]


@dataclass(frozen=True)
class SeriesImport:
    """`values` is scenarios × steps or months, with one row where `scenarios` is empty."""

    name: str
    columns: tuple[str, ...]
    column: str
    done: tuple[str, ...]
    stem: str
    draft: Unchecked

    @property
    def case(self) -> Case:
        return Case(self.draft)

    @cached_property
    def faults(self) -> tuple[Fault, ...]:
        """Of a case that was not valid before either."""
        try:
            Case(self.draft)
        except InputError as error:
            return tuple(error.faults)
        return ()

    @property
    def values(self) -> Floats:
        return self.draft.series[self.stem].values[self.name]

    @property
    def scenarios(self) -> tuple[str, ...]:
        return self.draft.series[self.stem].scenarios

    @property
    def step_hours(self) -> float | None:
        monthly = self.draft.series[self.stem].index == "month"
        return None if monthly else assemble(self.draft, []).step_hours


def import_series(
    case: Case,
    files: Sequence[tuple[str, bytes]],
    name: str,
    *,
    column: str | None = None,
    scenario: str | None = None,
    utc_offset: float | None = None,
    scale: float = 1.0,
    repeat_others: bool = False,
) -> SeriesImport:
    """A series from files, in place of any of its name. `utc_offset` is the case's time zone.

    `repeat_others` first makes a year of the case's series, where they are shorter.
    """
    imported = add_series(
        case._draft, files, name, column, scenario, utc_offset, scale, repeat_others
    )
    if imported.faults:
        raise InputError(imported.faults)
    return imported


def add_series(
    draft: Unchecked,
    files: Sequence[tuple[str, bytes]],
    name: str,
    column: str | None,
    scenario: str | None,
    utc_offset: float | None,
    scale: float,
    repeat_others: bool,
) -> SeriesImport:
    """To a case that need not be valid yet: its tables may name series that are still to come."""
    name = _checked_name(name, draft)
    if not math.isfinite(scale) or not scale:
        raise InputError(f"The scale is {scale:g}. Give a number other than 0, such as 0.001.")
    download = read_download(files, column)
    done = [f"Read {quoted(download.column)} from {download.file}.", *map(str, download.notices)]
    draft = _with_clock(draft, utc_offset, done)
    if repeat_others:
        hours = assemble(replace(draft, series=without(draft.series, [name])), []).step_hours
        longer = {stem: repeated(each, hours, done) for stem, each in draft.series.items()}
        draft = replace(draft, series=longer)
    before = _series_if_sound(draft)
    others = without(draft.series, [name])
    rest = assemble(replace(draft, series=others), [])
    scenario = as_text(scenario) or None
    table = fitted(download, _target(draft, rest, before, scenario), done)
    values = next(iter(table.values.values())) * scale
    if not np.isfinite(values).all():
        raise InputError(Fault("It has an infinite value.", "Correct it.", download.file))
    done += [f"Multiplied by {scale:g}."] * (scale != 1)
    table = replace(table, values={name: frozen(values)}, notices=(), unusable={})
    if scenario or table.scenarios:
        _refuse_generated(draft)
        table = _among_scenarios(table, name, scenario, draft, before, done)
        others = {
            stem: _with_scenarios(each, table.scenarios, done) for stem, each in others.items()
        }
    if before and name in before.names and not scenario:
        done.append(f"It replaces the case's series {quoted(name)}.")
    stem = _stem(name, draft.series, others)
    table = replace(table, file=f"series/{stem}")
    draft = aligned(replace(draft, series=dict(sorted({**others, stem: table}.items()))))
    assemble(draft, [])
    imported = SeriesImport(name, download.columns, download.column, tuple(done), stem, draft)
    if misfits := [each for each in imported.faults if quoted(name) in each.message]:
        message = f"The series runs from {values.min():,.6g} to {values.max():,.6g}."
        remedy = "Check its column, and its unit: --scale multiplies it."
        raise InputError([*misfits, Fault(message, remedy, download.file)])
    return imported


def _checked_name(name: str, draft: Unchecked) -> str:
    """As the case spells it, if it has the series."""
    name = as_text(name)
    kept = header_key(name) in (*SERIES_HEADERS, "") or looks_numeric(name)
    if kept or split_factor(name)[0] != name or len(name) > LIMITS.name_length:
        raise InputError(f"{quoted(name)} cannot name a series. Give a word, such as load_north.")
    names = [each for table in draft.series.values() for each in table.values]
    alike = [each for each in names if header_key(each) == header_key(name)]
    if len(alike) > 1:
        raise InputError(f"The series {' and '.join(alike)} differ only in case. Rename one first.")
    return alike[0] if alike else name


def _with_clock(draft: Unchecked, utc_offset: float | None, done: list[str]) -> Unchecked:
    if utc_offset is None or utc_offset == draft.settings.cells.get("utc_offset"):
        return draft
    findings = Findings()
    setting = read_settings({"utc_offset": utc_offset}, SETTINGS_FILE, findings)
    if findings.faults:
        raise InputError(
            replace(each, file=None, column=None, message=f"The offset from UTC: {each.message}")
            for each in findings.faults
        )
    moved = aligned(replace(draft, settings=draft.settings.changed(setting.cells)))
    done.append(f"The case's time zone was set to {zone_name(utc_offset)}.")
    for stem, table in moved.series.items():
        done += map(str, table.notices[len(draft.series[stem].notices) :])
    return moved


def _series_if_sound(draft: Unchecked) -> SeriesSet | None:
    """A case may be at fault in the very series that is being replaced."""
    try:
        return assemble(draft, [])
    except InputError:
        return None


def _target(
    draft: Unchecked, rest: SeriesSet, before: SeriesSet | None, scenario: str | None
) -> Target:
    """The timeline that the case's other series set or, for one of several scenarios, its own."""
    held = before if before and scenario and len(before.scenarios) > 1 else rest
    stepped = [table for table in held.tables.values() if table.index == "step"]
    dated = list(stamped(held.tables).values())
    named = draft.settings.cells.get("scenarios") or any(
        each.scenarios for each in rest.tables.values()
    )
    return Target(
        step_hours=held.step_hours if stepped else draft.settings.cells.get("step_hours"),
        steps=held.steps if stepped else None,
        files=[table.file for table in stepped],
        needs_year=any(each and each.steps * each.step_hours >= 8760 for each in (rest, before)),
        zone=clock_of(draft.settings.cells.get("utc_offset"), dated),
        origin=start_of(dated[0]) if dated else None,
        scenarios=[scenario] if scenario else list(rest.scenarios) if named else [],
    )


def _refuse_generated(draft: Unchecked) -> None:
    if "generate" in draft.settings.cells:
        message = "This case draws its scenarios, so none can be given values of its own."
        remedy = "Import one year for all of them, or fit new statistics with `gts scenarios fit`."
        raise InputError(Fault(message, remedy))


def _among_scenarios(
    table: SeriesTable,
    name: str,
    scenario: str | None,
    draft: Unchecked,
    before: SeriesSet | None,
    done: list[str],
) -> SeriesTable:
    """With a row for each of the case's scenarios. Those not given keep what they had."""
    if scenario and table.scenarios and scenario not in table.scenarios:
        remedy = suggest(scenario, table.scenarios)
        raise InputError(Fault(f"It has no scenario {quoted(scenario)}.", remedy, table.file))
    rows = dict(zip(table.scenarios or [str(scenario)], table.values[name], strict=True))
    rows = {scenario: rows[scenario]} if scenario else rows
    listed = draft.settings.cells.get("scenarios") or {}
    kept = draft.series if scenario else without(draft.series, [name])
    named = list(listed or {each for one in kept.values() for each in one.scenarios})
    if scenario and scenario not in named:
        if listed or header_key(scenario) in map(header_key, named):
            remedy = suggest(scenario, named, f"Or list it under [scenarios] in {SETTINGS_FILE}.")
            raise InputError(Fault(f"The case has no scenario {quoted(scenario)}.", remedy))
        done.append(f"The case has the new scenario {quoted(scenario)}. All are equally likely.")
    elif not named:
        done.append(f"{', '.join(rows)} became the case's scenarios, all equally likely.")
    if not scenario:
        return table
    old = before.table_of(name) if before and name in before.names else None
    if old and set(named) - {scenario}:
        if (old.index, old.length) != (table.index, table.length):
            message = f"The other scenarios of {quoted(name)} have other steps."
            raise InputError(Fault(message, "Import it for all scenarios first.", table.file))
        own = old.values[name]
        had = old.scenarios or named
        rows = dict(zip(had, np.broadcast_to(own, (len(had), old.length)), strict=True)) | rows
    table = replace(table, scenarios=tuple(rows), values={name: frozen(np.stack([*rows.values()]))})
    return _with_scenarios(table, [*named, *rows], done, always=True)


def _with_scenarios(
    table: SeriesTable, scenarios: Sequence[str], done: list[str], always: bool = False
) -> SeriesTable:
    """A series that goes by scenario needs values in each, so a new one starts as a copy."""
    lacking = [each for each in dict.fromkeys(scenarios) if each not in table.scenarios]
    if not table.scenarios or not (lacking or always):
        return table
    if lacking:
        done.append(
            f"In {', '.join(lacking)}, {', '.join(table.values)} has the values of "
            f"{table.scenarios[0]} until you import its own."
        )
    names = sorted((*table.scenarios, *lacking), key=natural_key)
    picks = [0 if each in lacking else table.scenarios.index(each) for each in names]
    return table.changed(lambda rows: rows[picks], "", scenarios=tuple(names))


def _stem(name: str, old: Mapping[str, SeriesTable], others: Mapping[str, SeriesTable]) -> str:
    """The file that held this series alone, or a new one."""
    if freed := [stem for stem in old if stem not in others]:
        return freed[0]
    stem = file_stem(name, 18)
    while stem in map(str.casefold, old):
        stem += "_"
    return stem
