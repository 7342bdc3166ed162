"""A case's series: what each is for, and new ones from a file."""

import re
from collections.abc import Collection
from itertools import count

import numpy as np
import pandas as pd

from gts_core.case import SCHEMA, Case, Column
from gts_core.case.placeholders import placeholder_names
from gts_core.editing.technologies import yearly
from gts_core.tabular import read_series, read_sheet
from gts_core.tabular.cells import header_key


def is_generated(case: Case) -> bool:
    return case.setting("generate") is not None


def users(case: Case) -> dict[str, list[tuple[str, Column]]]:
    """For each series, the rows and columns that name it."""
    cells = [
        (row["name"], column, row[column.name])
        for table in SCHEMA.values()
        for row in case.table(table.name).to_dict("records")
        for column in table.columns.values()
        if column.kind == "profile"
    ]
    for entry in case.table("by_year").to_dict("records"):
        if entry["table"] in SCHEMA:
            column = SCHEMA[entry["table"]].columns[entry["column"]]
            cells += [(entry["name"], column, entry["value"])] * (column.kind == "profile")
    named: dict[str, list[tuple[str, Column]]] = {name: [] for name in case.series.names}
    for name, column, cell in cells:
        if isinstance(cell, str) and (found := case.series.find(cell)):
            named[found[0]].append((name, column))
    return named


def invented_in_use(case: Case) -> list[str]:
    return placeholder_names(case.series, (name for name, cells in users(case).items() if cells))


def series_summary(case: Case) -> pd.DataFrame:
    """By series: `meaning`, `invented`, `used_by`, `resolution`, `lowest`, `mean`, `highest`."""
    weights = list(case.scenarios.values())
    scale = yearly(case, "zones")["demand_scale"]
    first = scale.loc[case.years[0]]
    scaled = set(first.index[first != 1])
    grown = set(scale.index[scale != 1].get_level_values("name"))
    invented = placeholder_names(case.series, case.series.names)
    rows = {}
    for name, cells in users(case).items():
        values = case.series.by_step(name)
        step = "Monthly" if case.series.is_monthly(name) else f"{case.step_hours:g} h steps"
        own = len(case.series.values(name)) > 1
        rows[name] = {
            "meaning": _meaning(cells, scaled, grown, case.years[0]),
            "invented": name in invented,
            "used_by": ", ".join(dict.fromkeys(row for row, _ in cells)),
            "resolution": f"{step}, by scenario" if own else step,
            "lowest": values.min(),
            "mean": np.average(values.mean(axis=1), weights=weights),
            "highest": values.max(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _meaning(cells: list[tuple[str, Column]], scaled: set[str], grown: set[str], year: int) -> str:
    """Zones are `scaled` in the first `year` already, or `grown` in any."""
    if not cells:
        return "Value (not used)"
    row, column = cells[0]
    if column.name != "demand_mw" or row not in grown:
        return column.heading
    return "Demand (MW per unit of scale)" if row in scaled else f"Demand in {year} (MW)"


def series_csv(case: Case, name: str) -> bytes:
    """The file that holds a series, as `with_series_file` reads it back."""
    frame = case.series.table_of(name).frame()
    others = set(case.series.names) - {name}
    return frame.drop(columns=list(others), errors="ignore").to_csv(index=False).encode("utf-8-sig")


def with_series_file(case: Case, filename: str, data: bytes) -> tuple[Case, list[str]]:
    """The file's series added, each in place of any of its name; and what the reader mended."""
    table = read_series(read_sheet(data, filename))
    own = {name for file in case.own_series.values() for name in file.values}
    if set(table.values) & (set(case.series.names) - own):
        case = case.materialized()
    series = {free_stem(case, "uploaded"): table.frame()}
    return case.replace(series=series), [str(notice) for notice in table.notices]


def series_name(words: str) -> str:
    return re.sub(r"\W+", "_", words.casefold()).strip("_")


def free_series_name(case: Case, words: str, taken: Collection[str] = ()) -> str:
    return _free(series_name(words), [*case.series.names, *taken])


def free_stem(case: Case, stem: str) -> str:
    """A name for a new file of series."""
    return _free(stem, case.series.tables)


def _free(name: str, taken: Collection[str]) -> str:
    keys = set(map(header_key, taken))
    numbered = (name if number == 1 else f"{name}_{number}" for number in count(1))
    return next(each for each in numbered if header_key(each) not in keys)
