"""Cells that change over the horizon, with their value in every planning year."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import pandas as pd

from gts_core.case import Case
from gts_core.case.format.currency import relabelled
from gts_core.case.format.schema import columns_of
from gts_core.editing.cells import cell_text, typed_cell, typed_number
from gts_core.errors import InputError
from gts_core.tabular.cells import is_blank

# A row's name, which is blank for a setting, and a column.
Cell = tuple[str, str]


def cells_by_year(entries: pd.DataFrame, table: str) -> list[Cell]:
    """The cells of `table` that these entries override. The table `case` holds the settings."""
    entries = entries[entries["table"] == table]
    return list(dict.fromkeys(zip(map(cell_text, entries["name"]), entries["column"], strict=True)))


def values_by_year(case: Case, table: str, cell: Cell) -> dict[int, Any]:
    name, column = cell
    return {year: rows[name].get(column) for year, rows in _rows_by_year(case, table).items()}


def trend_texts(case: Case, table: str) -> dict[Cell, str]:
    """What each overridden cell shows in place of its own value, which may hold in no year."""
    texts = {}
    for cell in cells_by_year(case.table("by_year"), table):
        values = [
            _text(value, 4) or "blank" for value in values_by_year(case, table, cell).values()
        ]
        ends = values[:1] if len(set(values)) == 1 else [values[0], values[-1]]
        texts[cell] = f"by year: {' → '.join(ends)}"
    return texts


def year_sheet(case: Case, table: str) -> pd.DataFrame:
    """A row for each overridden cell: `name`, `input`, and a column for each planning year."""
    rows = [
        [cell[0], relabelled(columns_of(table)[cell[1]].heading, case.currency)]
        + [_text(value, 6) for value in values_by_year(case, table, cell).values()]
        for cell in cells_by_year(case.table("by_year"), table)
    ]
    return pd.DataFrame(rows, columns=["name", "input", *map(str, case.years)], dtype="str")


def edit_year_sheet(case: Case, table: str, before: pd.DataFrame, after: pd.DataFrame) -> Case:
    columns = {relabelled(each.heading, case.currency): each for each in columns_of(table).values()}
    for old, new in zip(before.to_dict("records"), after.to_dict("records"), strict=True):
        column, name = columns[old["input"]], cell_text(old["name"])
        typed: dict[int, Any] = {}
        for year in case.years:
            if (text := cell_text(new[str(year)])) != cell_text(old[str(year)]):
                what = f"{column.label} of “{name}” in {year}" if name else column.label
                is_number = column.kind in ("number", "integer") or not text
                typed[year] = (
                    typed_number(text, column, what) if is_number else typed_cell(text, what)
                )
        if typed:
            case = set_in_years(case, table, (name, column.name), typed)
    return case


def set_in_years(case: Case, table: str, cell: Cell, values: Mapping[int, Any]) -> Case:
    """Every other planning year keeps its value, and so gets an entry if it was interpolated."""
    name, column = cell
    old = values_by_year(case, table, cell)
    entries, own = [], {}
    for entry in case.table("by_year").to_dict("records"):
        if (entry["table"], cell_text(entry["name"]), entry["column"]) == (table, *cell):
            own[int(entry["year"])] = entry
        else:
            entries.append(entry)
    for year, value in (old | dict(values)).items():
        if not is_blank(value) and (year not in own or value != old[year]):
            own[year] = {"table": table, "name": name, "column": column, "year": year}
            own[year]["value"] = value
    tables: dict[str, Any] = {"by_year": entries + [own[year] for year in sorted(own)]}
    # The cell itself follows the first year, so that the files show no value that holds in none.
    first = {column: values[case.years[0]]} if case.years[0] in values else {}
    if table == "case":
        return case.replace(first, tables)
    rows = case.table(table).to_dict("records")
    tables[table] = [row | first if row["name"] == name else row for row in rows]
    return case.replace(tables=tables)


def start_varying(case: Case, table: str, cell: Cell) -> Case:
    """Gives a cell an entry in every planning year, at the value that it has."""
    name, column = cell
    if table == "case":
        own = case.setting(column)
    else:
        own = case.table(table, defaults=True).set_index("name").at[cell]
    if is_blank(own):
        whose = f" of “{name}”" if name else ""
        raise InputError(f"{columns_of(table)[column].label}{whose} is blank. Fill it in first.")
    return set_in_years(case, table, cell, {})


@lru_cache(maxsize=12)
def _rows_by_year(case: Case, table: str) -> dict[int, dict[str, dict[str, Any]]]:
    return {
        year: {"" if table == "case" else row["name"]: row for row in case.rows_in(table, year)}
        for year in case.years
    }


def _text(value: Any, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and abs(value) < 10**digits:
        return cell_text(float(f"{value:.{digits}g}"))
    return cell_text(float(round(value, 0)) if isinstance(value, float) else value)
