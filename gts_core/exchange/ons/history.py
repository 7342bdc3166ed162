"""Any mix of ONS's files, each recognised by its headers, as one observed history."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.exchange.ons import hourly, register, water
from gts_core.exchange.ons.columns import SUBSYSTEM_HEADERS, ZONES
from gts_core.exchange.phrases import joined
from gts_core.exchange.sources import Paths, SourceFile, source_files, what_is_there
from gts_core.tabular import Sheet, read_sheet
from gts_core.tabular.files import TABLE_SUFFIXES

# Any of its headers marks a kind of file. Where two kinds give the same hour or month, the earlier
# kind is used: the balance's load matches its generation, and monthly histories are of one fleet.
MARKS = {
    "balance": tuple(hourly.BALANCE.values()),
    "load curve": tuple(hourly.LOAD_CURVE.values()),
    "register": (register.RATING, register.ENTRY),
    "inflow by year": tuple(water.MONTH_HEADERS),
    "inflow by month": ("SE", "NE"),
    "inflow by day": (water.DAILY_INFLOW, "ena_data"),
    "storage": (water.LARGEST_STORE, "ear_data"),
}
HEADERS = (*SUBSYSTEM_HEADERS, hourly.TIME, *(mark for marks in MARKS.values() for mark in marks))
WHICH_FILES = (
    "Give ONS's hourly load (CURVA_CARGA), hourly balance (BALANCO_ENERGIA_SUBSISTEMA), register "
    "(CAPACIDADE_GERACAO), inflow (ENA) or stored energy (EAR), by subsystem."
)
# The column that dates each kind's rows. The register has none, as every year needs all of it.
_DATED_BY = {
    "balance": hourly.TIME,
    "load curve": hourly.TIME,
    "inflow by year": "ano",
    "inflow by month": "year",
    "inflow by day": "ena_data",
    "storage": "ear_data",
}
_YEARLY_FILE = re.compile(r"[a-z_]+_(\d{4})\.", re.IGNORECASE)
_YEAR = np.timedelta64(365, "D")
_DAILY_OR_MONTHLY = {
    "inflow by year": ("inflow", water.read_inflow_by_year),
    "inflow by month": ("inflow", water.read_inflow_by_month),
    "inflow by day": ("inflow", water.read_inflow_by_day),
    "storage": ("storage", water.read_storage_limit),
}


@dataclass(frozen=True, eq=False)
class History:
    """Frames have a column for each zone, and are empty where no file gave them.

    Hours are in Brasília standard time. `generation_mw` has hydro, thermal, wind and solar, and
    `capacity_factor` the last two. `inflow_mw` is by month, and `storage_max_mwh` the latest.
    """

    load_mw: pd.DataFrame
    generation_mw: dict[str, pd.DataFrame]
    capacity_factor: dict[str, pd.DataFrame]
    inflow_mw: pd.DataFrame
    storage_max_mwh: pd.Series
    units: pd.DataFrame
    notices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Part:
    file: str
    kind: str
    table: pd.DataFrame


def read_ons(paths: Paths, years: Collection[int] | None = None) -> History:
    """`paths` are files, folders or zip archives. A fault outside the `years` is only a notice."""
    notices: list[str] = []
    parts = _read_all(paths, years or (), notices)
    if len(registers := parts.pop("units", [])) > 1:
        files = joined(part.file for part in registers)
        raise InputError(
            f"There is more than one register of units: {files}. Give only the latest."
        )
    units = registers[0].table if registers else pd.DataFrame()
    merged = {quantity: _merge(quantity, each, notices) for quantity, each in parts.items()}
    for quantity in merged.keys() & hourly.BALANCE.keys():
        merged[quantity] = hourly.with_whole_years(merged[quantity], notices)
    tables = defaultdict(_no_table, merged)
    factors = {
        kind: _no_table()
        if units.empty or tables[kind].empty
        else register.capacity_factors(tables[kind], units, kind, notices)
        for kind in ("wind", "solar")
    }
    stores = tables["storage"].ffill()
    return History(
        load_mw=tables["load"],
        generation_mw={kind: tables[kind] for kind in hourly.BALANCE if kind != "load"},
        capacity_factor=factors,
        inflow_mw=tables["inflow"],
        storage_max_mwh=pd.Series(dtype=float) if stores.empty else stores.iloc[-1],
        units=units,
        notices=tuple(dict.fromkeys(notices)),
    )


def _read_all(paths: Paths, years: Collection[int], notices: list[str]) -> dict[str, list[_Part]]:
    parts: defaultdict[str, list[_Part]] = defaultdict(list)
    faults: list[Fault] = []
    unused = []
    with source_files(paths) as files:
        for file in files:
            try:
                if not (recognised := _recognise(file)):
                    unused.append(file.path.name)
                    continue
                kind, sheet = recognised
                notices += map(str, sheet.notices)
                for quantity, table in _read_years(kind, sheet, years, notices):
                    parts[quantity].append(_Part(sheet.file, kind, table))
            except InputError as error:
                yearly = _YEARLY_FILE.match(file.path.name)
                if years and yearly and int(yearly[1]) not in years:
                    notices.append(_passed_over(error))
                else:
                    faults += error.faults
    if faults:
        raise InputError(faults)
    if not parts:
        wanted = f" for {joined(years)}" if years else ""
        message = f"None of these is a file of ONS's{wanted}. "
        remedy = f"{WHICH_FILES} Name each zip file itself, not what holds it."
        raise InputError(Fault(message + what_is_there(file.path for file in files), remedy))
    if unused:
        notices.append(f"Not read, as they are none of the files that it knows: {joined(unused)}.")
    return parts


def _read_years(
    kind: str, sheet: Sheet, years: Collection[int], notices: list[str]
) -> list[tuple[str, pd.DataFrame]]:
    """The whole file if it is sound, and otherwise each of the `years` by itself."""
    told: list[str] = []
    try:
        tables = list(_read(kind, sheet, told).items())
    except InputError as error:
        if not years or kind not in _DATED_BY:
            raise
        told, tables, column = [_passed_over(error)], [], _DATED_BY[kind]
        if column in ("ano", "year"):
            dated = pd.to_numeric(sheet.text(column), errors="coerce")
        else:
            dated = sheet.times(column).dt.year
        for year in sorted(set(years) & set(dated)):
            tables += _read(kind, replace(sheet, cells=sheet.cells[dated == year]), told).items()
    notices += told
    return tables


def _passed_over(error: InputError) -> str:
    fault = replace(error.faults[0], remedy="")
    return f"{fault} That is outside the years asked for, so it is passed over."


def _recognise(file: SourceFile) -> tuple[str, Sheet] | None:
    if not file.named and not file.path.name.lower().endswith(TABLE_SUFFIXES):
        return None
    sheet = read_sheet(file.path, expected=HEADERS)
    for kind, marks in MARKS.items():
        if any(map(sheet.find, marks)):
            return kind, sheet
    if file.named:
        raise InputError(sheet.fault("Its headers are not those of ONS.", WHICH_FILES))
    return None


def _read(kind: str, sheet: Sheet, notices: list[str]) -> dict[str, pd.DataFrame]:
    if kind == "register":
        return {"units": register.read_register(sheet)}
    if kind in _DAILY_OR_MONTHLY:
        quantity, read = _DAILY_OR_MONTHLY[kind]
        return {quantity: read(sheet, notices)}
    columns = hourly.BALANCE if kind == "balance" else hourly.LOAD_CURVE
    return hourly.read_hourly(sheet, columns, notices)


def _merge(quantity: str, parts: list[_Part], notices: list[str]) -> pd.DataFrame:
    """Of two files of one kind, the one that spans more years is used where they overlap."""

    def rank(part: _Part) -> tuple[int, int]:
        return list(MARKS).index(part.kind), -round(np.ptp(part.table.index.to_numpy()) / _YEAR)

    merged, used = _no_table(), pd.Series(dtype=object, index=pd.DatetimeIndex([]))
    for part in sorted((part for part in parts if not part.table.empty), key=rank):
        apart = (part.table - merged).abs().stack().dropna()
        if apart.max() > 0.5:
            rivals = used[apart.index.unique(0)].unique()
            notices.append(
                f"{part.file} differs from {joined(rivals)} in {quantity} by {apart.mean():,.1f} "
                f"on average and {apart.max():,.0f} at most. It only fills what is missing there."
            )
        merged = merged.combine_first(part.table)
        used = used.combine_first(pd.Series(part.file, part.table.index, dtype=object))
    return merged[[zone for zone in ZONES if zone in merged]].rename_axis(index=None, columns=None)


def _no_table() -> pd.DataFrame:
    return pd.DataFrame(index=pd.DatetimeIndex([]))
